"""The process of a server on this machine, which never outlives its owner."""

import collections
import contextlib
import json
import os
import queue
import signal
import subprocess
import threading
import weakref
from typing import IO

from sureflow import _programs
from sureflow.errors import Unavailable

START_SECONDS = 60
STOP_SECONDS = 10

# Stops the server at a line or the end of standard input, so also when Python is killed.
_GUARD = '"$@" </dev/null & exec 2>/dev/null; read -r _; kill $!; wait'


def _follow(log: IO[bytes], started: queue.SimpleQueue[int | str]) -> None:
    """Reports the port, or else the log's last lines. Reads on, so that the pipe never fills."""
    last: collections.deque[bytes] = collections.deque(maxlen=5)
    with log:
        for line in log:
            last.append(line)
            with contextlib.suppress(ValueError, TypeError, KeyError):
                event = json.loads(line)
                if event["event"] == "listening":
                    started.put(int(event["port"]))
                    break
        while log.read(1 << 16):
            pass
    started.put(b"".join(last).decode(errors="replace").strip())


class ServerProcess:
    """A running sureflow-server on a free loopback port."""

    def __init__(self, *flags: str, program: str | os.PathLike[str] | None = None) -> None:
        own = ["--listen", "127.0.0.1:0", "--log-format", "json", "--log-level", "info"]
        self.guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "sureflow-guard", _programs.server(program), *own, *flags],
            bufsize=0,  # A buffer has a lock, which a fork could catch while it is held.
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            start_new_session=True,  # Interrupting a notebook's cell must not stop the server.
        )
        _running.add(self)
        try:
            self.address = f"127.0.0.1:{self._port()}"
        except BaseException:
            self.stop()
            raise

    def _port(self) -> int:
        started: queue.SimpleQueue[int | str] = queue.SimpleQueue()
        self._log = threading.Thread(target=_follow, args=(self.guard.stderr, started), daemon=True)
        self._log.start()
        try:
            port = started.get(timeout=START_SECONDS)
        except queue.Empty:
            port = f"it named no port in {START_SECONDS} s"
        if isinstance(port, str):
            raise Unavailable(f"sureflow-server did not start: {port}")
        return port

    @property
    def alive(self) -> bool:
        """The log ends when the server does."""
        return self._log.is_alive()

    def stop(self) -> None:
        assert self.guard.stdin is not None
        if self.guard.stdin.closed:
            return
        with contextlib.suppress(BrokenPipeError), self.guard.stdin as pipe:
            pipe.write(b"\n")
        try:
            self.guard.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(self.guard.pid, signal.SIGKILL)  # The guard and the server are all its group.
            self.guard.wait()

    def disown(self) -> None:
        """In a forked child, which must neither stop its parent's server nor keep it alive."""
        assert self.guard.stdin is not None
        self.guard.stdin.close()
        self.guard.returncode = 0


_running: "weakref.WeakSet[ServerProcess]" = weakref.WeakSet()


def _disown_all() -> None:
    for process in _running:
        process.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
