"""Finds the programs sureflow and sureflow-server."""

import importlib
import os
import shutil
from pathlib import Path

from sureflow.errors import Unavailable

SERVER = "sureflow-server"
COMMAND_LINE = "sureflow"
VARIABLE = "SUREFLOW_SERVER_PROGRAM"


def _installed(name: str) -> str | None:
    """The wheel's own copy comes first, since it has this package's version."""
    try:
        programs = importlib.import_module("sureflow_programs")
    except ImportError:
        return shutil.which(name)
    return str(programs.path(name))


def _found(name: str, path: str | None) -> str:
    if path is None:
        raise Unavailable(
            f"cannot find the program {name}; install the wheel sureflow_programs that "
            f"`make package` builds (or git+URL#subdirectory=client/programs), "
            f"or name {SERVER} in {VARIABLE}"
        )
    return path


def server(program: str | os.PathLike[str] | None = None) -> str:
    named = os.fspath(program or os.environ.get(VARIABLE) or "")
    return _found(named or SERVER, shutil.which(named) if named else _installed(SERVER))


def command_line() -> str:
    """The one beside a server that the environment names, or else the installed one."""
    named = shutil.which(os.environ.get(VARIABLE) or "")
    beside = named and shutil.which(Path(named).absolute().with_name(COMMAND_LINE))
    return _found(COMMAND_LINE, beside or _installed(COMMAND_LINE))
