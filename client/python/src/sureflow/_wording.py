"""Respells the service's messages, which name request fields in backticks, with our keywords."""

import functools
import re
from typing import Any

from sureflow import v1

_RENAMED = {"demand_is_load": 'demand="load"'}
_FIELD = re.compile(r"`(?:limits\.|network\.)?([a-z_]+)`(?: ([a-z][a-z_-]*[a-z])\b)?")


def choices(field: Any) -> dict[str, int]:
    """An enum field's values in the command line's spelling, such as "spea-t"."""
    first, *values = field.enum_type.values
    prefix = first.name.removesuffix("UNSPECIFIED")
    return {v.name.removeprefix(prefix).lower().replace("_", "-"): v.number for v in values}


@functools.cache
def _keywords() -> dict[str, set[str]]:
    """Each keyword of any call, with the words that it takes as a value."""
    questions: list[Any] = [f.message_type for f in v1.StreamProgressRequest.DESCRIPTOR.fields]
    words: dict[str, set[str]] = {"demand": {"load"}, "outages": {"ieee-rts"}}
    for kind in (*questions, v1.ImportNetworkRequest.DESCRIPTOR, v1.Limits.DESCRIPTOR):
        for field in kind.fields:
            words.setdefault(field.name, set()).update(choices(field) if field.enum_type else ())
    words["outage_profile"].add("ieee-rts")
    for name in ("network", "limits", "content", "files"):
        del words[name]
    return words


def _keyword(match: re.Match[str]) -> str:
    name, word = match[1], match[2]
    rest = f" {word}" if word else ""
    if name in _RENAMED:
        return _RENAMED[name] + rest
    if name not in _keywords():
        return match[0]
    return f'{name}="{word}"' if word in _keywords()[name] else f"{name}={rest}"


def respelt(text: str) -> str:
    """Makes `ask with physics="dc"` of "ask with `physics` dc"."""
    return _FIELD.sub(_keyword, text)


def respell(response: Any) -> None:
    for name in ("warnings", "assumptions", "notes"):
        if name in response.DESCRIPTOR.fields_by_name:
            getattr(response, name)[:] = [respelt(text) for text in getattr(response, name)]
