"""The command line's own conduct: exit statuses, JSON, the progress line and replicas."""

import json
import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import pytest
from processes import BUILD, ROOT, Server, haproxy, run, wait_until

GRID = ROOT / "examples/grid.csv"


@pytest.fixture
def small(tmp_path: Path) -> list[object]:
    """The arguments that solve a network of three edges, whose optimum is 0.76."""
    path = tmp_path / "small.csv"
    path.write_text("from,to,capacity,probability\ns,v,2,0.8\ns,v,1,0.9\nv,t,2,0.95\n")
    return ["solve", path, "--source", "s", "--sink", "t"]


def test_json_is_the_same_in_process_and_from_a_server(small: list[object]) -> None:
    with Server() as server:
        for where in [[], ["--server", server.address]]:
            answer = json.loads(run("sureflow", *small, "--json", *where).stdout)
            assert answer["termination"] == "TERMINATION_OPTIMAL"
            assert answer["reliability"] == pytest.approx(0.76)
            assert answer["flows"] == [{"edge": "e1", "amount": 2}, {"edge": "e3", "amount": 2}]
            assert answer["warnings"] == []


@pytest.mark.parametrize("question", [["solve"], ["key-edges", "--top", 3]])
def test_a_tolerance_ends_a_search_that_no_proof_would(question, tmp_path):
    hard = tmp_path / "hard.json"
    run("sureflow", "generate", "layered", "--layers", 20, "--width", 20, "--output", hard)
    with Server() as server:
        ask = [*question, hard, "--server", server.address, "--time-limit", "20s", "--json"]
        answer = json.loads(run("sureflow", *ask, "--tolerance", 0.5).stdout)
        refused = run("sureflow", *ask, "--tolerance", 1)
    assert answer["termination"] == "TERMINATION_TARGET_REACHED"
    assert refused.returncode != 0
    assert "--tolerance is 1" in refused.stderr


def test_a_question_without_flow_says_that_it_ignores_the_demand() -> None:
    done = run("sureflow", "connectivity", GRID, "--demand", 5)
    assert done.returncode == 0
    assert "--demand plays no part" in done.stderr


def test_a_grid_gets_a_plan_in_words() -> None:
    plan = run("sureflow", "solve", GRID, "--time-limit", "1s").stdout
    for words in ["2,300", "all of the load", "Generators to run", "Northhaven", "--all"]:
        assert words in plan


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--time-limit 0", '--time-limit is "0"'),
        ("--deadline never", '--deadline is "never"'),
        ("--threads -1", '--threads is "-1"'),
        ("--demand nan", '--demand is "nan"'),
        ("--demand 3", "maximum flow of 2"),
        ("--sink nowhere", "nowhere"),
        ("--tls", "--server"),
        ("--no-such-flag 1", 'no flag "--no-such-flag" for solve'),
        ("--time-limt=1s", "did you mean --time-limit?"),
        ("--demand load", "--demand is the load, but only a grid has loads"),
        ("--json --csv -", "give --csv a file"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(small: list[object], flags: str, words: str) -> None:
    done = run("sureflow", *small, *flags.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("slove", "did you mean solve?"),
        ("key_edges", "did you mean key-edges?"),
        ("contingency", "did you mean contingencies?"),
        ("Overload", "did you mean overloads?"),
        ("adeq", "did you mean adequacy?"),
        ("grid.csv", "use one of solve, overloads"),
    ],
)
def test_a_mistyped_command_suggests_the_right_one(typed: str, words: str) -> None:
    done = run("sureflow", typed, GRID, "--top", 3)
    assert (done.returncode, done.stdout) == (2, "")
    assert f'no command "{typed}"; {words}' in done.stderr


def test_a_terminal_shows_progress_and_then_erases_it() -> None:
    ours, theirs = pty.openpty()
    command = [str(BUILD / "sureflow"), "solve", str(GRID), "--time-limit", "300ms", "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, check=True, timeout=60)
    os.set_blocking(ours, False)
    shown = os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    assert b"between" in shown
    assert shown.endswith(b"\r\x1b[K")
    assert json.loads(done.stdout)["flow_value"] == 2300


@pytest.mark.parametrize("remote", [False, True])
@pytest.mark.parametrize("terminal", [False, True])
def test_ctrl_c_prints_the_best_answer_so_far(tmp_path: Path, remote: bool, terminal: bool) -> None:
    hard = tmp_path / "hard.json"
    run("sureflow", "generate", "layered", "--layers", 20, "--width", 20, "--output", hard)
    ours, theirs = pty.openpty() if terminal else os.pipe()
    with Server() as server:
        command: list[str | Path] = [
            BUILD / "sureflow",
            "solve",
            hard,
            "--time-limit",
            "10m",
            "--threads",
            "1",
        ]
        command += ["--json", "--csv", tmp_path / "plan.csv"]
        with subprocess.Popen(
            command + (["--server", server.address] if remote else []),
            stdout=subprocess.PIPE,
            stderr=theirs,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as asking:
            try:
                worker = server.process.pid if remote else asking.pid
                wait_until(lambda: cpu_seconds(worker) > 0.7, "the job to be under way")
                asking.send_signal(signal.SIGINT)
                answer = json.loads(asking.communicate(timeout=60)[0])
            finally:
                asking.kill()
    os.close(ours)
    os.close(theirs)
    assert (asking.returncode, answer["termination"]) == (0, "TERMINATION_CANCELLED")
    assert answer["log_reliability"] < answer["log_reliability_bound"]
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 1 + len(answer["flows"]) > 1


def test_a_second_ctrl_c_quits_though_the_server_is_frozen() -> None:
    with Server() as server:
        command = [str(BUILD / "sureflow"), "reliability", str(GRID), "--server", server.address]
        command += ["--method", "plain-sample", "--relative-error", "1e-9", "--time-limit", "10m"]
        with subprocess.Popen(
            command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        ) as asking:
            wait_until(lambda: cpu_seconds(server.process.pid) > 0.3, "the job to be under way")
            server.process.send_signal(signal.SIGSTOP)
            for _ in range(2):
                asking.send_signal(signal.SIGINT)
                time.sleep(0.4)
            assert asking.wait(timeout=60) == -signal.SIGINT


def cpu_seconds(pid: int) -> float:
    user_ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11]
    return int(user_ticks) / os.sysconf("SC_CLK_TCK")


def test_calls_pass_over_a_dead_replica_and_health_names_it(small: list[object]) -> None:
    with Server() as dead, Server() as live:
        dead.stop(signal.SIGKILL)
        both = f"{dead.address},{live.address}"
        for _ in range(4):
            assert run("sureflow", *small, "--server", both).returncode == 0
        health = run("sureflow", "health", "--server", both, "--json")
        assert health.returncode == 1
        assert [entry["serving"] for entry in json.loads(health.stdout)["servers"]] == [False, True]
        alone = run("sureflow", *small, "--server", dead.address)
        assert alone.returncode == 1
        assert dead.address in alone.stderr


def test_haproxy_spreads_calls_and_outlives_a_replica(small: list[object]) -> None:
    with Server() as first, Server() as second, haproxy(first, second) as address:
        for _ in range(4):
            assert run("sureflow", *small, "--server", address).returncode == 0
        assert first.events("call")
        assert second.events("call")
        first.stop(signal.SIGKILL)
        for _ in range(4):
            assert run("sureflow", *small, "--server", address).returncode == 0
