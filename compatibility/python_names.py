"""The facts of the Python package's public names. As a program, prints those of `sureflow`."""

import importlib
import inspect
import json
import os
import re
import subprocess
import sys
import typing
from pathlib import Path
from typing import Any

from release import Facts

MODULES = ["sureflow", "sureflow.dask", "sureflow.errors", "sureflow.options"]


def of_callable(name: str, function: Any) -> Facts:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return {}
    found = {f"{name}()": "callable"}
    needed = 0
    for index, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            found[f"{name}({parameter.kind.description})"] = "taken"
            continue
        found[f"{name}({parameter.name})"] = "taken"
        if parameter.kind != parameter.KEYWORD_ONLY:
            found[f"{name}({parameter.name}) position"] = str(index)
        if parameter.default is parameter.empty:
            needed += 1
        else:
            found[f"{name}({parameter.name}) default"] = repr(parameter.default)
    return found | {
        f"{name}() with {count} arguments": "enough" for count in range(needed, len(parameters) + 1)
    }


def choices(annotation: Any, module: Any) -> list[str]:
    """The strings in an annotation and in its aliases. Not every annotation can be evaluated."""
    text = getattr(annotation, "__forward_arg__", repr(annotation))
    aliases = [getattr(module, word, None) for word in re.findall(r"\w+", text)]
    text += "".join(repr(alias) for alias in aliases if typing.get_args(alias))
    return re.findall(r"""['"]([\w-]+)['"]""", text)


def of_class(name: str, kind: type) -> Facts:
    if typing.is_typeddict(kind):
        found: Facts = {}
        for key, annotation in kind.__annotations__.items():
            found[f"{name}[{key}]"] = "a keyword"
            found |= {
                f"{name}[{key}] {value}": "a choice"
                for value in choices(annotation, inspect.getmodule(kind))
            }
        return found
    found = {f"{name} < {base.__name__}": "a base" for base in kind.__mro__[1:-1]}
    if getattr(kind, "_is_protocol", False):
        return found
    found |= of_callable(name, kind)
    special = {"__enter__", "__exit__", "__iter__", "__next__", "__len__", "__getitem__"}
    for member in {*dir(kind), *getattr(kind, "__annotations__", {})}:
        if (member in special or not member.startswith("_")) and not hasattr(Exception, member):
            found[f"{name}.{member}"] = "a member"
            found |= of_callable(f"{name}.{member}", getattr(kind, member, None))
    return found


def public_names(module: Any) -> list[str]:
    """Without `__all__`: its own classes and its type aliases."""
    own = [
        name
        for name, value in vars(module).items()
        if name[0].isupper()
        and (typing.get_args(value) or getattr(value, "__module__", "") == module.__name__)
    ]
    return list(getattr(module, "__all__", own))


def of_imported_package() -> Facts:
    found: Facts = {}
    for module in map(importlib.import_module, MODULES):
        for member in public_names(module):
            name, value = f"{module.__name__}.{member}", getattr(module, member)
            found[name] = "a name"
            if typing.get_args(value):
                continue
            found |= of_class(name, value) if inspect.isclass(value) else of_callable(name, value)
            if hasattr(value, "stream"):
                found[f"{name}.stream"] = "a member"
    return found


def facts(source: Path) -> Facts:
    """Of the package in the folder `source`, whose stubs must have been generated."""
    env = os.environ | {"PYTHONPATH": str(source)}
    found: Facts = json.loads(subprocess.check_output([sys.executable, __file__], env=env))
    return found


if __name__ == "__main__":
    print(json.dumps(of_imported_package()))
