"""One callable for each question."""

import copy
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec, TypeVar

from typing_extensions import Self, Unpack

from sureflow import options as o
from sureflow import v1
from sureflow._connection import Connection, Deadline
from sureflow._fields import fill
from sureflow._sources import import_request
from sureflow._stream import Stream
from sureflow.errors import Unavailable

P = ParamSpec("P")
R = TypeVar("R")

# The connections of the open `with` blocks, the innermost last.
entered: list[Connection] = []


def current() -> Connection:
    if not entered:
        raise Unavailable(
            "no server is chosen; use `with sureflow.local():` or `with sureflow.Client(...):`"
        )
    return entered[-1]


def portable(source: Any, **options: Any) -> Any:
    """Reads any file now, so that the result means the same on another machine."""
    if isinstance(source, v1.Network | v1.ImportNetworkResponse | v1.ImportNetworkRequest):
        return source
    return import_request(source, options)


def imported(
    connection: Connection, source: Any, deadline: Deadline, **options: Any
) -> v1.ImportNetworkResponse:
    source = portable(source, **options)
    if isinstance(source, v1.ImportNetworkRequest):
        source = connection.call("ImportNetwork", source, deadline)
    return v1.ImportNetworkResponse(network=source) if isinstance(source, v1.Network) else source


@dataclass
class Job(Generic[R]):
    """A question with its arguments, not yet sent."""

    response: type[R]
    network: Any
    options: Mapping[str, Any]

    @property
    def rpc(self) -> str:
        return self.response.__name__.removesuffix("Response")

    def run(self, connection: Connection) -> R:
        request, deadline, finish = self._prepare(connection)
        return finish(connection.call(self.rpc, request, deadline))

    def stream(self, connection: Connection) -> Stream[R]:
        request, deadline, finish = self._prepare(connection)
        wrapper = v1.StreamProgressRequest()
        name = next(
            field.name
            for field in wrapper.DESCRIPTOR.fields
            if field.message_type is request.DESCRIPTOR
        )
        getattr(wrapper, name).CopyFrom(request)
        return Stream(connection, wrapper, deadline, finish)

    def _prepare(self, connection: Connection) -> tuple[Any, Deadline, Callable[[Any], R]]:
        options = dict(self.options)
        deadline = Deadline(options.pop("deadline", None))
        file = imported(connection, self.network, deadline)
        warnings = list(file.warnings)
        request = getattr(v1, f"{self.rpc}Request")(network=file.network)

        of_network = {name: options.pop(name, None) for name in ("sources", "sinks", "demand")}
        for name, value in of_network.items():
            if value is not None:
                request.network.ClearField(name)
        fill(request.network, of_network)
        if options.get("candidates") is not None:
            table = imported(connection, options["candidates"], deadline, candidates=True)
            options["candidates"] = table.network.edges
            warnings += table.warnings
        fill(request, options)

        def finish(response: Any) -> R:
            response.warnings[:] = list(dict.fromkeys([*warnings, *response.warnings]))
            answer: R = response
            return answer

        return request, deadline, finish


class Question(Generic[P, R]):
    """Call it for the answer, or call its `stream` to follow the progress.

    As an attribute of a Client it calls that client's server, and otherwise the server of the
    innermost `with` block.
    """

    def __init__(self, job: Callable[P, Job[R]]) -> None:
        self.job = job
        self._connection: Connection | None = None
        functools.update_wrapper(self, job)

    def __get__(self, client: Any, owner: object = None) -> Self:
        bound = copy.copy(self)
        bound._connection = None if client is None else client._connection
        return bound

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.job(*args, **kwargs).run(self._connection or current())

    def stream(self, *args: P.args, **kwargs: P.kwargs) -> Stream[R]:
        return self.job(*args, **kwargs).stream(self._connection or current())


def load_on(
    connection: Connection, source: o.Source, options: Mapping[str, Any]
) -> v1.ImportNetworkResponse:
    rest = dict(options)
    deadline = Deadline(rest.pop("deadline", None))
    file = imported(connection, import_request(source, rest), deadline)
    if isinstance(source, v1.ImportNetworkResponse):
        file.warnings[:] = list(dict.fromkeys([*source.warnings, *file.warnings]))
    return file


def load(source: o.Source, **options: Unpack[o.Load]) -> v1.ImportNetworkResponse:
    """Reads a network once, for any number of questions. The result also describes it."""
    return load_on(current(), source, options)


@Question
def solve(network: o.Source, **options: Unpack[o.Solve]) -> Job[v1.SolveResponse]:
    """The most reliable way to route the demand, with a proved bound."""
    return Job(v1.SolveResponse, network, options)


@Question
def key_edges(network: o.Source, **options: Unpack[o.KeyEdges]) -> Job[v1.KeyEdgesResponse]:
    """The edges, ranked by the harm that the loss of each would do."""
    return Job(v1.KeyEdgesResponse, network, options)


@Question
def contingencies(
    network: o.Source, **options: Unpack[o.Contingencies]
) -> Job[v1.ContingenciesResponse]:
    """The worst failures of several edges at once."""
    return Job(v1.ContingenciesResponse, network, options)


@Question
def reliability(network: o.Source, **options: Unpack[o.Reliability]) -> Job[v1.ReliabilityResponse]:
    """The probability that the network carries the demand."""
    return Job(v1.ReliabilityResponse, network, options)


@Question
def connectivity(
    network: o.Source, **options: Unpack[o.Connectivity]
) -> Job[v1.ConnectivityResponse]:
    """The probability that the network holds together."""
    return Job(v1.ConnectivityResponse, network, options)


@Question
def design(network: o.Source, **options: Unpack[o.Design]) -> Job[v1.DesignResponse]:
    """The cheapest additions that make the network robust."""
    return Job(v1.DesignResponse, network, options)
