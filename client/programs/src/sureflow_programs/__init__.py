"""The programs sureflow and sureflow-server, which the package `sureflow` starts by itself."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn


def path(name: str) -> Path:
    return Path(__file__).resolve().parent / "bin" / name


def _become(name: str) -> NoReturn:
    # Python ignores these, and a program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    os.execv(path(name), [name, *sys.argv[1:]])


def command_line() -> NoReturn:
    _become("sureflow")


def server() -> NoReturn:
    _become("sureflow-server")
