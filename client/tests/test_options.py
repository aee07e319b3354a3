"""Keywords: those of `load` on a question, short forms, and what a bad one is told."""

import datetime
import gzip
import zipfile
from pathlib import Path
from typing import Any

import numpy
import pandas
import pytest
from support import EXAMPLES, GRID
from test_calls import figures

import sureflow
from sureflow import Client, v1
from sureflow._wording import respelt

File = v1.ImportNetworkResponse
STORM = EXAMPLES / "storm-outages.csv"

# Two lines side by side from a generator to a load.
PAIR = pandas.DataFrame(
    {
        "id": ["G", "A", "B", "D"],
        "from": ["GEN", "1", "1", "2"],
        "to": ["1", "2", "2", "LOAD"],
        "capacity": [100, 60, 60, 50],
        "probability": [1, 0.9, 0.8, 1],
    }
)


def test_a_question_takes_the_options_of_load(client: Client, grid: File) -> None:
    how: dict[str, Any] = {"outages": STORM, "without": ["L23"]}
    expected = figures(client.solve(client.load(GRID, **how), demand=1500))
    assert expected != figures(client.solve(GRID, demand=1500))
    assert figures(client.solve(GRID, demand=1500, **how)) == expected
    assert figures(client.solve.stream(grid, demand=1500, **how).answer()) == expected
    assert not any(edge.out_of_service for edge in grid.network.edges)


def test_an_import_request_is_an_input(client: Client) -> None:
    request: Any = v1.ImportNetworkRequest(content=GRID.read_bytes())
    assert client.solve(request, without="L36").flow_value == 2275
    assert not request.without


def test_several_outage_tables_and_the_profile(client: Client) -> None:
    tables = [pandas.DataFrame({"id": [name], "probability": [0.5]}) for name in "AB"]
    bare = PAIR.drop(columns="probability")
    answer = client.reliability(bare, outages=[*tables, "ieee-rts"])
    assert answer.reliability.value == pytest.approx(0.96 * 0.75)


def test_labels_and_ends_name_things(client: Client) -> None:
    labels = pandas.DataFrame({"id": [1, 2], "label": ["North", "South"]})
    file = client.load(PAIR, nodes=labels)
    assert client.solve(file, sources="North", sinks="South").flow_value == 120
    assert client.connectivity(file, terminals=["North", "South"]).reliability.value == 0.98
    alone = client.load(PAIR[PAIR.id != "B"], nodes=labels, without="North-South")
    assert [edge.id for edge in alone.network.edges if edge.out_of_service] == ["A"]


def test_the_demand_may_be_the_load(client: Client) -> None:
    dark: dict[str, Any] = {"without": ["L26", "L35"], "time_limit": 100, "relative_error": 0.2}
    shrunk = client.reliability(GRID, **dark)
    assert shrunk.reliability.value > 0.9
    assert shrunk.demand == 2300 - shrunk.unserved_load.unserved < 2300
    whole = client.reliability(GRID, demand="load", **dark)
    assert (whole.demand, whole.reliability.value) == (2300, 0)

    network = client.load(PAIR).network
    network.demand_is_load = True
    assert client.solve(network, demand=10).flow_value == 10


def test_groups_and_states_may_be_dataframes(client: Client) -> None:
    tower = pandas.DataFrame({"group": "tower", "id": ["A", "B"], "failure_probability": 0.25})
    assert client.reliability(PAIR, groups=tower).reliability.value == pytest.approx(0.98 * 0.75)
    derated = pandas.DataFrame({"id": ["G"], "capacity": [30], "probability": [0.125]})
    assert client.reliability(PAIR, states=derated).reliability.value == pytest.approx(0.98 * 0.875)


def test_packed_files_and_workbooks(client: Client, grid: File, tmp_path: Path) -> None:
    (tmp_path / "grid.csv.gz").write_bytes(gzip.compress(GRID.read_bytes()))
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as archive:
        archive.write(GRID, "grid.csv")
    with pandas.ExcelWriter(tmp_path / "grids.xlsx") as book:
        PAIR.to_excel(book, sheet_name="Pair", index=False)
        pandas.read_csv(GRID).to_excel(book, sheet_name="Island", index=False)
    for name, sheet in (("grid.csv.gz", ""), ("grid.zip", ""), ("grids.xlsx", "Island")):
        assert client.load(tmp_path / name, sheet=sheet).network.edges == grid.network.edges
    assert client.solve(tmp_path / "grids.xlsx", sheet=1).flow_value == 50


@pytest.mark.parametrize(
    ("short", "full"),
    [
        ({"target": 0.9999}, {"target": {"reliability": 0.9999}}),
        ({"guaranteed": "edge"}, {"guaranteed": {"against_nodes": False}}),
        ({"guaranteed": "node"}, {"guaranteed": v1.GuaranteedGoal(against_nodes=True)}),
        ({"multi_path": 3}, {"multi_path": {"degree": 3}}),
    ],
)
def test_a_designs_goal_has_a_short_form(client: Client, short: Any, full: Any) -> None:
    chain = pandas.DataFrame({"from": list("abc"), "to": list("bcd"), "probability": 0.999})
    pairs = {"from": list("aababc"), "to": list("dcdbcd"), "cost": [9, 3, 4, 1, 1, 1]}
    candidates = pandas.DataFrame(pairs).assign(probability=0.999)
    first, second = (client.design(chain, candidates=candidates, **goal) for goal in (short, full))
    assert first.edges and figures(first) == figures(second)


def test_values_of_numpy_and_other_spellings(client: Client) -> None:
    usual = client.reliability(PAIR, samples=1000, seed=3, importance=True, demand=40)
    other: dict[str, Any] = {
        "samples": 1e3,
        "seed": numpy.int64(3),
        "importance": numpy.True_,
        "demand": numpy.float32(40),
        "time_limit": "2m",
        "deadline": datetime.timedelta(minutes=2),
    }
    assert figures(client.reliability(PAIR, **other)) == figures(usual)


@pytest.mark.parametrize(
    ("question", "keywords", "message"),
    [
        ("solve", {"beta": "high"}, "beta is 'high'; use a number"),
        ("solve", {"alternatives": 2.5}, "alternatives is 2.5; use a whole number"),
        ("solve", {"alternatives": 2**40}, "use at most 2,147,483,647"),
        ("solve", {"threads": "all"}, "threads is 'all'; use a whole number"),
        ("solve", {"demand": "peak"}, "demand is 'peak'; use a number, or \"load\""),
        ("solve", {"deadline": "soon"}, "deadline is 'soon'; use a positive number of seconds"),
        ("solve", {"algorithm": 77}, "algorithm is 77; use one of auto"),
        ("solve", {"undirected": "no"}, "undirected is 'no'; use True or False"),
        ("solve", {"columns": ["a"]}, "columns is ['a']; use a dict"),
        ("solve", {"without": [["L1"]]}, "without[0] is ['L1']; use text or a number"),
        ("reliability", {"seed": -1}, "seed is -1; use 0 or more"),
        ("reliability", {"shard": 3}, "shard is 3; use a dict with keys among index, count"),
        ("reliability", {"shard": {"cuont": 2}}, "no key 'cuont'; did you mean 'count'?"),
        ("design", {"guaranteed": "line"}, 'guaranteed is \'line\'; use "edge" or "node"'),
        ("design", {"target": "high"}, "target is 'high'; use a reliability"),
        ("design", {"target": {"reliability": "x"}}, "target.reliability is 'x'; use a number"),
        ("design", {"target": 0.9, "guaranteed": "edge"}, "exclude each other"),
    ],
)
def test_a_bad_value_gets_our_message(
    client: Client, grid: File, question: str, keywords: dict[str, Any], message: str
) -> None:
    with pytest.raises(sureflow.InvalidArgument) as caught:
        getattr(client, question)(grid, **keywords)
    assert message in str(caught.value)


def test_a_mistyped_keyword_gets_a_suggestion(client: Client) -> None:
    with pytest.raises(TypeError, match=r"key_edges\(\) has no option 'outage'.*mean 'outages'"):
        client.key_edges(GRID, outage="ieee-rts")  # type: ignore[call-arg]
    with pytest.raises(TypeError, match=r"load\(\) has no option 'shete'.*mean 'sheet'"):
        client.load(GRID, shete=1)  # type: ignore[call-arg]


@pytest.mark.parametrize(
    ("sent", "shown"),
    [
        ("set `outages` to a table", "set outages= to a table"),
        ("ask with `physics` dc, or", 'ask with physics="dc", or'),
        ("raise `limits.time_limit`", "raise time_limit="),
        ("set `demand_is_load`", 'set demand="load"'),
        ("no edge `odd_name` here", "no edge `odd_name` here"),
    ],
)
def test_fields_in_messages_become_keywords(sent: str, shown: str) -> None:
    assert respelt(sent) == shown


def test_a_remedy_names_a_keyword(client: Client) -> None:
    with pytest.raises(sureflow.InvalidArgument, match="outages=") as caught:
        client.solve(PAIR.drop(columns="probability"))
    assert "--" not in str(caught.value) and "`" not in str(caught.value)
