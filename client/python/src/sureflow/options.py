"""The keyword arguments of each call, for type checkers and editors.

Each is the request's field of that name, which proto/sureflow/v1 describes. An enum also takes the
command line's spelling, and a message also takes a dict.
"""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypedDict

from sureflow import v1


class DataFrameLike(Protocol):
    """A pandas DataFrame."""

    @property
    def columns(self) -> Any: ...


class SeriesLike(Protocol):
    """A pandas Series."""

    def to_frame(self) -> Any: ...


class PowsyblLike(Protocol):
    """A pypowsybl network."""

    def get_voltage_levels(self) -> Any: ...


class GraphLike(Protocol):
    """A NetworkX graph."""

    def is_multigraph(self) -> bool: ...


Table = str | os.PathLike[str] | bytes | DataFrameLike | v1.File
# The Mapping is a pandapower net.
Source = Table | GraphLike | PowsyblLike | Mapping[str, Any] | v1.Network | v1.ImportNetworkResponse
Ids = str | int | Iterable[str | int]
Fields = Mapping[str, Any]
Tables = Table | Sequence[Table]
# A file or DataFrame, the edges of each outage by its name, or those edges alone.
OutageList = Table | Mapping[str, Ids] | Iterable[Ids] | Iterable[v1.ListedContingency]
Physics = Literal["transport", "dc", "copper-plate"] | v1.Physics
ReliabilityMethod = (
    Literal["auto", "exact", "bounds", "sample", "plain-sample"] | v1.ReliabilityMethod
)
Seconds = float | str | datetime.timedelta  # Text is such as "250ms".


class Call(TypedDict, total=False):
    deadline: Seconds | None  # For the whole call, with its import and its retries.
    time_limit: Seconds | None
    threads: int
    memory_bytes: int
    sources: Ids
    sinks: Ids


class Reading(TypedDict, total=False):
    """How to read an input. `load` and every question take these."""

    name: str
    format: str | v1.FileFormat
    sheet: str | int
    columns: Mapping[str, str]
    node_attributes: Mapping[str, str]
    encoding: str
    unit: str
    decimal_mark: Literal["point", "comma"] | v1.DecimalMark
    nodes: Table
    outages: Tables  # "ieee-rts" may be one of them.
    more_outages: Tables
    outage_profile: str
    groups: Tables
    states: Tables
    probability: float
    capacity: float
    undirected: bool
    sources: Ids
    sinks: Ids
    without: Ids
    snapshot: str | int
    module: int


class Periods(TypedDict, total=False):
    periods: Table | SeriesLike | v1.Periods
    snapshots_as_periods: bool


class Load(Call, Reading, Periods, total=False):
    list: OutageList
    candidates: bool
    summary_only: bool


class FlowCall(Call, Reading, total=False):
    demand: float | Literal["load"] | None


class Solve(FlowCall, total=False):
    algorithm: Literal["auto", "spca", "sdba", "nwce", "spea-t", "spea-p"] | v1.SolveAlgorithm
    beta: float
    target_reliability: float
    target_log_reliability: float
    alternatives: int
    tolerance: float
    physics: Literal["transport", "dc"] | v1.Physics
    most_moved: float
    emergency_ratings: bool
    edges: Ids
    list: OutageList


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
    tolerance: float
    physics: Physics


class Contingencies(FlowCall, total=False):
    order: int
    top: int
    severity: Literal["flow-lost", "risk"] | v1.Severity
    edges: Ids
    branches_only: bool
    include_nodes: bool
    physics: Physics
    shard: v1.ContingenciesShard | Fields


class Reliability(FlowCall, total=False):
    physics: Physics
    method: ReliabilityMethod
    relative_error: float
    seed: int
    samples: int
    shard: v1.SampleShard | Fields
    merge: Iterable[v1.SampleTally]
    importance: bool
    top: int
    edges: Ids
    skip_shortfall: bool
    include_noise: bool


class Connectivity(Call, Reading, total=False):
    terminals: Ids
    root: str | int
    max_hops: int
    max_delay: float
    survivors: int
    method: Literal["auto", "exact", "sample"] | v1.ConnectivityMethod
    relative_error: float
    seed: int
    importance: bool
    structure: bool
    polynomial: bool


class Design(Call, Reading, total=False):
    guaranteed: Literal["edge", "node"] | v1.GuaranteedGoal | Fields
    multi_path: int | v1.MultiPathGoal | Fields  # A number is the degree of every node.
    target: float | v1.TargetGoal | Fields  # A number is the reliability.
    candidates: Source
    cost_per_distance: float
    candidate_probability: float
    candidate_failure_probability: float
    allow_parallel: bool
    algorithm: Literal["auto", "greedy"] | v1.DesignAlgorithm
    terminals: Ids


class Overloads(Call, Reading, total=False):
    order: int
    top: int
    by: Literal["severity", "risk"] | v1.OverloadRanking
    edges: Ids
    branches_only: bool
    list: OutageList
    emergency_ratings: bool
    monitor: Ids
    threshold: float | str  # 0.9, or "90%".
    with_flows: bool  # True unless given.
    shard: v1.OverloadsShard | Fields
    physics: Literal["dc"] | v1.Physics


class Adequacy(Call, Reading, Periods, total=False):
    physics: Physics
    method: ReliabilityMethod
    relative_error: float
    seed: int
    top: int
    shard: v1.SampleShard | Fields
    merge: Iterable[v1.AdequacyResponse]
