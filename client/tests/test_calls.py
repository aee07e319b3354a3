"""The Python package's calls, against a real server."""

import math
import pickle
import re
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc
import pytest
from google.protobuf.json_format import MessageToDict, ParseDict
from support import BUILD, EXAMPLES, GRID, ROOT, cli, is_running, run, wait_until

import sureflow
from sureflow import Client, options, v1

File = v1.ImportNetworkResponse
TOKEN = "a-token-for-the-tests-only"
CANDIDATES = EXAMPLES / "candidates.csv"


def figures(answer: Any) -> dict[str, Any]:
    """Without what depends on the clock."""
    timed = ("solveSeconds", "history", "work")
    return {key: value for key, value in MessageToDict(answer).items() if key not in timed}


@pytest.mark.parametrize(
    ("name", "keywords", "flags"),
    [
        ("solve", {"demand": 2300}, "--demand 2300"),
        ("key_edges", {"top": 5, "model": "distribution"}, "--top 5 --model distribution"),
        ("contingencies", {"severity": "risk", "top": 4}, "--by risk --top 4"),
        ("reliability", {"samples": 5000, "seed": 3}, "--samples 5000 --seed 3"),
        ("connectivity", {"terminals": ["Skerry", "Larkhill"]}, "--terminals Skerry,Larkhill"),
        ("design", {"candidates": CANDIDATES}, f"--candidates {CANDIDATES}"),
    ],
)
def test_call_and_stream_equal_the_command_line(
    client: Client, small: Path, name: str, keywords: dict[str, Any], flags: str
) -> None:
    question = getattr(client, name)
    file = small if name == "key_edges" else GRID
    answer = question(file, **keywords)
    printed = cli(name.replace("_", "-"), file, "--server", client.address, *flags.split())
    assert figures(answer) == figures(ParseDict(printed, type(answer)()))
    assert figures(question.stream(file, **keywords).answer()) == figures(answer)


def test_typed_options_of_load_are_the_requests_fields() -> None:
    fields = set(v1.ImportNetworkRequest.DESCRIPTOR.fields_by_name)
    expected = fields - {"network", "limits", "content", "files"}
    assert set(options.Load.__annotations__) == expected | set(options.Call.__annotations__)


@pytest.mark.parametrize("name", v1.StreamProgressRequest.DESCRIPTOR.fields_by_name)
def test_typed_options_are_the_requests_fields(name: str) -> None:
    request = v1.StreamProgressRequest.DESCRIPTOR.fields_by_name[name].message_type
    assert request is not None and hasattr(sureflow, name) and hasattr(Client, name)
    own = set(request.fields_by_name) - {"network", "limits"}
    assert not own & set(options.Reading.__annotations__), "a keyword would mean two things"
    shared = {*options.FlowCall.__annotations__, "snapshots_as_periods"}
    typed = set(getattr(options, request.name.removesuffix("Request")).__annotations__)
    assert typed - shared == own


def test_version_is_the_servers() -> None:
    assert run(BUILD / "sureflow", "--version").split()[-1] == sureflow.__version__


def test_deadline_gives_the_best_answer_so_far(client: Client, hard: File) -> None:
    plan = client.solve(hard, deadline=2)
    assert plan.termination == v1.TERMINATION_TIME_LIMIT
    assert -math.inf < plan.log_reliability < plan.log_reliability_bound


def test_progress_improves_and_a_slow_loop_still_gets_the_answer(
    client: Client, hard: File
) -> None:
    stream = client.solve.stream(hard, deadline=2)
    time.sleep(2.2)
    values = [update.figure.value for update in stream if update.HasField("figure")]
    assert values and values == sorted(values)
    assert stream.answer().log_reliability >= values[-1] - 1e-9


def test_leaving_the_block_cancels_and_frees_the_worker(hard: File, grid: File) -> None:
    with sureflow.local("--workers", "1", "--reserve", "0"):
        with sureflow.solve.stream(hard, time_limit=200) as stream:
            next(stream)
        with pytest.raises(sureflow.Cancelled):
            stream.answer()
        assert sureflow.solve(grid, deadline=100).flow_value == 2300


def test_server_errors_become_exceptions(client: Client, grid: File) -> None:
    with pytest.raises(sureflow.InvalidArgument, match="demand") as caught:
        client.solve(grid, demand=1e6)
    assert caught.value.request_id
    assert pickle.loads(pickle.dumps(caught.value)).request_id == caught.value.request_id
    with pytest.raises(ValueError, match="demand"):
        list(client.solve.stream(grid, demand=1e6))
    with pytest.raises(sureflow.DeadlineExceeded):
        client.solve(grid, deadline=1e-6)


@pytest.mark.parametrize(
    ("keywords", "error", "text"),
    [
        ({"algorithm": "fastest"}, sureflow.InvalidArgument, "use one of auto, spca"),
        ({"beta": "high"}, sureflow.InvalidArgument, "beta is 'high'"),
        ({"time_limit": math.nan}, sureflow.InvalidArgument, "time_limit is nan"),
        ({"time_limit": 0}, sureflow.InvalidArgument, "time_limit"),
        ({"deadline": -1}, sureflow.InvalidArgument, "deadline is -1"),
        ({"target_reliability": 0.5, "target_log_reliability": -1}, ValueError, "exclude"),
        ({"timelimit": 1}, TypeError, "no option 'timelimit'"),
    ],
)
def test_bad_options_are_named(
    client: Client, grid: File, keywords: dict[str, Any], error: type[Exception], text: str
) -> None:
    with pytest.raises(error, match=text):
        client.solve(grid, **keywords)


def test_type_checkers_see_options_and_answers(tmp_path: Path) -> None:
    script = tmp_path / "caller.py"
    script.write_text(
        "import sureflow\n"
        "flow: float = sureflow.Client().solve.stream('a.csv', beta=0.9).answer().flow_value\n"
        "sureflow.solve('a.csv', algorithm='fastest')\n"
        "sureflow.key_edges('a.csv').flows\n"
    )
    command = [sys.executable, "-m", "mypy", str(script)]
    report = subprocess.run(command, cwd=ROOT / "client", capture_output=True, text=True).stdout
    assert re.findall(r"caller.py:(\d+): error", report) == ["3", "4"], report


class Refuser(grpc.GenericRpcHandler):
    """Fails a number of calls, and then answers."""

    def __init__(self, code: grpc.StatusCode, pushback: str | None, failures: int) -> None:
        self.code, self.pushback, self.failures = code, pushback, failures
        self.arrivals: list[float] = []

    def service(self, _: object) -> Any:
        return grpc.unary_unary_rpc_method_handler(self.answer)

    def answer(self, _: bytes, context: grpc.ServicerContext) -> bytes:
        self.arrivals.append(time.monotonic())
        if len(self.arrivals) <= self.failures:
            if self.pushback:
                context.set_trailing_metadata((("grpc-retry-pushback-ms", self.pushback),))
            context.abort(self.code, "not now")
        return v1.SolveResponse(flow_value=7).SerializeToString()


@pytest.mark.parametrize(
    ("code", "pushback", "failures", "calls", "error"),
    [
        (grpc.StatusCode.UNAVAILABLE, None, 2, 3, None),
        (grpc.StatusCode.UNAVAILABLE, None, 9, 3, sureflow.Unavailable),
        (grpc.StatusCode.RESOURCE_EXHAUSTED, "300", 1, 2, None),
        (grpc.StatusCode.RESOURCE_EXHAUSTED, "900000", 1, 1, sureflow.ResourceExhausted),
        (grpc.StatusCode.RESOURCE_EXHAUSTED, None, 1, 1, sureflow.ResourceExhausted),
        (grpc.StatusCode.RESOURCE_EXHAUSTED, "-1", 1, 1, sureflow.ResourceExhausted),
        (grpc.StatusCode.CANCELLED, None, 2, 3, None),
        (grpc.StatusCode.CANCELLED, None, 9, 3, sureflow.Cancelled),
        (grpc.StatusCode.INTERNAL, None, 1, 1, sureflow.SureflowError),
    ],
)
def test_retries_only_what_may_pass_and_within_the_deadline(
    code: grpc.StatusCode, pushback: str | None, failures: int, calls: int, error: Any
) -> None:
    refuser = Refuser(code, pushback, failures)
    server = grpc.server(ThreadPoolExecutor(1), handlers=[refuser])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with Client(f"127.0.0.1:{port}", retries=2):
            if error:
                with pytest.raises(error, match="not now"):
                    sureflow.solve(v1.Network(), deadline=60)
            else:
                assert sureflow.solve(v1.Network(), deadline=60).flow_value == 7
                assert refuser.arrivals[1] - refuser.arrivals[0] >= int(pushback or 0) / 1000
    finally:
        server.stop(None)
    assert len(refuser.arrivals) == calls


def test_a_call_outlasts_a_server_that_starts_late(grid: File) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    servers: list[subprocess.Popen[bytes]] = []
    command = [str(BUILD / "sureflow-server"), "--listen", address]
    starter = threading.Timer(0.3, lambda: servers.append(subprocess.Popen(command)))
    starter.start()
    try:
        with Client(address, retries=30):
            assert sureflow.solve.stream(grid).answer().flow_value == 2300
    finally:
        starter.join()
        servers[0].kill()
        servers[0].wait()


def test_tls_client_certificates_and_tokens(grid: File, tmp_path: Path) -> None:
    cert, key, tokens = tmp_path / "cert.pem", tmp_path / "key.pem", tmp_path / "tokens"
    make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    names = "subjectAltName=IP:127.0.0.1"
    run("openssl", *make.split(), "-addext", names, "-keyout", key, "-out", cert)
    tokens.write_text(f"{TOKEN}\n")
    flags = f"--tls-cert {cert} --tls-key {key} --tls-client-ca {cert} --token-file {tokens}"
    good: dict[str, Any] = {"ca": cert, "cert": cert, "key": key.read_bytes(), "token": TOKEN}
    with sureflow.local(*flags.split(), **good) as server:
        assert pickle.loads(pickle.dumps(server)).solve(grid).flow_value == 2300
        assert TOKEN not in repr(server._connection.settings)
        spoilt: list[tuple[dict[str, Any], type[Exception]]] = [
            ({"token": f"not-{TOKEN}"}, sureflow.Unauthenticated),
            ({"cert": None, "key": None}, sureflow.Unavailable),
            ({"ca": None}, sureflow.Unavailable),
        ]
        for change, error in spoilt:
            with Client(server.address, retries=0, **good | change), pytest.raises(error):
                sureflow.solve(grid)


def test_a_token_does_not_leave_the_machine_unencrypted() -> None:
    # Refused before any channel exists.
    with pytest.raises(sureflow.InvalidArgument, match="unencrypted"):
        Client("sureflow.invalid:50051", token=TOKEN)


def test_local_says_why_no_server_started() -> None:
    with pytest.raises(sureflow.Unavailable, match="cannot find"):
        sureflow.local(program="no-such-program")
    with pytest.raises(sureflow.Unavailable, match="--workers"):
        sureflow.local("--workers", "none")


@pytest.mark.parametrize("ending", ["server.close()", "os.kill(os.getpid(), 9)"])
def test_local_server_ends_with_its_owner(ending: str) -> None:
    script = f"""
import os, sureflow
server = sureflow.local()
guard = server._guard.pid
print(open(f"/proc/{{guard}}/task/{{guard}}/children").read(), flush=True)
{ending}
"""
    pid = int(subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE).stdout)
    wait_until(lambda: not is_running(pid))
