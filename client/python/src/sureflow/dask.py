"""Spreads work over the workers of a Dask cluster, which schedules and retries it.

Each function uses the current `distributed.Client` and waits for the result. With `server`, every
worker calls that server (or the balancer in front of several). Without it, each worker starts a
sureflow-server of its own. Files are read where the function is called. A `time_limit` or
`deadline` applies to each part separately.
"""

import functools
import threading
import uuid
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from typing_extensions import Unpack

from sureflow import Client, _tables, errors, local, v1
from sureflow import options as o
from sureflow._connection import Connection, Deadline, Settings
from sureflow._merge import merge_key_edges
from sureflow._questions import Job, Question, imported, load_on, portable

try:
    import distributed
except ImportError:
    raise ImportError("sureflow.dask needs Dask; install sureflow[dask]") from None

if TYPE_CHECKING:
    import pandas

__all__ = ["Outcomes", "Scenario", "key_edges", "merge_key_edges", "reliability", "scenarios"]

R = TypeVar("R")

RETRIES = 3
LOAD_NODE = "LOAD"

_connecting = threading.Lock()


@functools.cache
def _own_server() -> Client:
    return local()


_connection_to = functools.cache(Connection)


def _on_worker(settings: Settings | None, task: Callable[..., R], *arguments: Any) -> R:
    with _connecting:
        connection = _connection_to(settings) if settings else _own_server()._connection
    try:
        return task(connection, *arguments)
    except errors.Unavailable:
        if settings is None:
            _own_server.cache_clear()  # It has died; Dask's next try starts another.
        raise


class _Cluster:
    def __init__(self, server: Client | None, network: o.Source) -> None:
        self._dask: Any = distributed.get_client()
        self._settings = server._connection.settings if server else None
        self.network = self.submit(_load, portable(network))

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        key = f"sureflow{task.__name__}-{uuid.uuid4().hex}"
        run = functools.partial(_on_worker, self._settings, task)
        return self._dask.submit(run, *arguments, retries=RETRIES, key=key)

    def gather(self, futures: list[Any]) -> list[Any]:
        return list(self._dask.gather(futures))

    def shards(self, count: int | None) -> list[dict[str, int]]:
        if count is None:
            count = max(1, sum(self._dask.nthreads().values()))
        if count < 1:
            raise errors.InvalidArgument(f"shards is {count}; use at least 1")
        return [{"index": index, "count": count} for index in range(count)]


def _load(connection: Connection, source: Any) -> v1.ImportNetworkResponse:
    return imported(connection, source, Deadline(None))


def _ask(connection: Connection, job: Job[R], network: v1.ImportNetworkResponse) -> R:
    return replace(job, network=network).run(connection)


def _refuse(options: Mapping[str, Any], *names: str) -> None:
    for name in names:
        if options.get(name) is not None:
            raise errors.InvalidArgument(f"{name} cannot be spread over Dask; use a plain call")


def key_edges(
    network: o.Source,
    *,
    shards: int | None = None,
    server: Client | None = None,
    **options: Unpack[o.KeyEdges],
) -> v1.KeyEdgesResponse:
    """KeyEdges in `shards` parts, by default one for each of the cluster's threads."""
    _refuse(options, "shard", "compare_with")
    cluster = _Cluster(server, network)
    jobs = [Job(v1.KeyEdgesResponse, None, {**options, "shard": s}) for s in cluster.shards(shards)]
    parts = cluster.gather([cluster.submit(_ask, job, cluster.network) for job in jobs])
    return merge_key_edges(parts, options.get("top") or 0)


def _sample(
    connection: Connection, job: Job[v1.ReliabilityResponse], network: v1.ImportNetworkResponse
) -> v1.SampleTally:
    part = _ask(connection, job, network)
    if not part.HasField("tally"):
        raise errors.DeadlineExceeded("a shard ended before its first sample; raise time_limit")
    return part.tally


def reliability(
    network: o.Source,
    *,
    shards: int | None = None,
    server: Client | None = None,
    **options: Unpack[o.Reliability],
) -> v1.ReliabilityResponse:
    """Draws `samples` samples in `shards` parts. The figures are exactly those of a single call."""
    _refuse(options, "shard", "merge")
    if not options.get("samples"):
        raise errors.InvalidArgument("samples is missing; say how many to draw in all")
    cluster = _Cluster(server, network)
    whole = Job(v1.ReliabilityResponse, None, options)
    jobs = [replace(whole, options={**options, "shard": s}) for s in cluster.shards(shards)]
    tallies = cluster.gather([cluster.submit(_sample, job, cluster.network) for job in jobs])
    merge = replace(whole, options={**options, "merge": tallies})
    answer: v1.ReliabilityResponse = cluster.submit(_ask, merge, cluster.network).result()
    return answer


@dataclass(frozen=True)
class Scenario:
    """A variation on a network.

    Attributes:
        load: A factor on every load of a grid, and on the demand if there is one.
        without: Ids of the edges or nodes that are out of service.
        demand: Replaces the demand, and is not scaled.
    """

    load: float = 1
    without: o.Ids = ()
    demand: float | None = None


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

    if not 0 < factor < float("inf"):
        raise errors.InvalidArgument(f"load is {factor}; use a positive factor")
    loads = [e for e in network.edges if e.to == LOAD_NODE and e.HasField("capacity")]
    if not loads and not network.HasField("demand"):
        raise errors.InvalidArgument("the network has no loads to scale; pass a demand")
    for edge in loads:
        edge.capacity = scaled(edge.capacity)
    if network.HasField("demand"):
        network.demand = scaled(network.demand)
    network.assumptions.append(f"every load is multiplied by {factor}")


def _scenario(
    connection: Connection, job: Job[R], base: v1.ImportNetworkResponse, scenario: Scenario
) -> R | errors.InvalidArgument:
    try:
        file = load_on(connection, base, {"without": scenario.without})
        options = dict(job.options)
        if (demand := options.pop("demand", None)) is not None:
            file.network.demand = demand
        if scenario.demand is not None and not file.network.HasField("demand"):
            file.network.demand = scenario.demand
        if scenario.load != 1:
            _scale_load(file.network, scenario.load)
        return Job(job.response, file, {**options, "demand": scenario.demand}).run(connection)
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
    if options.get("candidates") is not None:
        options["candidates"] = portable(options["candidates"], candidates=True)
    if question._connection is not None:
        raise errors.InvalidArgument(
            "pass a question such as sureflow.solve, and its client as server"
        )
    job = question.job(None, **options)
    cluster = _Cluster(server, network)
    futures = [cluster.submit(_scenario, job, cluster.network, case) for case in cases.values()]
    outcomes: Outcomes[R] = Outcomes()
    for name, result in zip(cases, cluster.gather(futures), strict=True):
        if isinstance(result, errors.InvalidArgument):
            outcomes.errors[name] = result
            warnings.warn(f"scenario {name!r} has no answer: {result}", stacklevel=2)
        else:
            outcomes.answers[name] = result
    return outcomes
