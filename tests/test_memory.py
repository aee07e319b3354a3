"""Both programs when memory or threads run short."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from processes import ROOT, Server, run, wait_until

GRID = ROOT / "examples/grid.csv"
TERMINALS = ["--source", "GEN", "--sink", "LOAD"]
MIB = 1 << 20


@pytest.fixture(scope="module")
def large(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("memory") / "large.csv"
    path.write_text(run("sureflow", "generate", "supply", "--nodes", 100_000).stdout)
    return path


def answers(server: Server) -> bool:
    return run("sureflow", "solve", GRID, "--server", server.address).returncode == 0


@pytest.mark.parametrize("kilobytes", [100_000, 200_000, 300_000, 400_000, 500_000])
def test_the_command_line_says_that_it_lacks_memory(large: Path, kilobytes: int) -> None:
    done = run(
        "sureflow", "solve", large, *TERMINALS, "--time-limit", "30s", ulimit=f"-v {kilobytes}"
    )
    assert done.returncode == 1
    assert "memory" in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_a_small_network_is_solved_under_the_same_limit() -> None:
    assert run("sureflow", "solve", GRID, ulimit="-v 500000").returncode == 0


@pytest.mark.parametrize("caps", [[], ["--max-job-memory", "8GiB"]])
def test_the_server_refuses_the_call_and_carries_on(large: Path, caps: list[str]) -> None:
    with Server("--workers", 2, *caps, ulimit="-v 500000") as server, ThreadPoolExecutor() as pool:
        question = ["solve", large, *TERMINALS, "--time-limit", "30s", "--server", server.address]
        for done in pool.map(lambda _: run("sureflow", *question), range(2)):
            assert done.returncode == 1
            assert "memory" in done.stderr
        assert answers(server)
        assert server.stop() == 0
        statuses = [call["status"] for call in server.events("call")]
        assert statuses == ["RESOURCE_EXHAUSTED", "RESOURCE_EXHAUSTED", "OK"]


def test_a_job_that_cannot_start_its_threads_is_refused() -> None:
    # Each thread's stack takes 8 MiB, so there is room for these workers but not twice as many.
    with Server("--workers", 200, "--reserve", 0, ulimit="-s 8192; ulimit -v 3000000") as server:
        sample = ["reliability", GRID, "--method", "sample", "--time-limit", "5s"]
        done = run("sureflow", *sample, "--threads", 200, "--server", server.address)
        assert done.returncode == 1
        assert "threads" in done.stderr
        assert answers(server)


def test_a_server_that_cannot_start_its_workers_says_so() -> None:
    done = run("sureflow-server", "--listen", "127.0.0.1:0", "--workers", 4000, ulimit="-v 500000")
    assert done.returncode == 1
    assert "threads" in done.stderr


def test_default_caps_fit_the_limit_and_given_ones_stand() -> None:
    flags = ["--workers", 2, "--reserve", 1, "--max-queue-bytes", "100MiB"]
    with Server(*flags, ulimit=f"-v {800 * 1024}") as server:
        assert server.settings["max_job_memory"] == 200 * MIB
        assert server.settings["max_request_bytes"] == 50 * MIB
        assert server.settings["max_queue_bytes"] == 100 * MIB


def test_an_idle_server_gives_its_memory_back(large: Path) -> None:
    with Server("--workers", 2) as server, ThreadPoolExecutor() as pool:
        before = server.megabytes()
        question = ["connectivity", large, "--time-limit", "3s", "--server", server.address]
        list(pool.map(lambda _: run("sureflow", *question), range(2)))
        assert server.megabytes("VmHWM") > before + 150
        wait_until(lambda: server.megabytes() < before + 25, "the memory to go back")
