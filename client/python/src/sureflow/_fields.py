"""Turns keyword arguments into the fields of a request, and names what is wrong with one."""

import datetime
import difflib
import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NoReturn

from google.protobuf.message import Message

from sureflow import v1
from sureflow._wording import choices
from sureflow.errors import InvalidArgument

LIMITS = ("time_limit", "threads", "memory_bytes")

_SECONDS_IN = {"ms": 1e-3, "s": 1.0, "": 1.0, "m": 60.0, "h": 3600.0}
_MOST_SECONDS = 1e9


def is_repeated(field: Any) -> bool:
    # Protobuf 7 has only the first form, and Protobuf 5 only the second.
    if hasattr(field, "is_repeated"):
        return bool(field.is_repeated)
    return bool(field.label == field.LABEL_REPEATED)


def is_map(field: Any) -> bool:
    return field.message_type is not None and bool(field.message_type.GetOptions().map_entry)


def refuse(name: str, value: object, remedy: str) -> NoReturn:
    raise InvalidArgument(f"{name} is {value!r:.200}; {remedy}") from None


def _hint(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name, known, n=1)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(sorted(known))}"


def check_names(call: str, options: Iterable[str], known: Collection[str]) -> None:
    for name in options:
        if name not in known:
            raise TypeError(f"{call}() has no option {name!r}; {_hint(name, known)}")


def seconds(name: str, value: Any) -> float:
    """Takes a number, a timedelta, or the command line's spelling ("250ms")."""
    amount = math.nan
    if isinstance(value, datetime.timedelta):
        amount = value.total_seconds()
    elif not isinstance(value, str):
        amount = _number(name, value)
    elif match := re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?(ms|s|m|h|)", value.strip()):
        amount = float(match[1]) * _SECONDS_IN[match[2]]
    if not 0 < amount < _MOST_SECONDS:
        refuse(name, value, 'use a positive number of seconds, or text such as "250ms"')
    return amount


def share(name: str, value: Any) -> float:
    """Takes 0.9 or "90%"."""
    if not isinstance(value, str):
        return _number(name, value)
    if not (match := re.fullmatch(r"(\d+\.?\d*) ?%", value.strip())):
        refuse(name, value, 'use a share such as 0.9, or text such as "90%"')
    return float(match[1]) / 100


def _number(name: str, value: Any) -> float:
    try:
        if not isinstance(value, str | bytes):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    refuse(name, value, "use a number")


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, numbers.Real) or value % 1 != 0:
        refuse(name, value, "use a whole number")
    whole = int(value)  # type: ignore[call-overload]
    if not least <= whole <= most:
        refuse(name, value, f"use {least:,} or more" if whole < least else f"use at most {most:,}")
    return int(whole)


def _integer(name: str, field: Any, value: Any) -> int:
    bits = 32 if field.cpp_type in (field.CPPTYPE_INT32, field.CPPTYPE_UINT32) else 64
    if field.cpp_type in (field.CPPTYPE_UINT32, field.CPPTYPE_UINT64):
        return whole_number(name, value, 0, 2**bits - 1)
    return whole_number(name, value, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1)


def _enum(name: str, field: Any, value: Any) -> int:
    """Takes the command line's spelling as well as the proto's."""
    words = choices(field)
    if isinstance(value, str):
        prefix = field.enum_type.values[0].name.removesuffix("UNSPECIFIED")
        number = words.get(value.removeprefix(prefix).lower().replace("_", "-"))
    else:
        known = isinstance(value, numbers.Integral) and value in field.enum_type.values_by_number
        number = int(value) if known else None
    if number is None:
        refuse(name, value, f"use one of {', '.join(words)}")
    return number


def text(name: str, value: Any) -> str:
    """Ids are text in the API, and often numbers in a caller's data."""
    if value is None or isinstance(value, Mapping | list | set):
        refuse(name, value, "use text or a number")
    # pandas makes floats of ids, and "7.0" would name another node than "7".
    written = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    try:
        return value.decode() if isinstance(value, bytes) else written.encode().decode()
    except UnicodeError:
        refuse(name, value, "use valid Unicode")


def _single(name: str, field: Any, value: Any) -> Any:
    if field.message_type:
        return _message(name, field.message_type, value)
    if field.enum_type:
        return _enum(name, field, value)
    if field.type == field.TYPE_STRING:
        return text(name, value)
    if field.type == field.TYPE_BYTES:
        return value if isinstance(value, bytes) else refuse(name, value, "use bytes")
    if field.type == field.TYPE_BOOL:
        if isinstance(value, Iterable) or value not in (True, False):
            refuse(name, value, "use True or False")
        return bool(value)
    if field.type == field.TYPE_DOUBLE:
        return _number(name, value)
    return _integer(name, field, value)


def _message(name: str, kind: Any, value: Any) -> Message:
    if isinstance(value, Message) and value.DESCRIPTOR is kind:
        return value
    if not isinstance(value, Mapping):
        refuse(name, value, f"use a dict with keys among {', '.join(kind.fields_by_name)}")
    for key in value:
        if key not in kind.fields_by_name:
            refuse(name, value, f"it has no key {key!r}; {_hint(str(key), kind.fields_by_name)}")
    message: Message = getattr(v1, kind.name)()
    _fill(message, value, f"{name}.")
    return message


def several(value: Any) -> list[Any]:
    """One value stands for a list of one."""
    one = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
    return [value] if one else list(value)


def _converted(name: str, field: Any, value: Any) -> Any:
    if is_map(field):
        if not hasattr(value, "items"):
            refuse(name, value, "use a dict")
        keys, values = field.message_type.fields
        return {
            _single(f"a key of {name}", keys, key): _single(f"{name}[{key!r}]", values, item)
            for key, item in value.items()
        }
    if is_repeated(field):
        return [_single(f"{name}[{i}]", field, item) for i, item in enumerate(several(value))]
    return _single(name, field, value)


def _fill(message: Any, values: Mapping[str, Any], prefix: str = "") -> None:
    chosen: dict[str, str] = {}
    for name, value in values.items():
        if value is None:
            continue
        field = message.DESCRIPTOR.fields_by_name[name]
        oneof = field.containing_oneof
        if oneof and chosen.setdefault(oneof.name, name) != name:
            first = prefix + chosen[oneof.name]
            raise InvalidArgument(f"{first} and {prefix}{name} exclude each other; pass one")
        message.MergeFrom(type(message)(**{name: _converted(prefix + name, field, value)}))


def fill(request: Any, options: Mapping[str, Any]) -> None:
    """Sets the fields and the limits that `options` names. None leaves a field unset."""
    rest = dict(options)
    if (limit := rest.pop("time_limit", None)) is not None:
        request.limits.time_limit.FromNanoseconds(round(seconds("time_limit", limit) * 1e9))
    if limits := {name: rest.pop(name) for name in LIMITS if name in rest}:
        _fill(request.limits, limits)
    _fill(request, rest)
