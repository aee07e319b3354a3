"""Joins the shards of a KeyEdges ranking, by the rules in docs/key-edges.md."""

import itertools
import math
from collections.abc import Sequence

from sureflow import v1

TIE_TOLERANCE = 1e-9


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
    merged = v1.KeyEdgesResponse(
        # The values rise from OPTIMAL through UNPROVED to the limits.
        termination=max(shard.termination for shard in shards),
        solve_seconds=max(shard.solve_seconds for shard in shards),
        warnings=dict.fromkeys(text for shard in shards for text in shard.warnings),
        edges=rows[: top or None],
        complete_below_flow=min(floors, default=None),
    )
    for name in ("termination", "solve_seconds", "warnings", "edges", "history"):
        best.ClearField(name)
    best.MergeFrom(merged)
    return best
