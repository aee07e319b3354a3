"""The keyword arguments of each call, for type checkers and editors.

Each is the request's field of that name, which proto/sureflow/v1 describes. An enum also takes the
command line's spelling, and a message also takes a dict.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Protocol, TypedDict

from sureflow import v1


class DataFrameLike(Protocol):
    """A pandas DataFrame."""

    @property
    def columns(self) -> Any: ...


class GraphLike(Protocol):
    """A NetworkX graph."""

    def is_multigraph(self) -> bool: ...


Table = str | os.PathLike[str] | bytes | DataFrameLike | v1.File
# The Mapping is a pandapower net.
Source = Table | GraphLike | Mapping[str, Any] | v1.Network | v1.ImportNetworkResponse
Ids = str | int | Iterable[str | int]
Fields = Mapping[str, Any]


class Call(TypedDict, total=False):
    deadline: float | None  # Seconds for the whole call, with its import and its retries.
    time_limit: float | None  # Seconds.
    threads: int
    memory_bytes: int
    sources: Ids
    sinks: Ids


class Load(Call, total=False):
    name: str
    format: str | v1.FileFormat
    columns: Mapping[str, str]
    node_attributes: Mapping[str, str]
    encoding: str
    decimal_mark: Literal["point", "comma"] | v1.DecimalMark
    nodes: Table
    outages: Table  # Or "ieee-rts".
    outage_profile: str
    probability: float
    capacity: float
    undirected: bool
    without: Ids
    snapshot: str | int
    module: int
    candidates: bool
    summary_only: bool


class FlowCall(Call, total=False):
    demand: float | None


class Solve(FlowCall, total=False):
    algorithm: Literal["auto", "spca", "sdba", "nwce", "spea-t", "spea-p"] | v1.SolveAlgorithm
    beta: float
    target_reliability: float
    target_log_reliability: float
    alternatives: int


class KeyEdges(FlowCall, total=False):
    model: Literal["distribution", "capacity"] | v1.KeyEdgeModel
    algorithm: (
        Literal["auto", "base-fcp", "sca-fcp", "sca-fdp", "sca-fea", "keaa-fdp"]
        | v1.KeyEdgeAlgorithm
    )
    top: int
    edges: Ids
    shard: v1.KeyEdgesShard | Fields
    seed: int
    compare_with: Ids


class Contingencies(FlowCall, total=False):
    order: int
    top: int
    severity: Literal["flow-lost", "risk"] | v1.Severity
    edges: Ids
    branches_only: bool
    include_nodes: bool


class Reliability(FlowCall, total=False):
    method: Literal["auto", "exact", "bounds", "sample", "plain-sample"] | v1.ReliabilityMethod
    relative_error: float
    seed: int
    samples: int
    shard: v1.SampleShard | Fields
    merge: Iterable[v1.SampleTally]
    importance: bool
    top: int
    edges: Ids
    skip_shortfall: bool


class Connectivity(Call, total=False):
    terminals: Ids
    root: str | int
    max_hops: int
    survivors: int
    method: Literal["auto", "exact", "sample"] | v1.ConnectivityMethod
    relative_error: float
    seed: int
    importance: bool
    structure: bool
    polynomial: bool


class Design(Call, total=False):
    guaranteed: v1.GuaranteedGoal | Fields
    multi_path: v1.MultiPathGoal | Fields
    target: v1.TargetGoal | Fields
    candidates: Source
    cost_per_distance: float
    candidate_probability: float
    candidate_failure_probability: float
    allow_parallel: bool
    algorithm: Literal["auto", "greedy"] | v1.DesignAlgorithm
    terminals: Ids
