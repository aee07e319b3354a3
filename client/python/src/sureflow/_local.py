"""A Client that owns a server on this machine."""

import os
from typing import Any

from sureflow._client import Client
from sureflow._process import ServerProcess


class LocalServer(Client):
    def __init__(self, process: ServerProcess, **settings: Any) -> None:
        self._process = process
        self._guard = process.guard
        try:
            super().__init__(process.address, **settings)
        except BaseException:
            process.stop()
            raise

    def close(self) -> None:
        super().close()
        self._process.stop()

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy calls the same server, and does not own it.
        state = {"address": self.address, "_connection": self._connection}
        return object.__new__, (Client,), state


def local(*flags: str, program: str | os.PathLike[str] | None = None, **settings: Any) -> Client:
    """Starts sureflow-server on a free loopback port, and returns its Client.

    The server stops at the end of the `with` block, at `close()`, or when Python ends.

    Args:
        flags: For the server, such as "--workers", "4".
        program: Its path. The default is $SUREFLOW_SERVER_PROGRAM, or else the one that came in a
            wheel, or else the one on the PATH.
        settings: For the Client.
    """
    return LocalServer(ServerProcess(*flags, program=program), **settings)
