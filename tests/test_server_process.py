"""sureflow-server as an operator meets it: settings, signals, TLS, logs and metrics."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from processes import ROOT, Server, run, serving, wait_until

GRID = ROOT / "examples/grid.csv"
TOKEN = "correct-horse-battery-staple"
COMMANDS = ["solve", "key-edges", "contingencies", "reliability", "connectivity", "design", "info"]


def solve(server: Server, *flags: object) -> subprocess.CompletedProcess[str]:
    return run("sureflow", "solve", GRID, "--time-limit", "1s", "--server", server.address, *flags)


@pytest.fixture(scope="module")
def keys(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Tokens, two authorities, and the certificates that they sign."""
    folder = tmp_path_factory.mktemp("keys")
    signers = {"ours": "", "theirs": "", "server": "ours", "client": "ours", "stranger": "theirs"}
    for name, signer in signers.items():
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
        command += f" -days 2 -subj /CN={name}"
        command += f" -keyout {name}.key -out {name}.pem -addext subjectAltName=IP:127.0.0.1"
        command += f" -CA {signer}.pem -CAkey {signer}.key" if signer else ""
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    (folder / "token").write_text(TOKEN + "\n")
    (folder / "wrong-token").write_text(TOKEN.upper() + "\n")
    return folder


def identity(keys: Path, name: str) -> list[object]:
    return ["--tls-cert", keys / f"{name}.pem", "--tls-key", keys / f"{name}.key"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--listen 0.0.0.0:0", "--allow-unauthenticated"),
        ("--listen [::]:0", "--allow-unauthenticated"),
        ("--listen 50051", "HOST:PORT"),
        ("--workers 0", '--workers is "0"'),
        ("--max-job-time soon", '--max-job-time is "soon"'),
        ("--max-request-bytes 3GiB", "2GiB"),
        ("--token-file /nonexistent", "/nonexistent"),
        (f"--tls-cert {GRID}", "--tls-key"),
        (f"--tls-client-ca {GRID}", "needs TLS"),
    ],
)
def test_bad_settings_are_refused_at_the_start(flags: str, words: str) -> None:
    done = run("sureflow-server", *flags.split())
    assert done.returncode == 2
    assert words in done.stderr


def test_settings_come_from_the_environment_and_flags_win() -> None:
    with Server("--reserve", 2, env={"SUREFLOW_WORKERS": "3", "SUREFLOW_RESERVE": "5"}) as server:
        assert (server.settings["workers"], server.settings["reserve"]) == (3, 2)
    with pytest.raises(RuntimeError, match='--max-queue is "many"'):
        Server(env={"SUREFLOW_MAX_QUEUE": "many"})


def test_a_port_in_use_is_not_shared() -> None:
    with Server() as server:
        for flag in ["--health-listen", "--metrics-listen"]:
            with pytest.raises(RuntimeError, match="port is free"):
                Server(flag, server.address)
        with pytest.raises(RuntimeError, match="port is free"):
            Server(port=server.port)


def test_sigterm_drains_then_sends_the_best_answer_and_exits_cleanly(tmp_path: Path) -> None:
    hard = tmp_path / "hard.csv"
    hard.write_text(run("sureflow", "generate", "layered", "--layers", 24, "--width", 24).stdout)
    flags = ["--drain-time", "2s", "--metrics-listen", "127.0.0.1:0"]
    with Server(*flags) as server, ThreadPoolExecutor() as threads:
        question = ["solve", hard, "--source", "s", "--sink", "t", "--time-limit", "100s", "--json"]
        call = threads.submit(run, "sureflow", *question, "--server", server.address)
        wait_until(lambda: server.metrics()["sureflow_jobs_running"] == 1, "the job")
        stop = threads.submit(server.stop)
        wait_until(lambda: not serving(server.address), "failing health checks")
        answer = json.loads(call.result().stdout)
        assert answer["termination"] == "TERMINATION_SHUTDOWN"
        assert answer["flows"]
        assert answer["solve_seconds"] > 2
        assert stop.result() == 0
        assert server.events("stopped")


def test_tls_needs_the_right_authority(keys: Path) -> None:
    with Server(*identity(keys, "server")) as server:
        assert solve(server, "--tls-ca", keys / "ours.pem").returncode == 0
        assert solve(server, "--tls-ca", keys / "theirs.pem", "--retries", 0).returncode == 1
        assert (
            solve(server, "--tls-ca", keys / "ours.pem", "--tls-server-name", "other").returncode
            == 1
        )
        assert solve(server, "--retries", 0).returncode == 1


def test_mutual_tls_lets_no_call_through_without_our_certificate(keys: Path) -> None:
    flags = ["--tls-client-ca", keys / "ours.pem", "--health-listen", "127.0.0.1:0"]
    with Server(*identity(keys, "server"), *flags) as server:
        trust = ["--server", server.address, "--tls-ca", keys / "ours.pem", "--retries", 0]
        for certificate in [[], identity(keys, "stranger")]:
            for command in COMMANDS:
                done = run("sureflow", command, GRID, *trust, *certificate)
                assert done.returncode == 1
                assert "no answer from" in done.stderr
        assert not server.events("call")
        assert run("sureflow", "solve", GRID, *trust, *identity(keys, "client")).returncode == 0

        health_address = f"127.0.0.1:{server.settings['health_port']}"
        assert serving(health_address)
        assert run("sureflow", "solve", GRID, "--server", health_address).returncode == 1


def test_tokens_are_needed_and_stay_out_of_the_log(keys: Path) -> None:
    with Server("--token-file", keys / "token") as server:
        assert serving(server.address)
        assert solve(server, "--token-file", keys / "token").returncode == 0
        for done in [solve(server), solve(server, "--token-file", keys / "wrong-token")]:
            assert done.returncode == 1
            assert "--token-file" in done.stderr
        server.stop()
        assert [call["status"] for call in server.events("call")].count("UNAUTHENTICATED") == 2
        assert TOKEN not in server.log().lower()


def test_each_call_is_one_log_line_that_the_caller_cannot_shape() -> None:
    with Server() as server:
        assert solve(server, "--request-id", "dispatch-7").returncode == 0
        assert (
            solve(server, "--request-id", '","level":"forged', "--demand", 987654).returncode == 2
        )
        assert solve(server, "--source", 'Northhaven\n{"event":"forged"}').returncode == 2
        server.stop()
        good, bad, *_ = server.events("call")
        assert (good["request_id"], good["status"]) == ("dispatch-7", "OK")
        assert bad["status"] == "INVALID_ARGUMENT"
        assert all(json.loads(line)["level"] == "info" for line in server.log().splitlines())
        for private in ["forged", "Northhaven", "maximum flow"]:
            assert private not in server.log()


def test_metrics_count_calls_and_jobs() -> None:
    with Server("--metrics-listen", "127.0.0.1:0") as server:
        termination = json.loads(solve(server, "--json").stdout)["termination"]
        solve(server, "--demand", 987654)
        wait_until(lambda: len(server.events("call")) == 2, "both calls")
        metrics = server.metrics()
        assert metrics['sureflow_calls_total{rpc="Solve",status="OK"}'] == 1
        assert metrics['sureflow_calls_total{rpc="Solve",status="INVALID_ARGUMENT"}'] == 1
        assert (
            metrics[f'sureflow_jobs_ended_total{{question="Solve",termination="{termination}"}}']
            == 1
        )
        assert metrics['sureflow_solve_seconds_count{question="Solve"}'] == 2
        assert metrics["sureflow_queue_wait_seconds_count"] == 2
        assert metrics["sureflow_jobs_running"] == metrics["sureflow_late_replies_total"] == 0
