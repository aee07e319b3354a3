"""Joins the shards of a ranking, by the rules that each question states."""

import copy
import itertools
import math
from collections.abc import Sequence
from typing import Any, TypeVar

from google.protobuf.message import Message

from sureflow import v1

R = TypeVar("R", bound=Message)

TIE_TOLERANCE = 1e-9
USUAL_TOP = 20
# The most rows with `changed_flows`, and the most names in `unsolvable`.
MOST_DETAILS = 100


def _joined(first: R, shards: Sequence[Any], **fields: Any) -> R:
    """A copy of `first` with these fields, and with the ending and the warnings of all."""
    fields |= {
        # The values rise from OPTIMAL through UNPROVED to the limits.
        "termination": max(shard.termination for shard in shards),
        "solve_seconds": max(shard.solve_seconds for shard in shards),
        "warnings": dict.fromkeys(text for shard in shards for text in shard.warnings),
        "history": None,
    }
    joined = copy.deepcopy(first)
    for name in fields:
        joined.ClearField(name)
    joined.MergeFrom(type(first)(**fields))
    return joined


def _tied(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=TIE_TOLERANCE)


def _below(a: float, b: float) -> bool:
    return a < b and not _tied(a, b)


def _proved(row: v1.KeyEdge) -> tuple[float, float]:
    if row.method == v1.METHOD_SAMPLED:
        return -math.inf, math.inf
    return row.log_reliability_after_lower, row.log_reliability_after_upper


def _ranked(rows: list[v1.KeyEdge]) -> list[v1.KeyEdge]:
    rows.sort(key=lambda row: (row.flow_after, row.log_reliability_after))
    first = None
    for place, row in enumerate(rows, 1):
        if (
            first is None
            or row.flow_after != first.flow_after
            or not _tied(row.log_reliability_after, first.log_reliability_after)
        ):
            first, first.rank = row, place
        row.rank = first.rank
    return sorted(rows, key=lambda row: (row.rank, row.position))


def _clear_open_ranks(same_flow: list[v1.KeyEdge]) -> None:
    """Two rows are open if their intervals meet, unless both are exact."""
    rows = sorted(same_flow, key=_proved)
    # Upwards, a row is compared with the furthest reach of those before it; then the mirror image.
    for sign, order in ((1, rows), (-1, rows[::-1])):
        reaches: dict[bool, float] = {}
        for row in order:
            near, far = sorted(sign * end for end in _proved(row))
            for exact, reach in reaches.items():
                if not (exact and row.proven) and not _below(reach, near):
                    row.rank_proven = False
            reaches[row.proven] = max(far, reaches.get(row.proven, far))


def merge_key_edges(shards: Sequence[v1.KeyEdgesResponse], top: int = 0) -> v1.KeyEdgesResponse:
    """The response of the call without shards. `top` is the one that each shard was given."""
    shards = [v1.KeyEdgesResponse.FromString(shard.SerializeToString()) for shard in shards]
    rows = [row for shard in shards for row in shard.edges]
    # A row that `top` cut from one shard may be open against the rows of another.
    doubted = {
        shard.edges[-1].flow_after
        for shard in shards
        if top and len(shard.edges) == top and not shard.edges[-1].rank_proven
    }
    floors = [s.complete_below_flow for s in shards if s.HasField("complete_below_flow")]
    rows = _ranked([row for row in rows if row.flow_after < min(floors, default=math.inf)])
    for flow, group in itertools.groupby(rows, key=lambda row: row.flow_after):
        same_flow = list(group)
        _clear_open_ranks(same_flow)
        if flow in doubted:
            for row in same_flow:
                row.rank_proven = False

    best = min(shards, key=lambda s: s.log_reliability_upper - s.log_reliability_lower)
    floor = min(floors, default=None)
    return _joined(best, shards, edges=rows[: top or None], complete_below_flow=floor)


def _missed_bound(shards: Sequence[Any]) -> float | None:
    bounds = [s.missed_severity_bound for s in shards if s.HasField("missed_severity_bound")]
    return max(bounds, default=None)


def merge_overloads(
    shards: Sequence[v1.OverloadsResponse], request: v1.OverloadsRequest
) -> v1.OverloadsResponse:
    """The response of `request`, from those of all its shards."""

    def figures(row: v1.OutageOverloads) -> tuple[float, float]:
        by_risk = request.by == v1.OVERLOAD_RANKING_RISK
        return (row.risk, row.severity) if by_risk else (row.severity, row.probability)

    rows = [row for shard in shards for row in shard.contingencies]
    rows.sort(key=lambda row: (*figures(row), -row.position), reverse=True)
    bound = _missed_bound(shards)
    counts = ("singles_examined", "harmful_singles", "pairs_examined")
    unsolvable = dict.fromkeys(name for shard in shards for name in shard.unsolvable)
    merged = _joined(
        shards[0],
        shards,
        contingencies=rows[: request.top or max(USUAL_TOP, len(request.list))],
        missed_severity_bound=bound,
        unsolvable=list(unsolvable)[:MOST_DETAILS],
        **{name: sum(getattr(shard, name) for shard in shards) for name in counts},
    )
    for row in merged.contingencies:
        row.proven = bound is None or figures(row)[0] > bound
    for row in merged.contingencies[MOST_DETAILS:]:
        row.ClearField("changed_flows")
    return merged


def merge_contingencies(
    shards: Sequence[v1.ContingenciesResponse], request: v1.ContingenciesRequest
) -> v1.ContingenciesResponse:
    """The response of `request`, from those of all its shards."""

    def figures(row: v1.Contingency) -> tuple[float, float]:
        by_risk = request.severity == v1.SEVERITY_RISK
        return (row.risk, row.flow_lost) if by_risk else (row.flow_lost, row.probability)

    # Several shards may find the same set.
    sets = {tuple(row.positions): row for shard in shards for row in shard.contingencies}
    rows = [sets[key] for key in sorted(sets, key=lambda key: (len(key), key))]
    rows.sort(key=figures, reverse=True)
    bound = _missed_bound(shards)
    merged = _joined(
        shards[0],
        shards,
        contingencies=rows[: request.top or USUAL_TOP],
        missed_severity_bound=bound,
        sets_examined=sum(shard.sets_examined for shard in shards),
    )
    for row in merged.contingencies:
        row.proven = bound is None or figures(row)[0] > bound
    return merged
