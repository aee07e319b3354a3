"""Serializes a caller's data in a format that ImportNetwork reads. Nothing is interpreted here."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from google.protobuf import json_format

from sureflow import v1
from sureflow._fields import fill
from sureflow.errors import InvalidArgument

PROFILE = "ieee-rts"
PYPSA_SERIES = ("p_set", "p_max_pu", "p_min_pu", "s_max_pu", "efficiency")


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
    text: str = frame.to_csv(
        index=named or holds_ids, index_label=None if named else "id", float_format=_number_text
    )
    return text.encode()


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
    text: bytes = ElementTree.tostring(root, encoding="utf-8")
    return text


def _file(source: Any, role: str) -> v1.File:
    if isinstance(source, v1.File):
        return source
    if isinstance(source, bytes):
        return v1.File(name=role, content=source)
    if isinstance(source, str | os.PathLike):
        name = os.fsencode(source).decode(errors="replace")
        return v1.File(name=name, content=Path(source).read_bytes())
    if _is_from("pandas", source) and hasattr(source, "columns"):
        return v1.File(name=f"the {role} DataFrame", content=_csv(source))
    raise TypeError(f"cannot read the {role} from a {type(source).__name__}")


def _pypsa_file(path: Path) -> v1.File:
    """A solved network's result series are large, and the reader needs only their names."""
    _, dash, series = path.stem.partition("-")
    return (
        v1.File(name=path.name) if dash and series not in PYPSA_SERIES else _file(path, "network")
    )


def _main(source: Any) -> v1.ImportNetworkRequest:
    if isinstance(source, v1.ImportNetworkResponse):
        source = source.network
    if isinstance(source, v1.Network):
        content = json_format.MessageToJson(source, indent=None).encode()
        return v1.ImportNetworkRequest(name="network", content=content, format=v1.FILE_FORMAT_JSON)
    if _is_from("networkx", source):
        return v1.ImportNetworkRequest(name="the graph", content=_graphml(source))
    if _is_from("pandapower", source):
        import pandapower

        return v1.ImportNetworkRequest(name="the net", content=pandapower.to_json(source).encode())
    if isinstance(source, str | os.PathLike) and Path(source).is_dir():
        if not (Path(source) / "buses.csv").exists():
            raise InvalidArgument(f"{source} has no buses.csv; name a file, or a PyPSA folder")
        files = [_pypsa_file(path) for path in sorted(Path(source).glob("*.csv"))]
        return v1.ImportNetworkRequest(files=files, format=v1.FILE_FORMAT_PYPSA)
    file = _file(source, "network")
    return v1.ImportNetworkRequest(name=file.name, content=file.content, columns=file.columns)


def import_request(source: Any, options: Mapping[str, Any]) -> v1.ImportNetworkRequest:
    request = _main(source)
    rest = dict(options)
    if isinstance(rest.get("outages"), str) and rest["outages"] == PROFILE:
        rest["outage_profile"] = rest.pop("outages")
    tables = {role: rest[role] for role in ("nodes", "outages") if rest.get(role) is not None}
    written = [_is_from("pandas", table) for table in (source, *tables.values())]
    if all(written):
        request.decimal_mark = v1.DECIMAL_MARK_POINT
    fill(request, rest | {role: _file(table, role) for role, table in tables.items()})
    return request
