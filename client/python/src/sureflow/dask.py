"""Spreads work over the workers of a Dask cluster, which schedules and retries it.

Each function uses the current `distributed.Client` and waits for the result. With `server`, every
worker calls that server (or the balancer in front of several). Without it, each worker starts a
sureflow-server of its own. Files are read where the function is called. A `time_limit` or
`deadline` applies to each part separately.
"""

import copy
import functools
import threading
import uuid
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from typing_extensions import Unpack

from sureflow import Client, _questions, _tables, errors, v1
from sureflow import options as o
from sureflow._connection import Connection, Deadline, Settings
from sureflow._current import own_server
from sureflow._fields import fill, whole_number
from sureflow._job import Job, Prepared, imported, set_demand
from sureflow._merge import merge_contingencies, merge_key_edges, merge_overloads
from sureflow._names import LOAD_NODE
from sureflow._questions import Question, load_on
from sureflow._sources import Portable

try:
    import distributed
except ImportError:
    raise ImportError("sureflow.dask needs Dask; install sureflow[dask]") from None

if TYPE_CHECKING:
    import pandas

__all__ = [
    "Outcomes",
    "Scenario",
    "adequacy",
    "contingencies",
    "key_edges",
    "merge_contingencies",
    "merge_key_edges",
    "merge_overloads",
    "overloads",
    "reliability",
    "scenarios",
]

R = TypeVar("R")

RETRIES = 3
MOST_SHARDS = 100_000

_connecting = threading.Lock()
_connection_to = functools.cache(Connection)


def _on_worker(settings: Settings | None, task: Callable[..., R], *arguments: Any) -> R:
    with _connecting:
        connection = _connection_to(settings) if settings else own_server.connection()
    return task(connection, *arguments)


class _Cluster:
    def __init__(self, server: Client | None) -> None:
        try:
            self._dask: Any = distributed.get_client()
        except ValueError:
            raise errors.InvalidArgument(
                "there is no Dask cluster; open a distributed.Client first"
            ) from None
        self._settings = server._connection.settings if server else None

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        key = f"sureflow{task.__name__}-{uuid.uuid4().hex}"
        run = functools.partial(_on_worker, self._settings, task)
        return self._dask.submit(run, *arguments, retries=RETRIES, key=key)

    def gather(self, futures: list[Any]) -> list[Any]:
        return list(self._dask.gather(futures))

    def threads(self) -> int:
        return max(1, int(sum(self._dask.nthreads().values())))


def _prepare(connection: Connection, job: Job[R]) -> Prepared[R]:
    return job.prepare(connection, Deadline(None))


def _ask(
    connection: Connection, rpc: str, whole: Prepared[R], part: Mapping[str, Any], deadline: object
) -> Any:
    request = copy.deepcopy(whole.request)
    fill(request, part)
    return connection.call(rpc, request, Deadline(deadline))


class _Sharded(Generic[R]):
    """One question whose shards have all been answered."""

    def __init__(self, job: Job[R], shards: int | None, server: Client | None) -> None:
        for name in ("shard", "merge", "compare_with"):
            if job.options.get(name) is not None:
                raise errors.InvalidArgument(f"{name} cannot be spread over Dask; use a plain call")
        self._job, self._cluster = job.portable(), _Cluster(server)
        wanted = self._cluster.threads() if shards is None else shards
        count = whole_number("shards", wanted, 1, MOST_SHARDS)
        self._whole = self._cluster.submit(_prepare, self._job)
        self.parts = self._cluster.gather(
            [self._submit(shard={"index": index, "count": count}) for index in range(count)]
        )
        self.whole: Prepared[R] = self._whole.result()

    def _submit(self, **part: Any) -> Any:
        deadline = self._job.options.get("deadline")
        return self._cluster.submit(_ask, self._job.rpc, self._whole, part, deadline)

    def merged_by_server(self, parts: list[Any]) -> R:
        return self.whole.finish(self._submit(merge=parts).result())


def key_edges(
    network: o.Source,
    *,
    shards: int | None = None,
    server: Client | None = None,
    **options: Unpack[o.KeyEdges],
) -> v1.KeyEdgesResponse:
    """KeyEdges in `shards` parts, by default one for each of the cluster's threads."""
    work = _Sharded(Job(v1.KeyEdgesResponse, network, options), shards, server)
    return work.whole.finish(merge_key_edges(work.parts, work.whole.request.top))


def contingencies(
    network: o.Source,
    *,
    shards: int | None = None,
    server: Client | None = None,
    **options: Unpack[o.Contingencies],
) -> v1.ContingenciesResponse:
    """Contingencies in `shards` parts of the sets. The rows are exactly those of a single call."""
    work = _Sharded(Job(v1.ContingenciesResponse, network, options), shards, server)
    return work.whole.finish(merge_contingencies(work.parts, work.whole.request))


def reliability(
    network: o.Source,
    *,
    shards: int | None = None,
    server: Client | None = None,
    **options: Unpack[o.Reliability],
) -> v1.ReliabilityResponse:
    """Draws `samples` samples in `shards` parts. The figures are exactly those of a single call."""
    if not options.get("samples"):
        raise errors.InvalidArgument("samples is missing; say how many to draw in all")
    work = _Sharded(Job(v1.ReliabilityResponse, network, options), shards, server)
    if not all(part.HasField("tally") for part in work.parts):
        raise errors.DeadlineExceeded("a shard ended before its first sample; raise time_limit")
    return work.merged_by_server([part.tally for part in work.parts])


def overloads(
    network: o.Source,
    *,
    shards: int | None = None,
    server: Client | None = None,
    **options: Unpack[o.Overloads],
) -> v1.OverloadsResponse:
    """Overloads in `shards` parts of the outages. The rows are exactly those of a single call."""
    work = _Sharded(_questions.overloads.job(network, **options), shards, server)
    return work.whole.finish(merge_overloads(work.parts, work.whole.request))


def adequacy(
    network: o.Source,
    *,
    shards: int | None = None,
    server: Client | None = None,
    **options: Unpack[o.Adequacy],
) -> v1.AdequacyResponse:
    """Deals the days out among `shards` parts, and joins their periods and their intervals."""
    work = _Sharded(Job(v1.AdequacyResponse, network, options), shards, server)
    return work.merged_by_server(work.parts)


@dataclass(frozen=True)
class Scenario:
    """A variation on a network.

    Attributes:
        load: A factor on every load of a grid, and on the demand if there is one. The generators'
            schedule stays as it is.
        without: The edges or nodes that are out of service.
        demand: Replaces the demand, and is not scaled.
    """

    load: float = 1
    without: o.Ids = ()
    demand: float | Literal["load"] | None = None


@dataclass
class Outcomes(Generic[R]):
    """By scenario's name: its answer, or why the server refused it, such as too high a demand."""

    answers: dict[str, R] = field(default_factory=dict)
    errors: "dict[str, errors.InvalidArgument]" = field(default_factory=dict)

    def table(self) -> "pandas.DataFrame":
        """A row of figures for each scenario, the refused ones last."""
        answers: Mapping[str, Any] = self.answers
        rows = [
            {"scenario": name, **dict(_tables.cells(answer.DESCRIPTOR, answer)), "error": None}
            for name, answer in answers.items()
        ]
        rows += [{"scenario": name, "error": str(error)} for name, error in self.errors.items()]
        return _tables.frame(rows, None if rows else ["scenario"]).set_index("scenario")


def _scale_load(network: v1.Network, factor: float) -> None:
    def scaled(amount: float) -> float:
        # In decimal, so that 175 * 1.1 does not gain digits that the server would have to round.
        return float(Decimal(repr(amount)) * Decimal(repr(float(factor))))

    loads = [e for e in network.edges if e.to == LOAD_NODE and e.HasField("capacity")]
    if not loads and not network.HasField("demand"):
        raise errors.InvalidArgument("the network has no loads to scale; pass a demand")
    for edge in loads:
        edge.capacity = scaled(edge.capacity)
        if edge.HasField("scheduled"):
            edge.scheduled = scaled(edge.scheduled)
        for state in edge.states:
            state.capacity = scaled(state.capacity)
    if network.HasField("demand"):
        network.demand = scaled(network.demand)
    network.assumptions.append(f"every load is multiplied by {factor}")


def _scale_periods(file: v1.ImportNetworkResponse, factor: float) -> None:
    """A load's column replaces its capacity, and only the periods' own factors scale that too."""
    factors = file.periods.load_factors or [1.0] * len(file.periods.names)
    file.periods.load_factors[:] = [each * factor for each in factors]
    file.network.assumptions.append(f"every load is multiplied by {factor}")


def _load(connection: Connection, source: Portable) -> v1.ImportNetworkResponse:
    return imported(connection, source, Deadline(None))


def _scenario(
    connection: Connection, job: Job[R], base: v1.ImportNetworkResponse, scenario: Scenario
) -> R | errors.InvalidArgument:
    try:
        file = load_on(connection, base, {"without": scenario.without})
        options = dict(job.options)
        set_demand(file.network, options.pop("demand", None))
        set_demand(file.network, scenario.demand)
        if not 0 < scenario.load < float("inf"):
            raise errors.InvalidArgument(f"load is {scenario.load}; use a positive factor")
        if scenario.load != 1 and job.rpc == "Adequacy":
            _scale_periods(file, scenario.load)
        elif scenario.load != 1:
            _scale_load(file.network, scenario.load)
        return replace(job, network=file, options=options | {"demand": scenario.demand}).run(
            connection
        )
    except errors.InvalidArgument as error:
        return error


def scenarios(
    question: Question[..., R],
    network: o.Source,
    cases: Mapping[str, Scenario],
    *,
    server: Client | None = None,
    **options: Any,
) -> Outcomes[R]:
    """Asks one question, such as `sureflow.solve`, about each of the named cases."""
    if question._connection is not None:
        raise errors.InvalidArgument(
            "pass a question such as sureflow.solve, and its client as server"
        )
    job, cluster = question.job(network, **options).portable(), _Cluster(server)
    base, job = cluster.submit(_load, job.network), replace(job, network=None)
    futures = [cluster.submit(_scenario, job, base, case) for case in cases.values()]
    outcomes: Outcomes[R] = Outcomes()
    for name, result in zip(cases, cluster.gather(futures), strict=True):
        if isinstance(result, errors.InvalidArgument):
            outcomes.errors[name] = result
            warnings.warn(f"scenario {name!r} has no answer: {result}", stacklevel=2)
        else:
            outcomes.answers[name] = result
    return outcomes
