"""Answers as pandas tables."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from google.protobuf.message import Message
from typing_extensions import Unpack

from sureflow import options, v1
from sureflow._connection import Connection
from sureflow._current import current
from sureflow._fields import check_names, is_map, is_repeated
from sureflow._names import Names
from sureflow._questions import load_on
from sureflow.errors import InvalidArgument

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]

_OF_EACH_OUTAGE = ("overloads", "lost_loads", "changed_flows")


def _is_table(field: Any) -> bool:
    return is_repeated(field) and field.message_type is not None and not is_map(field)


def cells(kind: Any, message: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A message's fields, with nested ones as `gain_lower` and so on. What is unset is None."""
    for field in kind.fields:
        if _is_table(field):
            continue
        unset = message is None or (field.has_presence and not message.HasField(field.name))
        value: Any = None if unset else getattr(message, field.name)
        if is_repeated(field):
            yield prefix + field.name, None if unset else list(value)
        elif field.message_type:
            yield from cells(field.message_type, value, f"{prefix}{field.name}_")
        elif field.enum_type and value in field.enum_type.values_by_number:
            yield prefix + field.name, field.enum_type.values_by_number[value].name
        else:
            yield prefix + field.name, value


def frame(rows: list[Row], columns: list[str] | None = None) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise ImportError("tables need pandas; install sureflow[pandas]") from None
    return pandas.DataFrame(rows, columns=columns)


def _main_list(message: Any, lists: Mapping[str, Any]) -> str:
    if isinstance(message, v1.SolveResponse) and message.physics == v1.PHYSICS_DC:
        return "set_points"
    preferred = ("periods", "contingencies", "edges", *lists)
    return next((name for name in preferred if name in lists and name != "history"), "")


def _rows(field: Any, items: Iterable[Any]) -> tuple[list[str], list[Row]]:
    kind = field.message_type
    return [name for name, _ in cells(kind, None)], [dict(cells(kind, item)) for item in items]


def _of_each_outage(answer: v1.OverloadsResponse, name: str) -> tuple[list[str], list[Row]]:
    """One list of all the outages, end to end."""
    field = v1.OutageOverloads.DESCRIPTOR.fields_by_name[name]
    rows = [
        {"outage": outage.name, **row}
        for outage in answer.contingencies
        for row in _rows(field, getattr(outage, name))[1]
    ]
    return ["outage", *_rows(field, [])[0]], rows


def _add_loadings(rows: list[Row], columns: list[str]) -> None:
    """Beside each rating, the flows as shares of it."""
    for rating in [name for name in columns if name.endswith("rating")]:
        prefix = rating.removesuffix("rating")
        for when in ("", "_before"):
            flow, loading = f"{prefix}flow{when}", f"{prefix}loading{when}"
            if flow in columns:
                columns.insert(columns.index(rating) + 1, loading)
                for row in rows:
                    row[loading] = abs(row[flow]) / row[rating] if row[rating] else None


def _add_ends(rows: list[Row], key: str, names: Names) -> list[str]:
    """Returns the new columns."""
    labels = ["from_label", "to_label"] if names.labels else []
    for row in rows:
        if row.get("is_group"):
            continue
        if row[key] not in names.edges:
            raise InvalidArgument(f"network has no edge {row[key]!r}; pass the one that was asked")
        edge = names.edges[row[key]]
        row.update({"from": getattr(edge, "from"), "to": edge.to})
        row.setdefault("capacity", edge.capacity if edge.HasField("capacity") else None)
        row.update({name: names.labels.get(row[name.removesuffix("_label")]) for name in labels})
    return ["from", "to", *labels, "capacity"]


def _add_places(rows: list[Row], columns: list[str], field: str, names: Names) -> None:
    if "from" in columns:
        return
    if "edge" in columns or (field == "edges" and "id" in columns):
        key = "edge" if "edge" in columns else "id"
        added = [name for name in _add_ends(rows, key, names) if name not in columns]
        columns[columns.index(key) + 1 : columns.index(key) + 1] = added
    elif "edges" in columns:
        for row in rows:
            row["outage"] = names.outage(row["edges"], row.get("nodes", ()), row.get("groups", ()))
        columns.insert(columns.index("edges"), "outage")
    else:
        raise InvalidArgument(f"the rows of {field} are not about edges; leave out network=")


def table_on(
    connection: Connection | None,
    message: Any,
    field: str | None,
    network: options.Source | None,
    how: Mapping[str, Any],
) -> "pandas.DataFrame":
    if not isinstance(message, Message):
        raise TypeError(f"table() takes an answer or a Network, not a {type(message).__name__}")
    check_names("table", how, options.Reading.__annotations__)
    if network is None and how:
        raise InvalidArgument(f"{next(iter(how))} says how to read a network; pass network= too")
    if isinstance(message, v1.ImportNetworkResponse) and field in (
        None,
        "nodes",
        "edges",
        "groups",
    ):
        message = message.network
    lists: dict[str, Any] = {f.name: f for f in message.DESCRIPTOR.fields if _is_table(f)}
    field = field or _main_list(message, lists)
    if field in lists:
        columns, rows = _rows(lists[field], getattr(message, field))
    elif isinstance(message, v1.OverloadsResponse) and field in _OF_EACH_OUTAGE:
        columns, rows = _of_each_outage(message, field)
    else:
        known = [*lists, *_OF_EACH_OUTAGE * isinstance(message, v1.OverloadsResponse)]
        raise InvalidArgument(f"field is {field!r}; use one of {', '.join(known)}")
    _add_loadings(rows, columns)
    if network is not None:
        if how or not isinstance(network, v1.Network | v1.ImportNetworkResponse):
            network = load_on(connection or current(), network, how)
        names = Names(network if isinstance(network, v1.Network) else network.network)
        _add_places(rows, columns, field, names)
    return frame(rows, columns)


def table(
    message: Message,
    field: str | None = None,
    *,
    network: options.Source | None = None,
    **how: Unpack[options.Reading],
) -> "pandas.DataFrame":
    """One of the lists in an answer or a Network, as a DataFrame.

    Args:
        message: An answer, a Network, or any message within them.
        field: The list's name, such as "history". The default is the main one.
        network: Any input. Adds `from`, `to`, their labels if there are any, and `capacity` to rows
            that are about one edge each, and `outage` to those that are about several.
        how: The options of `load` for `network`.
    """
    return table_on(None, message, field, network, how)
