"""The server that the package starts by itself, and servers that freeze or drop a call."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc
import pytest
from support import BUILD, GRID, is_running, run, wait_until

import sureflow
from sureflow import Client, v1

File = v1.ImportNetworkResponse

PRELUDE = f"""
import multiprocessing, os, signal, sys, time
from concurrent.futures import ThreadPoolExecutor
import sureflow
from sureflow._current import own_server

def ask(_=None):
    assert sureflow.solve({str(GRID)!r}, deadline=100).flow_value == 2300
    guard = own_server._running[0].guard.pid
    return int(open(f"/proc/{{guard}}/task/{{guard}}/children").read())
"""


def servers_of(script: str) -> list[int]:
    """Runs a script that prints the ids of server processes, which must end with it."""
    pids = [int(word) for word in run(sys.executable, "-c", PRELUDE + script).split()]
    wait_until(lambda: not any(map(is_running, pids)))
    return pids


@pytest.mark.parametrize("ending", ["", "os._exit(0)"])
def test_threads_share_one_server_which_ends_with_python(ending: str) -> None:
    pids = servers_of(f"print(*ThreadPoolExecutor(4).map(ask, range(8)), flush=True)\n{ending}")
    assert len(pids) == 8 and len(set(pids)) == 1


def test_a_server_that_died_is_replaced() -> None:
    first, second = servers_of("""
print(first := ask())
os.kill(first, signal.SIGKILL)
own_server._running[0]._log.join()
print(ask())
""")
    assert first != second


def test_a_forked_child_leaves_its_parents_server_alone() -> None:
    before, child, after = servers_of(f"""
print(ask(), flush=True)
shared = sureflow.local()
shared.solve({str(GRID)!r})
if os.fork() == 0:
    print(ask(), flush=True)
    assert shared.solve({str(GRID)!r}, deadline=100).flow_value == 2300
    shared.close()
    sys.exit()
assert os.wait()[1] == 0
assert shared.solve({str(GRID)!r}).flow_value == 2300
print(ask())
""")
    assert before == after != child


def test_a_pool_of_forked_workers() -> None:
    pids = servers_of("""
print(ask(), flush=True)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*pool.map(ask, range(4)))
""")
    assert len(pids) == 5 and pids[0] not in pids[1:]


def test_an_open_client_is_used_instead() -> None:
    script = f"with sureflow.local(): sureflow.solve({str(GRID)!r})\nprint(own_server._running)"
    assert run(sys.executable, "-c", PRELUDE + script).strip() == "None"


def test_the_programs_of_the_wheel_need_no_path(tmp_path: Path) -> None:
    (tmp_path / "sureflow_programs.py").write_text(f"path = lambda name: f'{BUILD}/{{name}}'")
    script = f"sys.path.append({str(tmp_path)!r})\nask()"
    bare = {"PATH": str(tmp_path), "SUREFLOW_SERVER_PROGRAM": ""}
    run(sys.executable, "-c", PRELUDE + script, **bare)  # type: ignore[arg-type]
    with pytest.raises(AssertionError, match="install the wheel.*sureflow.Client"):
        run(sys.executable, "-c", PRELUDE + "ask()", **bare)  # type: ignore[arg-type]


@pytest.mark.parametrize("streamed", [False, True])
def test_a_frozen_server_ends_the_call(hard: File, grid: File, streamed: bool) -> None:
    with sureflow.local(keepalive=1, retries=1) as server:
        guard = server._guard.pid  # type: ignore[attr-defined]
        pid = int(Path(f"/proc/{guard}/task/{guard}/children").read_text())
        server.solve(grid)
        # Late enough for several pings to have been answered.
        freezer = threading.Timer(3, os.kill, (pid, signal.SIGSTOP))
        freezer.start()
        try:
            with pytest.raises(sureflow.Unavailable):
                if streamed:
                    server.solve.stream(hard, deadline=100).answer()
                else:
                    server.solve(hard, deadline=100)
            assert freezer.finished.is_set()
        finally:
            freezer.join()
            os.kill(pid, signal.SIGCONT)


@pytest.mark.parametrize("how", ["close", "cancel"])
def test_the_callers_own_cancellation_is_not_retried(how: str) -> None:
    arrivals: list[int] = []

    def stall(_: bytes, context: grpc.ServicerContext) -> Any:
        arrivals.append(1)
        wait_until(lambda: not context.is_active())
        yield b""

    method: Any = {"StreamProgress": grpc.unary_stream_rpc_method_handler(stall)}
    handler = grpc.method_handlers_generic_handler("sureflow.v1.SureflowService", method)
    server = grpc.server(ThreadPoolExecutor(2), handlers=[handler])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with Client(f"127.0.0.1:{port}") as client:
            stream = client.solve.stream(v1.Network(), deadline=100)
            wait_until(lambda: arrivals)
            client.close() if how == "close" else stream.cancel()
            with pytest.raises(sureflow.Cancelled):
                stream.answer()
    finally:
        server.stop(None)
    assert arrivals == [1]
