"""The server that `sureflow.solve` and the like call."""

import atexit
import os
import threading

from sureflow._connection import Connection, Settings
from sureflow._process import ServerProcess
from sureflow.errors import Unavailable

# The server has one caller, so the caps that protect a shared one would only hinder.
OWN_FLAGS = {"--max-job-time": "24h", "--max-request-bytes": "1GiB", "--max-queue-bytes": "2GiB"}

# The connections of the open `with` blocks, the innermost last.
entered: list[Connection] = []


class OwnServer:
    """Starts on first use, again if it has died, and afresh in a forked child."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._running: tuple[ServerProcess, Connection] | None = None

    def connection(self) -> Connection:
        with self._lock:
            if self._running is None or not self._running[0].alive:
                self.stop()
                process = ServerProcess(*_flags())
                self._running = process, Connection(Settings(process.address))
            return self._running[1]

    def stop(self) -> None:
        if self._running is not None:
            (process, connection), self._running = self._running, None
            connection.close()
            process.stop()


def _flags() -> list[str]:
    """A flag would override the server's variable of the same name."""
    return [
        f"{flag}={value}"
        for flag, value in OWN_FLAGS.items()
        if "SUREFLOW_" + flag.removeprefix("--").upper().replace("-", "_") not in os.environ
    ]


own_server = OwnServer()
atexit.register(own_server.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=own_server.forget)


def current() -> Connection:
    for connection in entered[-1:]:
        return connection
    try:
        return own_server.connection()
    except Unavailable as error:
        raise Unavailable(
            f"{error}. To call a server that runs elsewhere, use `with sureflow.Client(address):`"
        ) from None
