"""A blackout must not make a grid look safer: every question says what cannot be served."""

import json
from pathlib import Path
from typing import Any

import pytest
from processes import ROOT, run

GRID = ROOT / "examples/grid.csv"
DARK = ["--without", "L26,L35"]  # Heronsey, with 50 MW, and Sandspit, with 25 MW.
QUESTIONS = [
    ["solve", "--time-limit", "300ms"],
    ["key-edges", "--top", 3, "--time-limit", "300ms"],
    ["contingencies", "--order", 1],
    ["reliability"],
    ["reliability", "--demand", 1000],
    ["reliability", "--physics", "dc", "--relative-error", 0.2],
    ["contingencies", "--physics", "dc", "--order", 1],
    ["key-edges", "--physics", "dc", "--top", 1, "--time-limit", "300ms"],
    ["solve", "--physics", "dc"],
    ["overloads"],
    ["connectivity"],
    ["design", "--nodes", ROOT / "examples/nodes.csv"],
]


def answer_to(*arguments: object) -> Any:
    done = run("sureflow", *arguments, GRID, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda words: " ".join(map(str, words[:3])))
def test_it_is_in_a_field_in_a_warning_and_beside_the_figure(question: list[object]) -> None:
    answer = answer_to(*question, *DARK)
    figure = answer["unserved_load"]
    assert (figure["unserved"], figure["load"], figure["at_least"]) == (75, 2300, False)
    assert [(load["edge"], load["unserved"]) for load in figure["loads"]] == [
        ("D14", 50),
        ("D17", 25),
    ]
    [warning] = [text for text in answer["warnings"] if "cannot be served" in text]
    assert all(words in warning for words in ["75 MW", "D14 at Heronsey", "D17 at Sandspit"])

    summary = run("sureflow", *question, GRID, *DARK).stdout.partition("\n\n")[0]
    assert "75 MW of 2,300 MW" in summary
    assert "unserved_load" not in answer_to(*question)


def test_adequacy_names_its_worst_period(tmp_path: Path) -> None:
    periods = tmp_path / "periods.csv"
    periods.write_text("period,load_factor\nnight,0.4\nday,0.8\n")
    question = ["adequacy", "--periods", periods, "--relative-error", 0.2, *DARK]
    figure = answer_to(*question)["unserved_load"]
    assert figure["unserved"] == pytest.approx(60)
    assert "day" in figure["when"]
    assert "60 MW of 1,840 MW" in run("sureflow", *question, GRID).stdout


def test_the_copper_plate_knows_no_dark_substations() -> None:
    assert "unserved_load" not in answer_to("reliability", "--physics", "copper-plate", *DARK)


def test_the_load_of_a_bus_that_is_out_counts() -> None:
    assert answer_to("reliability", "--without", "Sandspit")["unserved_load"]["unserved"] == 25


def test_the_demand_can_be_all_of_the_load() -> None:
    assert answer_to("reliability", *DARK)["demand"] == 2225
    answer = answer_to("reliability", *DARK, "--demand", "load")
    assert (answer["demand"], answer["reliability"]["value"]) == (2300, 0)
