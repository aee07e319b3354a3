"""Serializes a caller's data in a format that ImportNetwork reads. Nothing is interpreted here."""

import copy
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from sureflow import _powsybl, v1
from sureflow._fields import fill, refuse, several, text
from sureflow.errors import InvalidArgument

PROFILE = "ieee-rts"
PERIOD_HEADINGS = ("period", "name", "time", "hour", "snapshot")
PYPSA_SERIES = ("p_set", "p_max_pu", "p_min_pu", "s_max_pu", "efficiency")

_INSTEAD_OF_A_PATH = {
    "outages": f' (the one profile is "{PROFILE}")',
    "list": " (put a single outage in a Python list)",
}


def _is_from(library: str, value: object) -> bool:
    """Recognises an optional library's objects without importing it."""
    return any(kind.__module__.partition(".")[0] == library for kind in type(value).__mro__)


def _number_text(value: float) -> str:
    # pandas makes floats of ids, and "7.0" would name another node than "7".
    return repr(float(value)).removesuffix(".0")


def _csv(frame: Any) -> bytes:
    named = any(name is not None and name not in frame.columns for name in frame.index.names)
    # An index of integers may be what is left of a row count, so it needs a name to be read.
    holds_ids = frame.index.inferred_type == "string" and "id" not in frame.columns
    written: str = frame.to_csv(
        index=named or holds_ids, index_label=None if named else "id", float_format=_number_text
    )
    return written.encode()


def _periods_csv(frame: Any) -> bytes:
    """The first column names the period: the index, unless that only counts rows beside a name."""
    first = frame.iloc[:, 0] if len(frame.columns) else None
    counts_rows = frame.index.inferred_type == "integer" and frame.index.name is None
    named_by_column = first is not None and (
        first.dtype.kind not in "fiub" or str(first.name).lower() in PERIOD_HEADINGS
    )
    if frame.index.nlevels > 1:
        frame = frame.set_axis([" ".join(map(str, levels)) for levels in frame.index])
    written: str = frame.to_csv(
        index=not (counts_rows and named_by_column),
        index_label="period",
        float_format=_number_text,
    )
    return written.encode()


def _graphml(graph: Any) -> bytes:
    """NetworkX's own writer refuses None, NumPy's booleans and the usual `pos` pairs."""
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    body = ElementTree.Element(
        "graph", edgedefault="directed" if graph.is_directed() else "undirected"
    )
    keys: dict[tuple[str, str], str] = {}

    def add(tag: str, names: dict[str, str], data: Mapping[Any, Any]) -> None:
        element = ElementTree.SubElement(body, tag, names)
        for name, value in data.items():
            if value is not None and not (isinstance(value, float) and math.isnan(value)):
                key = keys.setdefault((tag, str(name)), f"d{len(keys)}")
                ElementTree.SubElement(element, "data", key=key).text = str(value)

    for node, data in graph.nodes(data=True):
        position = dict(zip("xy", data.get("pos", ()), strict=False))
        add("node", {"id": str(node)}, position | {k: v for k, v in data.items() if k != "pos"})
    for tail, head, data in graph.edges(data=True):
        names = {"source": str(tail), "target": str(head)}
        if "id" in data:
            names["id"] = str(data["id"])
        add("edge", names, {k: v for k, v in data.items() if k != "id"})
    for (tag, name), key in keys.items():
        ElementTree.SubElement(root, "key", {"id": key, "for": tag, "attr.name": name})
    root.append(body)
    ElementTree.indent(root)
    written: bytes = ElementTree.tostring(root, encoding="utf-8")
    return written


def _file(source: Any, role: str) -> v1.File:
    if isinstance(source, v1.File):
        return source
    if isinstance(source, bytes):
        return v1.File(name=role, content=source)
    if isinstance(source, str | os.PathLike):
        name = os.fsencode(source).decode(errors="replace")
        try:
            return v1.File(name=name, content=Path(source).expanduser().read_bytes())
        except FileNotFoundError as error:
            message = f"No such file for the {role}{_INSTEAD_OF_A_PATH.get(role, '')}"
            raise FileNotFoundError(error.errno, message, error.filename) from None
    if _is_from("pandas", source):
        frame = source if hasattr(source, "columns") else source.to_frame()
        content = _periods_csv(frame) if role == "periods" else _csv(frame)
        return v1.File(name=f"the {role} DataFrame", content=content)
    raise TypeError(f"cannot read the {role} from a {type(source).__name__}")


def _outage(members: Any, name: object = None) -> v1.ListedContingency:
    if isinstance(members, v1.ListedContingency):
        return members
    edges = [text("a member of list", member) for member in several(members)]
    if not edges:
        refuse("an outage in list", name or members, "give it at least one member")
    name = " + ".join(edges) if name is None else text("a name in list", name)
    return v1.ListedContingency(name=name, edges=edges)


def _outages(source: Any) -> list[v1.ListedContingency]:
    """From {name: edges}, or from a list of which each item is one edge or several."""
    if isinstance(source, Mapping):
        outages = [_outage(members, name) for name, members in source.items()]
    else:
        outages = [_outage(members) for members in several(source)]
    return outages or refuse("list", source, "name at least one outage, or leave it out")


def _is_table(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike | v1.File) or _is_from("pandas", value)


def _is_profile(value: object) -> bool:
    return isinstance(value, str) and value == PROFILE


def _tables(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _pypsa_file(path: Path) -> v1.File:
    """A solved network's result series are large, and the reader needs only their names."""
    _, dash, series = path.stem.partition("-")
    return (
        v1.File(name=path.name) if dash and series not in PYPSA_SERIES else _file(path, "network")
    )


def _main(source: Any) -> v1.ImportNetworkRequest:
    if isinstance(source, v1.ImportNetworkRequest):
        return copy.deepcopy(source)
    if _is_from("networkx", source):
        return v1.ImportNetworkRequest(name="the graph", content=_graphml(source))
    if _is_from("pandapower", source):
        import pandapower

        return v1.ImportNetworkRequest(name="the net", content=pandapower.to_json(source).encode())
    if isinstance(source, str | os.PathLike) and (folder := Path(source).expanduser()).is_dir():
        if not (folder / "buses.csv").exists():
            raise InvalidArgument(f"{source} has no buses.csv; name a file, or a PyPSA folder")
        files = [_pypsa_file(path) for path in sorted(folder.glob("*.csv"))]
        return v1.ImportNetworkRequest(files=files, format=v1.FILE_FORMAT_PYPSA)
    file = _file(source, "network")
    return v1.ImportNetworkRequest(
        name=file.name, content=file.content, columns=file.columns, sheet=file.sheet
    )


def _as_fields(options: Mapping[str, Any]) -> dict[str, Any]:
    """Reads the tables among the options."""
    fields = dict(options)
    if "outages" in fields:
        tables = _tables(fields.pop("outages"))
        files = [table for table in tables if not _is_profile(table)]
        if len(files) < len(tables):
            fields["outage_profile"] = PROFILE
        if files:
            fields["outages"] = _file(files[0], "outages")
            fields["more_outages"] = [*files[1:], *_tables(fields.get("more_outages", []))]
    for role in ("more_outages", "groups", "states"):
        if role in fields:
            fields[role] = [_file(t, role.removeprefix("more_")) for t in _tables(fields[role])]
    for role in ("nodes", "periods", "list"):
        if role in fields:
            fields[role] = _file(fields[role], role)
    return fields


def _has_our_numbers_only(source: Any, options: Mapping[str, Any]) -> bool:
    """Whether we write every table, so that 1.234 need not be taken for a thousand."""
    roles = ("nodes", "outages", "more_outages", "groups", "states", "periods")
    tables = [table for role in roles for table in _tables(options.get(role, []))]
    ours = [_is_from("pandas", t) for t in (source, *tables) if _is_table(t) and not _is_profile(t)]
    return any(ours) and all(ours)


def _take_ready_made(options: dict[str, Any], file: v1.ImportNetworkResponse) -> None:
    """Moves the periods or the list into `file`, unless they are tables for the server to read."""
    if isinstance(options.get("periods"), v1.Periods):
        file.periods.CopyFrom(options.pop("periods"))
    outages = options.get("list")
    is_series = _is_from("pandas", outages) and not hasattr(outages, "columns")
    if outages is not None and (is_series or not _is_table(outages)):
        file.ClearField("list")
        file.list.extend(_outages(options.pop("list")))


@dataclass
class Portable:
    """An input with its files read, so that it means the same on another machine."""

    # None if `earlier` is the whole result.
    request: v1.ImportNetworkRequest | None
    earlier: v1.ImportNetworkResponse


def portable(source: Any, options: Mapping[str, Any], *, describe: bool = False) -> Portable:
    """`describe` has even a loaded network imported, for the counts in the response."""
    if isinstance(source, Portable):
        return source
    options = {name: value for name, value in options.items() if value is not None}
    if isinstance(source, str | os.PathLike) and (model := _powsybl.read_file(source)) is not None:
        source = model
    if _is_from("pypowsybl", source):
        network, warnings = _powsybl.to_network(source)
        source = v1.ImportNetworkResponse(network=network, warnings=warnings)
    if isinstance(source, v1.Network):
        source = v1.ImportNetworkResponse(network=source)
    if isinstance(source, v1.ImportNetworkResponse):
        if not describe and set(options) <= {"candidates"}:
            return Portable(None, source)
        request = v1.ImportNetworkRequest(network=source.network)
        earlier = v1.ImportNetworkResponse(warnings=source.warnings, list=source.list)
        if source.HasField("periods"):
            earlier.periods.CopyFrom(source.periods)
    else:
        request, earlier = _main(source), v1.ImportNetworkResponse()
    _take_ready_made(options, earlier)
    if _has_our_numbers_only(source, options):
        request.decimal_mark = v1.DECIMAL_MARK_POINT
    fill(request, _as_fields(options))
    return Portable(request, earlier)
