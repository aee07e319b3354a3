"""Runs sureflow's programs and haproxy on loopback, for tests and benchmarks."""

import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("SUREFLOW_BUILD", ROOT / "build"))


def command_for(program: str, *arguments: object, ulimit: str = "") -> list[str]:
    """`ulimit` is the shell's, such as "-v 500000"."""
    shell = ["sh", "-c", f'ulimit {ulimit} && exec "$@"', "sh"] if ulimit else []
    return [*shell, str(BUILD / program), *map(str, arguments)]


def run(program: str, *arguments: object, ulimit: str = "") -> subprocess.CompletedProcess[str]:
    command = command_for(program, *arguments, ulimit=ulimit)
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def wait_until(holds: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 30
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited 30 s for {what}")
        time.sleep(0.02)


def serving(address: str) -> bool:
    return run("sureflow", "health", "--server", address).returncode == 0


class Server:
    """A sureflow-server that is ready for calls, and is killed at the end of a `with`."""

    def __init__(
        self, *flags: object, port: int = 0, env: dict[str, str] | None = None, ulimit: str = ""
    ) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name) / "log"
        command = command_for(
            "sureflow-server", "--listen", f"127.0.0.1:{port}", *flags, ulimit=ulimit
        )
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stderr=log, env=os.environ | (env or {}))
        wait_until(lambda: self.process.poll() is not None or self.events("listening"), "a server")
        if self.process.poll() is not None:
            raise RuntimeError(self.log())
        self.settings = self.events("listening")[0]
        self.port: int = self.settings["port"]
        self.address = f"127.0.0.1:{self.port}"

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop(signal.SIGKILL)
        self._folder.cleanup()

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        """Returns the exit status."""
        self.process.send_signal(how)
        return self.process.wait(timeout=60)

    def log(self) -> str:
        return self._log.read_text()

    def events(self, name: str) -> list[dict[str, Any]]:
        whole_lines = self.log().split("\n")[:-1]
        entries = [json.loads(line) for line in whole_lines if line.startswith("{")]
        return [entry for entry in entries if entry["event"] == name]

    def metrics(self) -> dict[str, float]:
        url = f"http://127.0.0.1:{self.settings['metrics_port']}/metrics"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(url, timeout=30) as reply:
            lines = reply.read().decode().splitlines()
        pairs = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name: float(value) for name, value in pairs}

    def megabytes(self, field: str = "VmRSS") -> float:
        """Resident memory now, or with VmHWM at its peak."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6


@contextmanager
def haproxy(first: Server, second: Server) -> Iterator[str]:
    """Runs the shipped configuration before two replicas, and yields its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    env = os.environ | {"LISTEN": address, "REPLICA_A": first.address, "REPLICA_B": second.address}
    command = ["haproxy", "-q", "-db", "-f", str(ROOT / "deploy/compose/haproxy.cfg")]
    with subprocess.Popen(command, env=env) as process:
        try:
            wait_until(lambda: serving(address), "haproxy")
            yield address
        finally:
            process.kill()
