"""Turns a pypowsybl network into a grid, with its ids and its electrical data.

The nodes are the buses of PowSyBl's bus view, in which closed switches are already merged.
"""

import importlib
import math
import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sureflow import v1
from sureflow.errors import InvalidArgument

ENDINGS = (".xiidm", ".iidm", ".biidm", ".jiidm", ".uct", ".rawx")
BASE_MVA = 100
NO_LIMIT = 1e30  # PowSyBl spells it as the largest float or double.
SIDES = {"NONE": "", "ONE": "1", "TWO": "2", "THREE": "3"}
LINE, TRANSFORMER = v1.EDGE_KIND_LINE, v1.EDGE_KIND_TRANSFORMER


class _End(NamedTuple):
    node: str
    kilovolts: float
    connected: bool


def _rows(frame: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    return zip(frame.index, frame.to_dict("records"), strict=True)


def _limit(value: float) -> float:
    """To 12 digits, like the capacities that are read from files."""
    return float(f"{value:.12g}") if value < NO_LIMIT else math.inf


def _or_zero(value: float) -> float:
    return 0 if math.isnan(value) else value


def _some(names: list[str], what: str) -> str:
    if len(names) == 1:
        return f'1 {what} ("{names[0]}")'
    return f'{len(names)} {what}{"es" if what.endswith("ch") else "s"} (the first is "{names[0]}")'


class _Converter:
    def __init__(self, source: Any) -> None:
        self.source = source
        self.network = v1.Network(
            name=source.name or source.id, unit="MW", sources=["GEN"], sinks=["LOAD"]
        )
        self.warnings: list[str] = []
        self.nodes: dict[str, v1.Node] = {}
        self.levels = dict(self.table("voltage_levels"))
        self.configured = dict(self.table("bus_breaker_view_buses"))
        self.buses = dict(self.table("buses"))
        # By element and side, then by type and duration.
        self.limits: dict[tuple[str, str], dict[str, dict[int, float]]] = {}
        for (id, side, kind, seconds, _), row in self.table("loading_limits"):
            of_side = self.limits.setdefault((id, SIDES[side]), defaultdict(dict))
            of_side[kind][seconds] = row["value"]
        self.noted: dict[str, list[str]] = defaultdict(list)

    def table(self, name: str) -> Iterator[tuple[Any, dict[str, Any]]]:
        return _rows(getattr(self.source, f"get_{name}")(all_attributes=True))

    def extension(self, name: str) -> dict[str, dict[str, Any]]:
        return dict(_rows(self.source.get_extensions(name)))

    def node(self, id: str, **fields: Any) -> v1.Node:
        if id not in self.nodes:
            self.nodes[id] = self.network.nodes.add(id=id, **fields)
        return self.nodes[id]

    def edge(self, id: str, tail: str, head: str, live: bool, **fields: Any) -> v1.Edge:
        ends: dict[str, Any] = {"from": tail, "to": head}
        return self.network.edges.add(id=id, out_of_service=not live, **ends, **fields)

    def end(self, row: dict[str, Any], side: str = "") -> _End:
        """What is disconnected stays at the bus that it would join, if PowSyBl knows one."""
        level = row[f"voltage_level{side}_id"]
        connected = bool(row[f"connected{side}"] and row[f"bus{side}_id"])
        joinable = self.configured.get(row[f"bus_breaker_bus{side}_id"], {}).get("bus_id")
        bus = row[f"bus{side}_id"] or joinable
        bus = bus or self.node(f"{level}/disconnected", out_of_service=True).id
        return _End(bus, self.levels[level]["nominal_v"], connected)

    def number(self, id: str, row: dict[str, Any], column: str, live: bool) -> float:
        """Electrical data that is missing stops only the questions that need it."""
        value: float = row[column]
        if math.isfinite(value):
            return value
        if live and len(self.network.electrical_faults) < 20:
            self.network.electrical_faults.append(f'{column} of "{id}" is {value}; set it')
        return 0

    def rate(self, edge: v1.Edge, sides: dict[tuple[str, str], float], nameplate: float) -> None:
        """The least permanent limit of the sides, and likewise of their first temporary ones."""
        normal = emergency = math.inf
        for side, kilovolts in sides.items():
            for kind, by_seconds in self.limits.get(side, {}).items():
                scale = math.sqrt(3) * kilovolts / 1000 if kind == "CURRENT" else 1
                permanent = by_seconds.get(-1, math.inf)
                temporary = [v for s, v in by_seconds.items() if s >= 0 and v < NO_LIMIT]
                normal = min(normal, scale * permanent)
                emergency = min(emergency, scale * min(temporary, default=permanent))
        edge.capacity = _limit(nameplate if normal >= NO_LIMIT and nameplate > 0 else normal)
        if _limit(emergency) > edge.capacity and normal < NO_LIMIT:
            edge.emergency_capacity = _limit(emergency)
        if math.isinf(edge.capacity) and not edge.out_of_service:
            self.noted["unrated"].append(edge.id)

    def branch(self, id: str, label: str, a: _End, b: _End, kind: Any, ohms: float) -> v1.Edge:
        """`ohms` over the product of the two nominal voltages is the reactance on 1 MVA."""
        return self.edge(
            id,
            a.node,
            b.node,
            a.connected and b.connected,
            label=label,
            kind=kind,
            undirected=True,
            reactance=ohms * BASE_MVA / (a.kilovolts * b.kilovolts),
        )

    def add_buses(self) -> None:
        places = self.extension("substationPosition")
        names = {row["bus_id"]: row["name"] or id for id, row in reversed(self.configured.items())}
        slacks = {row["bus_id"] for row in self.extension("slackTerminal").values()}
        for id, row in self.buses.items():
            label = row["name"] or names.get(id, id)
            node = self.node(id, label="" if label == id else label, reference=id in slacks)
            if place := places.get(self.levels[row["voltage_level_id"]]["substation_id"]):
                node.position.CopyFrom(
                    v1.Position(x=place["longitude"], y=place["latitude"], geographic=True)
                )

    def add_lines_and_transformers(self) -> None:
        for table, kind in (("lines", LINE), ("2_windings_transformers", TRANSFORMER)):
            for id, row in self.table(table):
                a, b = self.end(row, "1"), self.end(row, "2")
                ohms = row["x"] if kind == LINE else row["x_at_current_tap"] / row["rho"]
                edge = self.branch(id, row["name"], a, b, kind, ohms)
                edge.phase_shift = 0 - row.get("alpha", 0)
                sides = {(id, "1"): a.kilovolts, (id, "2"): b.kilovolts}
                self.rate(edge, sides, row.get("rated_s", 0))

    def add_three_windings(self) -> None:
        for id, row in self.table("3_windings_transformers"):
            ends = {side: self.end(row, side) for side in "123"}
            live = any(end.connected for end in ends.values())
            self.node(id, label=row["name"], kind=v1.NODE_KIND_STAR, out_of_service=not live)
            star = _End(id, row["rated_u0"], live)
            for side, end in ends.items():
                ohms = row[f"x{side}_at_current_tap"] / row[f"rho{side}"]
                edge = self.branch(f"{id}/{side}", row["name"], end, star, TRANSFORMER, ohms)
                edge.phase_shift = 0 - row[f"alpha{side}"]
                self.rate(edge, {(id, side): end.kilovolts}, row[f"rated_s{side}"])

    def add_boundaries(self) -> None:
        """A tie line is two boundary lines in series. One on its own ends in a load."""
        halves = dict(self.table("boundary_lines"))
        for id, row in self.table("tie_lines"):
            ids = [row["boundary_line1_id"], row["boundary_line2_id"]]
            first, second = (halves.pop(half) for half in ids)
            a, b = self.end(first), self.end(second)
            edge = self.branch(id, row["name"], a, b, LINE, first["x"] + second["x"])
            self.rate(edge, {(ids[0], ""): a.kilovolts, (ids[1], ""): b.kilovolts}, 0)
        generation = dict(self.table("boundary_lines_generation"))
        for id, row in halves.items():
            near = self.end(row)
            far = near._replace(node=f"{id}/boundary")
            self.node(far.node, label=row["pairing_key"], out_of_service=not far.connected)
            edge = self.branch(id, row["name"], near, far, LINE, row["x"])
            self.rate(edge, {(id, ""): near.kilovolts}, 0)
            self.add_load(f"{id}/load", "", far, _or_zero(row["p0"]))
            if unit := generation.get(id):
                self.add_generator(f"{id}/generator", "", far, unit)

    def add_dc_lines(self) -> None:
        stations = dict(self.table("vsc_converter_stations"))
        stations |= dict(self.table("lcc_converter_stations"))
        ranges = self.extension("hvdcOperatorActivePowerRange")
        droops = self.extension("hvdcAngleDroopActivePowerControl")
        for id, row in self.table("hvdc_lines"):
            first, second = (stations[row[f"converter_station{side}_id"]] for side in "12")
            a, b = self.end(first), self.end(second)
            live = a.connected and b.connected
            ahead, back = (
                _limit(min(row["max_p"], ranges.get(id, {}).get(f"opr_from_{way}", math.inf)))
                for way in ("cs1_to_cs2", "cs2_to_cs1")
            )
            if live and self.emulates_ac(droops.get(id), a, b):
                droop = droops[id]["droop"]
                ohms = a.kilovolts * b.kilovolts / math.degrees(droop)
                edge = self.branch(id, row["name"], a, b, LINE, ohms)
                edge.capacity, edge.phase_shift = min(ahead, back), -droops[id]["p0"] / droop
                self.noted["emulating"].append(id)
                continue
            sent = self.number(id, row, "target_p", live)
            forwards = row["converters_mode"].startswith("SIDE_1_RECTIFIER")
            self.add_dc_link(id, row["name"], a, b, (ahead, back), sent if forwards else -sent)
            if live:
                rectifier, inverter = (first, second) if forwards else (second, first)
                power = sent * (1 - rectifier["loss_factor"] / 100)
                power -= row["r"] * (power / row["nominal_v"]) ** 2
                received = power * (1 - inverter["loss_factor"] / 100)
                self.nodes[(b if forwards else a).node].shunt += sent - received

    def emulates_ac(self, control: dict[str, Any] | None, a: _End, b: _End) -> bool:
        areas = {self.buses[end.node]["synchronous_component"] for end in (a, b)}
        return bool(control and control["enabled"] and control["droop"] > 0 and len(areas) == 1)

    def add_dc_link(
        self, id: str, label: str, a: _End, b: _End, limits: tuple[float, float], power: float
    ) -> None:
        live = a.connected and b.connected
        link: dict[str, Any] = {"label": label, "kind": v1.EDGE_KIND_DC_LINK}
        both: dict[str, Any] = {"capacity": max(limits), "undirected": True, "scheduled": power}
        if limits[0] == limits[1]:
            self.edge(id, a.node, b.node, live, **both, **link)
            return
        self.node(id, label=label, kind=v1.NODE_KIND_STAR, out_of_service=not live)
        self.edge(f"{id}/1", a.node, id, live, **both, **link)
        self.edge(f"{id}/2", id, b.node, live, capacity=limits[0], scheduled=max(power, 0), **link)
        self.edge(f"{id}/3", b.node, id, live, capacity=limits[1], scheduled=max(-power, 0), **link)

    def add_load(self, id: str, label: str, at: _End, power: float) -> v1.Edge | None:
        if power == 0:
            return None
        if power < 0 and at.connected:
            self.noted["supplying"].append(id)
        ends = (at.node, "LOAD") if power > 0 else ("GEN", at.node)
        edge = self.edge(id, *ends, at.connected, label=label, kind=v1.EDGE_KIND_LOAD)
        edge.capacity, edge.probability = _limit(abs(power)), 1
        return edge

    def add_generator(self, id: str, label: str, at: _End, row: dict[str, Any]) -> None:
        output = self.number(id, row, "target_p", at.connected)
        most = max(output, 0) if math.isnan(row["max_p"]) else row["max_p"]
        least = _or_zero(row["min_p"])
        if most <= 0 and (load := self.add_load(id, label, at, max(-least, -most))):
            load.scheduled = -output
            if at.connected:
                self.noted["dispatchable"].append(id)
            return
        edge = self.edge(id, "GEN", at.node, at.connected, label=label, kind=v1.EDGE_KIND_GENERATOR)
        edge.capacity, edge.scheduled, edge.minimum = _limit(most), output, max(least, 0)

    def add_injections(self) -> None:
        for id, row in self.table("generators"):
            self.add_generator(id, row["name"], self.end(row), row)
        for id, row in self.table("loads"):
            at = self.end(row)
            if math.isnan(row["p0"]) and at.connected:
                raise InvalidArgument(f'the load "{id}" has no p0; set it, or add the SSH profile')
            self.add_load(id, row["name"], at, _or_zero(row["p0"]))
        for id, row in self.buses.items():
            self.add_load(f"{id}/load", "", _End(id, 0, True), _or_zero(row["fictitious_p0"]))
        for id, row in self.table("shunt_compensators"):
            if row["connected"] and _or_zero(row["g"]):
                self.noted["leaking"].append(id)
        for id, row in self.table("batteries"):
            if (at := self.end(row)).connected:
                self.nodes[at.node].shunt -= self.number(id, row, "target_p", True)
                self.noted["storing"].append(id)

    def report(self) -> None:
        for key, what, sentence in (
            ("unrated", "branch", "no rating, so no limit, on {}"),
            ("supplying", "negative load", "{} taken as supply that never fails"),
            ("dispatchable", "dispatchable load", "{} taken at full size"),
            ("leaking", "shunt", "as in PowSyBl's DC flow, the conductance of {} is left out"),
            ("emulating", "DC line", "{} in AC emulation taken as a line that does not saturate"),
        ):
            if self.noted[key]:
                self.network.assumptions.append(sentence.format(_some(self.noted[key], what)))
        if self.noted["storing"]:
            self.warnings.append(
                "storage is ignored as supply and as load; only flows at the schedule count the "
                f"target_p of {_some(self.noted['storing'], 'unit')}"
            )
        if nodes := list(self.source.get_dc_nodes().index):
            self.warnings.append(f"the detailed DC grid is ignored: {_some(nodes, 'DC node')}")

    def run(self) -> tuple[v1.Network, list[str]]:
        if not self.buses:
            raise InvalidArgument("the pypowsybl network has no buses; connect its equipment")
        self.add_buses()
        self.add_lines_and_transformers()
        self.add_three_windings()
        self.add_boundaries()
        self.add_dc_lines()
        self.add_injections()
        for terminal in ("GEN", "LOAD"):
            self.node(terminal, kind=v1.NODE_KIND_GRID_TERMINAL)
        self.report()
        return self.network, self.warnings


def to_network(source: Any) -> tuple[v1.Network, list[str]]:
    """The grid in the network's working variant, and warnings. The network is left as it was."""
    if not hasattr(source, "get_voltage_levels"):
        raise TypeError(f"cannot read a network from pypowsybl's {type(source).__name__}")
    per_unit, source.per_unit = source.per_unit, False
    try:
        return _Converter(source).run()
    finally:
        source.per_unit = per_unit


def read_file(path: str | os.PathLike[str]) -> Any | None:
    """The pypowsybl network in a file that only PowSyBl reads. None for any other file."""
    file = Path(path).expanduser()
    if file.suffix.lower() not in ENDINGS:
        return None
    file.stat()
    try:
        pypowsybl = importlib.import_module("pypowsybl")
    except ImportError as error:
        message = f"{file.name} is read by pypowsybl; install sureflow[powsybl]"
        raise InvalidArgument(message) from error
    try:
        return pypowsybl.network.load(str(file))
    except pypowsybl.PyPowsyblError as error:
        raise InvalidArgument(f"{file.name}: {error}") from error
