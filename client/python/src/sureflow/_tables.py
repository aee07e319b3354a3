"""Answers as pandas tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from google.protobuf.message import Message

from sureflow import v1
from sureflow._fields import is_repeated
from sureflow.errors import InvalidArgument

if TYPE_CHECKING:
    import pandas


def _is_table(field: Any) -> bool:
    kind = field.message_type
    return is_repeated(field) and kind is not None and not kind.GetOptions().map_entry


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


def frame(rows: list[dict[str, Any]], columns: list[str] | None = None) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise ImportError("tables need pandas; install sureflow[pandas]") from None
    return pandas.DataFrame(rows, columns=columns)


def table(
    message: Message,
    field: str | None = None,
    *,
    network: v1.Network | v1.ImportNetworkResponse | None = None,
) -> "pandas.DataFrame":
    """One of the lists in an answer or a Network, as a DataFrame.

    Args:
        message: An answer, a Network, or any message within them.
        field: The list's name, such as "history". The default is the main one.
        network: Adds `from`, `to` and `capacity` to rows that are about one edge each.
    """
    if isinstance(message, v1.ImportNetworkResponse) and field in (None, "nodes", "edges"):
        message = message.network
    lists: dict[str, Any] = {f.name: f for f in message.DESCRIPTOR.fields if _is_table(f)}
    main = (name for name in ("edges", *lists) if name in lists and name != "history")
    field = field or next(main, "")
    if field not in lists:
        raise InvalidArgument(f"field is {field!r}; use one of {', '.join(lists)}")
    kind = lists[field].message_type
    columns = [name for name, _ in cells(kind, None)]
    rows = [dict(cells(kind, row)) for row in getattr(message, field)]
    if network is not None and "from" not in columns:
        key = "edge" if "edge" in columns else "id" if field == "edges" else None
        if key is None:
            raise InvalidArgument(f"the rows of {field} are not single edges; leave out `network`")
        _add_ends(rows, key, network)
        columns[1:1] = ["from", "to", "capacity"]
    return frame(rows, columns)


def _add_ends(
    rows: list[dict[str, Any]], key: str, source: v1.Network | v1.ImportNetworkResponse
) -> None:
    network = source if isinstance(source, v1.Network) else source.network
    edges = {edge.id or f"e{i}": edge for i, edge in enumerate(network.edges, 1)}
    for row in rows:
        if row[key] not in edges:
            raise InvalidArgument(f"network has no edge {row[key]!r}; pass the one that was asked")
        edge = dict(cells(v1.Edge.DESCRIPTOR, edges[row[key]]))
        row.update({name: edge[name] for name in ("from", "to", "capacity")})
