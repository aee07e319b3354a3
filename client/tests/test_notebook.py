"""What an answer shows in a notebook: its summary, its tables and its report."""

import html
import math
import pickle
import re
from pathlib import Path
from typing import Any

import pandas
import pytest
from support import EXAMPLES, GRID
from test_options import PAIR

import sureflow
from sureflow import Client, _asked, v1

File = v1.ImportNetworkResponse

QUESTIONS: dict[str, dict[str, Any]] = {
    "solve": {},
    "key_edges": {"top": 3},
    "contingencies": {},
    "reliability": {"relative_error": 0.3},
    "connectivity": {"structure": True},
    "design": {"candidates": EXAMPLES / "candidates.csv"},
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_summary_is_short_and_shows_unserved_load(client: Client, name: str) -> None:
    answer = getattr(client, name)(GRID, without="L36", time_limit=2, **QUESTIONS[name])
    lines = repr(answer).splitlines()
    assert len(lines) < 30
    place = next(i for i, line in enumerate(lines) if "Unserved load" in line)
    assert place <= 5 and re.search(r"25 (MW )?of 2,300.*D17 \(at Sandspit\)", lines[place])
    assert "Unserved load" in answer._repr_html_()
    assert str(answer).startswith("termination: TERMINATION_")


def test_a_summary_says_what_is_proved() -> None:
    near = v1.Estimate(value=1 - 3e-9, lower=1 - 4e-9, upper=1 - 2e-9)
    sampled = repr(v1.ReliabilityResponse(reliability=near, method=v1.METHOD_SAMPLED))
    assert "0.999999997 (sampled; 95 % interval 0.999999996 to 0.999999998)" in sampled
    plan = v1.SolveResponse(
        log_reliability=-2000,
        log_reliability_bound=math.log(0.5),
        termination=v1.TERMINATION_TIME_LIMIT,
        warnings=[f"w{i}" for i in range(40)],
    )
    for text in ("exp(-2,000) (no plan exceeds 0.5)", "at the time limit", "35 more, in .warnings"):
        assert text in repr(plan)


def test_every_kind_of_answer_has_a_summary_even_when_empty() -> None:
    for field in v1.StreamProgressRequest.DESCRIPTOR.fields:
        empty = getattr(v1.StreamProgressResponse(), field.name)
        assert "sureflow.table" in repr(empty) and "<table>" in empty._repr_html_()


def test_a_loaded_network_is_summarised(grid: File) -> None:
    assert re.search(r"Load +2,300", repr(grid))
    assert len(repr(grid).splitlines()) < 15 and len(repr(grid.network).splitlines()) < 5


def test_names_cannot_write_html(client: Client) -> None:
    plan: Any = client.solve(PAIR.replace("A", "<img src=x>"))
    assert "<img" not in plan._repr_html_() and "&lt;img" in plan._repr_html_()


def test_a_table_takes_any_input_as_its_network(client: Client, grid: File) -> None:
    plan = client.solve(grid)
    expected = sureflow.table(plan, network=grid)
    for source in (GRID, pandas.read_csv(GRID), grid.network):
        assert client.table(plan, network=source).equals(expected)
    with pytest.raises(sureflow.InvalidArgument, match="the one that was asked"):
        client.table(plan, network=PAIR)


def test_a_table_names_labels_and_outages(client: Client) -> None:
    labels = pandas.DataFrame({"id": [1, 2], "label": ["North", "South"]})
    flows = client.table(client.solve(PAIR), network=PAIR, nodes=labels).set_index("edge")
    assert tuple(flows.loc["A", ["from_label", "to_label"]]) == ("North", "South")
    sets = client.table(client.contingencies(PAIR, branches_only=True), network=PAIR, nodes=labels)
    assert list(sets.outage) == ["A (1 North - 2 South) + B (1 North - 2 South)"]


def asked_in(page: str) -> str:
    """The request and the response."""
    return page[page.index('"request":') : page.index('"layout":')]


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_report_holds_the_question_as_it_was_asked(client: Client, name: str) -> None:
    how: dict[str, Any] = {"without": "L23", "nodes": EXAMPLES / "nodes.csv", "time_limit": 1}
    answer = getattr(client, name)(GRID, **how, **QUESTIONS[name])
    page = sureflow.report(answer)
    assert page.lower().startswith("<!doctype html")
    assert type(answer).__name__.replace("Response", "Request") in page
    assert '"out_of_service":true' in page
    assert asked_in(client.report(answer, network=GRID)) == asked_in(page)
    assert html.escape(page) in page._repr_html_() and len(repr(page)) < 100


def test_an_answer_from_elsewhere_needs_its_network(client: Client, monkeypatch: Any) -> None:
    plan = client.solve(PAIR, without="B")
    page = sureflow.report(pickle.loads(pickle.dumps(plan)))
    monkeypatch.setattr(_asked, "MOST_ANSWERS", 1)
    client.solve(PAIR)
    with pytest.raises(sureflow.InvalidArgument, match="network is missing"):
        sureflow.report(plan)
    assert asked_in(client.report(plan, network=PAIR, without="B")) == asked_in(page)


def test_a_report_replaces_no_file_but_a_page(client: Client, tmp_path: Path) -> None:
    source, link, target = tmp_path / "pair.csv", tmp_path / "link.html", tmp_path / "plan.html"
    PAIR.to_csv(source, index=False)
    link.symlink_to(source)
    before = source.read_bytes()
    page = sureflow.report(client.solve(source), target)
    page.save(target)
    assert target.read_text() == page
    for path in (source, link):
        with pytest.raises(sureflow.InvalidArgument, match="no HTML page"):
            page.save(path)
    assert source.read_bytes() == before
    assert len(list(tmp_path.iterdir())) == 3
