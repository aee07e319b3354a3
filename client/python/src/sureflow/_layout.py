"""A short summary, as text and as HTML, and the way that it writes figures."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from sureflow import v1

MOST_ROWS = 5
LONGEST_CELL = 100
LONGEST_NOTE = 400

_LEFT = 'style="text-align:left;padding-right:1.5em"'


def amount(value: float, unit: str = "") -> str:
    digits = f"{value:,.1f}".removesuffix(".0") if abs(value) >= 100 else f"{value + 0.0:.4g}"
    return f"{digits} {unit}".rstrip()


def figure(value: float) -> str:
    """Six digits, and more where a probability would otherwise read as 1."""
    nines = -math.floor(math.log10(1 - value)) if 0.999 < value < 1 else 0
    return f"{value:,.{max(6, min(nines + 2, 16))}g}"


def from_log(log: float) -> str:
    """Keeps a probability that would underflow."""
    return f"exp({log:,.6g})" if -math.inf < log < -700 else figure(math.exp(log))


def between(lower: str, upper: str) -> str:
    return lower if lower == upper else f"{lower} to {upper}"


def estimate(value: v1.Estimate, method: int, unit: str = "") -> str:
    middle = f"{figure(value.value)} {unit}".rstrip()
    lower, upper = figure(value.lower), figure(value.upper)
    if method == v1.METHOD_SAMPLED:
        return f"{middle} (sampled; 95 % interval {lower} to {upper})"
    if method == v1.METHOD_EXACT:
        return f"{middle} (exact)"
    return middle if lower == upper else f"{middle} (proved between {lower} and {upper})"


def percent(share: float) -> str:
    return f"{100 * share:,.1f} %"


def _cut(text: str, longest: int) -> str:
    shown = "".join(c if c.isprintable() else " " for c in text[: longest + 1])
    return shown if len(shown) <= longest else shown[: longest - 3] + "..."


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _html_table(rows: Sequence[Sequence[str]], headed: bool) -> str:
    lines = []
    for place, row in enumerate(rows):
        tag = "th" if headed and place == 0 else "td"
        lines.append("".join(f"<{tag} {_LEFT}>{html.escape(cell)}</{tag}>" for cell in row))
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


@dataclass
class Summary:
    title: str
    figures: list[tuple[str, str]] = field(default_factory=list)
    # Each a caption, and rows of which the first holds the headings.
    tables: list[tuple[str, list[list[str]]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, name: str, text: str) -> None:
        self.figures.append((name, _cut(text, LONGEST_NOTE)))

    def add_table(
        self, caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]], count: int
    ) -> None:
        """Shows the first few of `count` rows."""
        first = zip(range(MOST_ROWS), rows, strict=False)
        shown = [[_cut(cell, LONGEST_CELL) for cell in row] for _, row in first]
        if shown:
            share = f" ({len(shown)} of {count:,})" if count > len(shown) else ""
            self.tables.append((caption + share, [list(headings), *shown]))

    def add_notes(self, kind: str, texts: Sequence[str], most: int, attribute: str) -> None:
        self.notes += [f"{kind}: {_cut(text, LONGEST_NOTE)}" for text in texts[:most]]
        if len(texts) > most:
            self.notes.append(f"{kind}: {len(texts) - most} more, in .{attribute}")

    def text(self) -> str:
        lines = [self.title, *_aligned(self.figures)]
        for caption, rows in self.tables:
            lines += [caption, *_aligned(rows)]
        return "\n".join(lines + self.notes)

    def html(self) -> str:
        parts = [f"<p><b>{html.escape(self.title)}</b></p>", _html_table(self.figures, False)]
        for caption, rows in self.tables:
            parts += [f"<p>{html.escape(caption)}</p>", _html_table(rows, True)]
        parts.append("<p>" + "<br>".join(map(html.escape, self.notes)) + "</p>")
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
