"""A question with its arguments: how they become a request, and how that is sent."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from sureflow import _asked, v1
from sureflow import options as o
from sureflow._connection import Connection, Deadline
from sureflow._fields import check_names, fill, refuse, share
from sureflow._sources import Portable, portable
from sureflow._stream import Stream
from sureflow._wording import respell
from sureflow.errors import InvalidArgument

R = TypeVar("R")

READING = frozenset({*o.Reading.__annotations__, *o.Periods.__annotations__, "list"})


def imported(
    connection: Connection, source: Portable, deadline: Deadline
) -> v1.ImportNetworkResponse:
    """What an earlier import found stays, unless this one replaces it."""
    if source.request is None:
        return source.earlier
    file: v1.ImportNetworkResponse = connection.call("ImportNetwork", source.request, deadline)
    respell(file)
    file.warnings[:] = list(dict.fromkeys([*source.earlier.warnings, *file.warnings]))
    if source.earlier.HasField("periods") and not file.HasField("periods"):
        file.periods.CopyFrom(source.earlier.periods)
    if not source.request.HasField("list"):
        file.list.extend(source.earlier.list)
    return file


def set_demand(network: v1.Network, demand: Any) -> None:
    if demand is None:
        return
    if isinstance(demand, str) and demand != "load":
        refuse("demand", demand, 'use a number, or "load" for all of a grid\'s load')
    network.ClearField("demand")
    network.demand_is_load = isinstance(demand, str)
    if not network.demand_is_load:
        fill(network, {"demand": demand})


def _goals_in_full(options: Mapping[str, Any]) -> dict[str, Any]:
    """Design's goals are messages, and each has a short form."""
    full = dict(options)
    if isinstance(target := options.get("target"), numbers.Real):
        full["target"] = {"reliability": target}
    elif not isinstance(target, Mapping | v1.TargetGoal | None):
        refuse("target", target, 'use a reliability such as 0.9999, or {"unreliability": 1e-9}')
    if isinstance(degree := options.get("multi_path"), numbers.Real):
        full["multi_path"] = {"degree": degree}
    if not isinstance(against := options.get("guaranteed"), Mapping | v1.GuaranteedGoal | None):
        if not isinstance(against, str) or against not in ("edge", "node"):
            refuse("guaranteed", against, 'use "edge" or "node"')
        full["guaranteed"] = {"against_nodes": against == "node"}
    return full


def _studies_outages(request: Any) -> bool:
    """Whether a list that was loaded with the network has any bearing on the request."""
    if isinstance(request, v1.OverloadsRequest):
        return request.order > 0 or not request.HasField("order")
    return isinstance(request, v1.SolveRequest) and request.physics == v1.PHYSICS_DC


def field_for(wrapper: Any, message: Any) -> str:
    """The field of StreamProgress's request or response that holds such a message."""
    fields = wrapper.DESCRIPTOR.fields
    return str(next(f.name for f in fields if f.message_type is message.DESCRIPTOR))


def is_answer(message: object) -> bool:
    kinds = [field.message_type for field in v1.StreamProgressResponse.DESCRIPTOR.fields]
    return getattr(message, "DESCRIPTOR", None) in kinds and not isinstance(message, v1.Progress)


def wrapped(wrapper: type[R], message: Any) -> R:
    return wrapper(**{field_for(wrapper, message): message})


@dataclass
class Prepared(Generic[R]):
    """A request that is ready to be sent, and the warnings of its files."""

    request: Any
    warnings: list[str]

    def finish(self, response: Any) -> R:
        respell(response)
        response.warnings[:] = list(dict.fromkeys([*self.warnings, *response.warnings]))
        _asked.remember(response, self.request)
        answer: R = response
        return answer


@dataclass
class Job(Generic[R]):
    """A question with its arguments, not yet sent."""

    response: type[R]
    network: Any
    options: Mapping[str, Any]

    def __post_init__(self) -> None:
        fields = self._request.DESCRIPTOR.fields_by_name
        known = {*getattr(o, self.rpc).__annotations__, *fields, "demand"} - {"network"}
        check_names(field_for(v1.StreamProgressRequest, self._request), self.options, known)

    @property
    def rpc(self) -> str:
        return self.response.__name__.removesuffix("Response")

    @property
    def _request(self) -> Any:
        return getattr(v1, f"{self.rpc}Request")

    def portable(self) -> "Job[R]":
        """Reads every file now, so that the job means the same on another machine."""
        reading = {name: value for name, value in self.options.items() if name in READING}
        options = {name: value for name, value in self.options.items() if name not in READING}
        loaded = isinstance(self.network, Portable | v1.Network | v1.ImportNetworkResponse)
        if self.rpc == "Adequacy" and not loaded and reading.get("periods") is None:
            reading.setdefault("snapshots_as_periods", True)
        if options.get("candidates") is not None:
            options["candidates"] = portable(options["candidates"], {"candidates": True})
        return replace(self, network=portable(self.network, reading), options=options)

    def run(self, connection: Connection) -> R:
        deadline = Deadline(self.options.get("deadline"))
        prepared = self.prepare(connection, deadline)
        return prepared.finish(connection.call(self.rpc, prepared.request, deadline))

    def stream(self, connection: Connection) -> Stream[R]:
        deadline = Deadline(self.options.get("deadline"))
        prepared = self.prepare(connection, deadline)
        request = wrapped(v1.StreamProgressRequest, prepared.request)
        return Stream(connection, request, deadline, prepared.finish)

    def prepare(self, connection: Connection, deadline: Deadline) -> Prepared[R]:
        job = self.portable()
        options = _goals_in_full(job.options) if self.rpc == "Design" else dict(job.options)
        options.pop("deadline", None)
        if options.get("threshold") is not None:
            options["threshold"] = share("threshold", options["threshold"])
        demand, candidates = options.pop("demand", None), options.pop("candidates", None)
        request = self._request()
        fill(request, options)

        file = imported(connection, job.network, deadline)
        request.network.CopyFrom(file.network)
        set_demand(request.network, demand)
        if self.rpc == "Adequacy":
            if not file.periods.names:
                raise InvalidArgument(
                    "periods is missing; pass a table with a row for each period, or a PyPSA "
                    "folder with its snapshots"
                )
            request.periods.CopyFrom(file.periods)
        if self.options.get("list") is not None or _studies_outages(request):
            request.list.extend(file.list)
        warnings = list(file.warnings)
        if candidates is not None:
            if candidates.request is not None:
                candidates.request.unit = file.network.unit
            table = imported(connection, candidates, deadline)
            request.candidates.extend(table.network.edges)
            warnings += table.warnings
        return Prepared(request, warnings)
