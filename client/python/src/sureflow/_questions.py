"""One callable for each question."""

import copy
import functools
from collections.abc import Callable, Mapping
from typing import Any, Generic, ParamSpec, TypeVar

from typing_extensions import Self, Unpack

from sureflow import options as o
from sureflow import v1
from sureflow._connection import Connection, Deadline
from sureflow._current import current
from sureflow._fields import check_names
from sureflow._job import Job, imported
from sureflow._sources import portable
from sureflow._stream import Stream

P = ParamSpec("P")
R = TypeVar("R")


class Question(Generic[P, R]):
    """Call it for the answer, or call its `stream` to follow the progress.

    As an attribute of a Client it calls that client's server, and otherwise the server of the
    innermost `with` block. Outside any, it starts a server on this machine and keeps it.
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
    fields = v1.ImportNetworkRequest.DESCRIPTOR.fields_by_name
    check_names("load", options, {*o.Load.__annotations__, *fields} - {"network"})
    rest = dict(options)
    deadline = Deadline(rest.pop("deadline", None))
    return imported(connection, portable(source, rest, describe=True), deadline)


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


@Question
def overloads(network: o.Source, **options: Unpack[o.Overloads]) -> Job[v1.OverloadsResponse]:
    """The outages that would overload a grid as it runs now, by DC power flow."""
    options.setdefault("with_flows", True)  # A report draws them.
    return Job(v1.OverloadsResponse, network, options)


@Question
def adequacy(network: o.Source, **options: Unpack[o.Adequacy]) -> Job[v1.AdequacyResponse]:
    """The hours and the energy of lost load over `periods`, or a PyPSA folder's snapshots."""
    return Job(v1.AdequacyResponse, network, options)
