"""sureflow.dask on a cluster of real processes."""

import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import distributed
import pandas
import pytest
from support import GRID, generate, is_running, wait_until
from test_calls import figures
from test_grid_questions import TRIANGLE

import sureflow
import sureflow.dask
from sureflow import Client, v1
from sureflow.dask import Scenario, merge_key_edges

File = v1.ImportNetworkResponse
R = TypeVar("R")


@pytest.fixture(scope="module")
def cluster() -> Iterator[Any]:
    dask: Any = distributed
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with dask.LocalCluster(host="127.0.0.1", **options) as workers, dask.Client(workers) as cluster:
        yield cluster


def with_a_worker_killed(cluster: Any, folder: Path, work: Callable[[], R]) -> R:
    """Kills the first worker that starts a shard. It stalls there, so it cannot finish first."""
    victim = folder / "victim"

    class Stall(distributed.WorkerPlugin):  # type: ignore[misc]
        def transition(self, key: Any, start: str, finish: str, **_: Any) -> None:
            if finish == "executing" and key.startswith("sureflow_ask"):
                try:
                    victim.symlink_to(str(os.getpid()))
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGSTOP)

    cluster.wait_for_workers(2)
    cluster.register_plugin(Stall(), name="stall")
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(work)
        wait_until(lambda: victim.is_symlink() or result.done())
        pid = int(os.readlink(victim))
        assert not result.done()
        os.kill(pid, signal.SIGKILL)
        wait_until(lambda: not is_running(pid))
        return result.result(timeout=300)


def test_key_edges_survive_a_killed_worker(
    cluster: Any, small: Path, client: Client, tmp_path: Path
) -> None:
    merged = with_a_worker_killed(
        cluster, tmp_path, lambda: sureflow.dask.key_edges(small, shards=5)
    )
    assert len(merged.edges) > 15
    assert_same_ranking(merged, client.key_edges(small))


def test_sampling_survives_a_killed_worker(cluster: Any, client: Client, tmp_path: Path) -> None:
    asked: dict[str, Any] = {"samples": 20_000, "seed": 5, "top": 3, "time_limit": 200}
    merged = with_a_worker_killed(
        cluster, tmp_path, lambda: sureflow.dask.reliability(GRID, shards=4, server=client, **asked)
    )
    assert merged.method == v1.METHOD_SAMPLED
    assert figures(merged) == figures(client.reliability(GRID, **asked))


@pytest.fixture(scope="module")
def meshed(client: Client) -> File:
    import pandapower.networks

    return client.load(pandapower.networks.case39(), outages="ieee-rts")


def test_overloads_survive_a_killed_worker(
    cluster: Any, client: Client, meshed: File, tmp_path: Path
) -> None:
    merged = with_a_worker_killed(
        cluster, tmp_path, lambda: sureflow.dask.overloads(meshed, shards=3, order=2, top=150)
    )
    assert len(merged.contingencies) == 150
    assert_same_overloads(merged, client.overloads(meshed, order=2, top=150))


def assert_same_overloads(merged: v1.OverloadsResponse, single: v1.OverloadsResponse) -> None:
    """A shard knows only its own worst pairs, so its bounds exclude fewer of the others."""
    merged.pairs_examined = single.pairs_examined
    assert_same_ranking(merged, single)


@pytest.mark.parametrize("shards", [1, 7])
@pytest.mark.parametrize(
    "asked",
    [
        {},
        {"order": 0},
        {"order": 2, "by": "risk", "top": 9},
        {"list": {f"line {i}": f"line{i}" for i in range(30)}},
        {"list": ["line2", "line7", "gen1"], "order": 2, "threshold": "80%"},
    ],
)
def test_shards_of_overloads_equal_the_single_call(
    cluster: Any, client: Client, meshed: File, asked: dict[str, Any], shards: int
) -> None:
    merged = sureflow.dask.overloads(meshed, shards=shards, server=client, **asked)
    assert_same_overloads(merged, client.overloads(meshed, **asked))


@pytest.mark.parametrize("physics", ["transport", "dc", "copper-plate"])
@pytest.mark.parametrize("severity", ["flow-lost", "risk"])
def test_shards_of_contingencies_equal_the_single_call(
    cluster: Any, client: Client, meshed: File, physics: Any, severity: Any
) -> None:
    asked: dict[str, Any] = {"physics": physics, "severity": severity, "top": 40}
    merged = sureflow.dask.contingencies(meshed, shards=4, server=client, **asked)
    single = client.contingencies(meshed, **asked)
    merged.sets_examined = single.sets_examined
    assert len(single.contingencies) > 10
    assert_same_ranking(merged, single)


@pytest.mark.parametrize("physics", ["dc", "copper-plate"])
def test_shards_under_another_physics(cluster: Any, client: Client, physics: Any) -> None:
    tower = pandas.DataFrame({"group": "tower", "id": ["B", "G2"], "failure_probability": 0.01})
    asked: dict[str, Any] = {"physics": physics, "groups": tower, "time_limit": 200}
    ranking = sureflow.dask.key_edges(TRIANGLE, shards=3, server=client, **asked)
    assert_same_ranking(ranking, client.key_edges(TRIANGLE, **asked))
    risk = sureflow.dask.reliability(TRIANGLE, shards=3, server=client, samples=3000, **asked)
    assert figures(risk) == figures(client.reliability(TRIANGLE, samples=3000, **asked))


def test_merged_overloads_are_proved_only_above_every_shards_bound() -> None:
    def shard(*severities: float, **fields: Any) -> v1.OverloadsResponse:
        rows = [v1.OutageOverloads(severity=each, proven=True) for each in severities]
        return v1.OverloadsResponse(contingencies=rows, **fields)

    cut_short = shard(8, missed_severity_bound=7, termination=v1.TERMINATION_TIME_LIMIT)
    merged = sureflow.dask.merge_overloads([shard(9, 7), cut_short], v1.OverloadsRequest())
    rows = [(row.severity, row.proven) for row in merged.contingencies]
    assert rows == [(9, True), (8, True), (7, False)]
    assert (merged.termination, merged.missed_severity_bound) == (v1.TERMINATION_TIME_LIMIT, 7)


def test_adequacy_over_shards_of_days(cluster: Any, client: Client, tmp_path: Path) -> None:
    hours = pandas.date_range("2030-01-01", periods=100, freq="h")
    periods = pandas.DataFrame({"load_factor": [0.2 + i % 17 / 20 for i in range(100)]}, hours)
    asked: dict[str, Any] = {"periods": periods, "physics": "copper-plate"}
    merged = with_a_worker_killed(
        cluster, tmp_path, lambda: sureflow.dask.adequacy(TRIANGLE, shards=3, **asked)
    )
    single = client.adequacy(TRIANGLE, **asked)
    assert [period.name for period in merged.periods] == [period.name for period in single.periods]
    for name in ("loss_of_load_hours", "loss_of_load_days", "unserved_energy"):
        assert getattr(merged, name).value == pytest.approx(getattr(single, name).value)

    cases = {"growth": Scenario(load=1.25)}
    grown = sureflow.dask.scenarios(sureflow.adequacy, TRIANGLE, cases, server=client, **asked)
    assert grown.answers["growth"].energy == pytest.approx(1.25 * single.energy)


def test_scenarios_take_the_options_of_load_and_show_unserved_load(
    cluster: Any, client: Client
) -> None:
    cases = {"usual": Scenario(), "dark": Scenario(without=["G1"], demand="load")}
    bare = TRIANGLE.drop(columns="probability")
    table = sureflow.dask.scenarios(
        sureflow.reliability, bare, cases, server=client, probability=0.9
    ).table()
    assert list(table.demand) == [90, 90] and table.reliability_value["dark"] == 0
    assert table.unserved_load_unserved["dark"] == 60


def test_scenarios_equal_single_calls(cluster: Any, client: Client, small: Path) -> None:
    cases = {
        "night": Scenario(load=0.3),
        "works": Scenario(without=["L3", "G1"]),
        "contract": Scenario(load=2, demand=100),
        "typo": Scenario(without="L999"),
    }
    with pytest.warns(UserWarning, match="typo"):
        outcomes = sureflow.dask.scenarios(sureflow.solve, small, cases, server=client)
    works = client.solve(client.load(small, without=["L3", "G1"]))
    assert outcomes.answers["works"].flows == works.flows
    table = outcomes.table()
    assert table.flow_value["night"] == pytest.approx(0.3 * client.load(small).load)
    assert table.flow_value["contract"] == 100
    assert "L999" in table.error["typo"]


def test_what_cannot_be_spread_is_refused(cluster: Any, client: Client) -> None:
    with pytest.raises(sureflow.InvalidArgument, match="samples"):
        sureflow.dask.reliability(GRID)
    with pytest.raises(sureflow.InvalidArgument, match="as server"):
        sureflow.dask.scenarios(client.solve, GRID, {})
    with pytest.raises(sureflow.InvalidArgument, match="compare_with"):
        sureflow.dask.key_edges(GRID, compare_with=["L1"])
    with pytest.raises(sureflow.InvalidArgument, match="L999"):
        sureflow.dask.key_edges(GRID, edges=["L999"], server=client)


def assert_same_ranking(merged: R, single: R) -> None:
    """Logarithms are sums, whose last digit depends on the order of their terms."""

    def rounded(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: rounded(item) for key, item in value.items()}
        if isinstance(value, list):
            return [rounded(item) for item in value]
        return pytest.approx(value, rel=1e-12) if isinstance(value, float) else value

    assert figures(merged) == rounded(figures(single))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("top", [0, 7])
def test_merged_shards_equal_the_single_call(
    client: Client, tmp_path: Path, seed: int, top: int
) -> None:
    network = client.load(generate(tmp_path, "paper", "--seed", seed))
    count = 2 + 8 * seed  # The last has empty shards.
    shards = [
        client.key_edges(network, top=top, shard={"index": index, "count": count})
        for index in range(count)
    ]
    merged, single = merge_key_edges(shards, top), client.key_edges(network, top=top)
    assert_same_ranking(merged, single)


def row(position: int, lower: float, upper: float, flow: float = 5) -> v1.KeyEdge:
    return v1.KeyEdge(
        position=position,
        flow_after=flow,
        log_reliability_after=lower,
        log_reliability_after_lower=lower,
        log_reliability_after_upper=upper,
        method=v1.METHOD_EXACT if lower == upper else v1.METHOD_BOUNDS,
        proven=lower == upper,
        rank_proven=True,
    )


def test_merging_claims_no_rank_that_another_shard_leaves_open() -> None:
    first = v1.KeyEdgesResponse(edges=[row(0, -9, -9), row(2, -5, -3), row(4, -1, -1)])
    second = v1.KeyEdgesResponse(edges=[row(1, -9, -9), row(3, -4, -4), row(5, -4, -4, flow=8)])
    merged = merge_key_edges([second, first]).edges
    assert [(edge.position, edge.rank, edge.rank_proven) for edge in merged] == [
        (0, 1, True),
        (1, 1, True),
        (2, 3, False),
        (3, 4, False),
        (4, 5, True),
        (5, 6, True),
    ]


def test_merging_keeps_only_what_every_shard_completed() -> None:
    whole = v1.KeyEdgesResponse(
        termination=v1.TERMINATION_OPTIMAL, edges=[row(0, -1, -1, flow=2), row(2, -1, -1, flow=6)]
    )
    short = v1.KeyEdgesResponse(termination=v1.TERMINATION_TIME_LIMIT, complete_below_flow=6)
    merged = merge_key_edges([whole, short])
    assert [edge.position for edge in merged.edges] == [0]
    assert (merged.termination, merged.complete_below_flow) == (v1.TERMINATION_TIME_LIMIT, 6)
