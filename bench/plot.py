#!/usr/bin/env python3
"""Draws the table that solve.py prints: bench/plot.py docs/proof.png < TABLE"""

import sys

import matplotlib.pyplot as plt
from common import LEAST_PEER_SECONDS

KINDS = {"random": "o", "layered": "s", "supply": "^", "lines": "D"}


def read_times(lines: list[str]) -> dict[str, tuple[float, float]]:
    """For each case, the first peer's seconds and ours."""
    header, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("|")
    )
    peer = header.index("highs")
    return {row[0]: (float(row[peer].split()[0]), float(row[1].split()[0])) for row in rows}


def main() -> None:
    times = read_times(sys.stdin.readlines())
    figure, axes = plt.subplots(figsize=(7, 4.4), layout="constrained")
    for kind, marker in KINDS.items():
        points = [
            pair for name, pair in times.items() if kind in name and max(pair) >= LEAST_PEER_SECONDS
        ]
        axes.scatter(*zip(*points, strict=True), marker=marker, label=kind, zorder=2)
    for ratio in (1, 15, 100):
        axes.plot([0.1, 100], [0.1 / ratio, 100 / ratio], color="grey", linewidth=0.7, zorder=1)
        label = f"{ratio} times as fast" if ratio > 1 else "as fast"
        axes.annotate(label, (105, 100 / ratio), va="center", color="dimgrey")
    axes.set(xscale="log", yscale="log", xlabel="HiGHS, seconds", ylabel="sureflow, seconds")
    axes.set_xlim(0.08, 800)
    axes.set_title("Time to a proved optimum, on one thread")
    axes.legend(loc="upper left")
    figure.savefig(sys.argv[1], dpi=100)


if __name__ == "__main__":
    main()
