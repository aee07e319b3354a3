"""A server on this machine that lives as long as its caller needs it."""

import collections
import contextlib
import json
import os
import queue
import shutil
import subprocess
import threading
from typing import IO, Any

from sureflow._client import Client
from sureflow.errors import Unavailable

START_SECONDS = 60

# Stops the server at a line or the end of standard input, so also when Python is killed.
_GUARD = '"$@" </dev/null & exec 2>/dev/null; read -r _; kill $!; wait'


def _find(program: str | os.PathLike[str] | None) -> str:
    name = os.fspath(program or os.environ.get("SUREFLOW_SERVER_PROGRAM") or "sureflow-server")
    path = shutil.which(name)
    if path is None:
        raise Unavailable(
            f"cannot find {name}; install the sureflow package, or name the program in "
            "SUREFLOW_SERVER_PROGRAM"
        )
    return path


def _follow(log: IO[str], started: queue.SimpleQueue[int | str]) -> None:
    """Reports the port, or else the log's last lines. Reads on, so that the pipe never fills."""
    last: collections.deque[str] = collections.deque(maxlen=5)
    with log:
        for line in log:
            last.append(line)
            with contextlib.suppress(ValueError, TypeError, KeyError):
                event = json.loads(line)
                if event["event"] == "listening":
                    started.put(int(event["port"]))
    started.put("".join(last).strip())


class LocalServer(Client):
    """A Client that owns its server."""

    def __init__(self, command: list[str], **settings: Any) -> None:
        self._guard = subprocess.Popen(
            ["sh", "-c", _GUARD, "sureflow-guard", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            errors="replace",
            start_new_session=True,  # Interrupting a notebook's cell must not stop the server.
        )
        try:
            super().__init__(f"127.0.0.1:{self._port()}", **settings)
        except BaseException:
            self._stop()
            raise

    def _port(self) -> int:
        started: queue.SimpleQueue[int | str] = queue.SimpleQueue()
        threading.Thread(target=_follow, args=(self._guard.stderr, started), daemon=True).start()
        try:
            port = started.get(timeout=START_SECONDS)
        except queue.Empty:
            port = f"it named no port in {START_SECONDS} s"
        if isinstance(port, str):
            raise Unavailable(f"sureflow-server did not start: {port}")
        return port

    def _stop(self) -> None:
        assert self._guard.stdin is not None
        if not self._guard.stdin.closed:
            with contextlib.suppress(BrokenPipeError), self._guard.stdin as pipe:
                pipe.write("\n")
        self._guard.wait()

    def close(self) -> None:
        super().close()
        self._stop()

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy calls the same server, and does not own it.
        state = {"address": self.address, "_connection": self._connection}
        return object.__new__, (Client,), state


def local(*flags: str, program: str | os.PathLike[str] | None = None, **settings: Any) -> Client:
    """Starts sureflow-server on a free loopback port, and returns its Client.

    The server stops at the end of the `with` block, at `close()`, or when Python ends.

    Args:
        flags: For the server, such as "--workers", "4".
        program: Its path. The default is $SUREFLOW_SERVER_PROGRAM, or else the one on the PATH.
        settings: For the Client.
    """
    own = ["--listen", "127.0.0.1:0", "--log-format", "json", "--log-level", "info"]
    return LocalServer([_find(program), *own, *flags], **settings)
