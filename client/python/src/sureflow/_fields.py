"""Turns keyword arguments into the fields of a request."""

from collections.abc import Iterable, Mapping
from typing import Any

from google.protobuf.message import Message

from sureflow.errors import InvalidArgument

LIMITS = ("time_limit", "threads", "memory_bytes")


def is_repeated(field: Any) -> bool:
    # Protobuf 7 has only the first form, and Protobuf 5 only the second.
    if hasattr(field, "is_repeated"):
        return bool(field.is_repeated)
    return bool(field.label == field.LABEL_REPEATED)


def _enum_number(field: Any, value: str) -> int:
    """Takes the command line's spelling ("spea-t") as well as the proto's."""
    values = field.enum_type.values
    prefix = values[0].name.removesuffix("UNSPECIFIED")
    short = {v.name.removeprefix(prefix).lower().replace("_", "-"): v.number for v in values[1:]}
    number: int | None = short.get(value.removeprefix(prefix).lower().replace("_", "-"))
    if number is None:
        raise InvalidArgument(f"{field.name} is {value!r}; use one of {', '.join(short)}")
    return number


def _converted(field: Any, value: Any) -> Any:
    if field.enum_type and isinstance(value, str):
        return _enum_number(field, value)
    if field.type != field.TYPE_STRING:
        return value
    # Ids are text in the API, and often integers in a caller's data.
    if not is_repeated(field):
        return str(value)
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return [str(item) for item in value] if several else [str(value)]


def fill(request: Any, options: Mapping[str, Any]) -> None:
    """Sets the fields that `options` names. None leaves a field unset."""
    fields = request.DESCRIPTOR.fields_by_name
    chosen: dict[str, str] = {}
    for name, value in options.items():
        if value is None:
            continue
        if name not in fields and name not in LIMITS:
            raise TypeError(f"{request.DESCRIPTOR.name} has no option {name!r}")
        oneof = fields[name].containing_oneof if name in fields else None
        if oneof and chosen.setdefault(oneof.name, name) != name:
            raise InvalidArgument(f"{chosen[oneof.name]} and {name} exclude each other; pass one")
        try:
            _set(request, name, value)
        except InvalidArgument:
            raise
        except (TypeError, ValueError, OverflowError, AttributeError) as error:
            raise InvalidArgument(f"{name} is {value!r:.200}: {error}") from None


def _set(request: Any, name: str, value: Any) -> None:
    if name == "time_limit":
        request.limits.time_limit.FromNanoseconds(round(float(value) * 1e9))
    elif name in LIMITS:
        setattr(request.limits, name, value)
    else:
        field = request.DESCRIPTOR.fields_by_name[name]
        part: Message = type(request)(**{name: _converted(field, value)})
        request.MergeFrom(part)
