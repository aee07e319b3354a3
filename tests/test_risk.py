"""The commands reliability and adequacy, as their pages show them and as people read them."""

import json
import re
import shlex

import pytest
from processes import ROOT, run

GRID = ROOT / "examples" / "grid.csv"
WEEK = ["--periods", ROOT / "examples" / "week.csv"]
TOWERS = ["--groups", ROOT / "examples" / "towers.csv"]


def output(*arguments: object) -> str:
    done = run("sureflow", *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def documented_commands() -> list[str]:
    text = "".join((ROOT / "docs" / page).read_text() for page in ("reliability.md", "adequacy.md"))
    return re.findall(r"^sureflow (.*)$", text.replace("\\\n", ""), re.MULTILINE)


@pytest.mark.parametrize("command", documented_commands())
def test_a_documented_command_answers(command: str) -> None:
    words = [ROOT / w if w.startswith("examples/") else w for w in shlex.split(command, True)]
    assert re.search("Unreliability|Hours of lost load", output(*words, "--time-limit", "3s"))


def test_reliability_names_causes_branches_and_groups() -> None:
    text = output("reliability", GRID, "--physics", "dc", *TOWERS, "--top", 2, "--samples", 2000)
    for words in ("Lack of generation", "Loop flow", "bind most often", "Groups, by the risk"):
        assert words in text
    assert "loss-of-load" not in text.lower()


def test_a_cause_with_wide_bounds_shows_no_middle_figure() -> None:
    text = output("reliability", GRID, "--demand", "load", "--threads", 1)
    row = re.search(r"Islanding and ratings.*  ([\d.]+) to ([\d.]+)$", text, re.MULTILINE)
    assert row
    assert float(row[1]) < 0.037 < float(row[2])


def test_each_stricter_physics_loses_at_least_as_many_hours() -> None:
    answers = [
        json.loads(output("adequacy", GRID, *WEEK, "--physics", physics, "--json"))
        for physics in ("copper-plate", "transport", "dc")
    ]
    plate, transport, dc = (answer["loss_of_load_hours"] for answer in answers)
    assert answers[0]["method"] == "METHOD_EXACT"
    assert plate["value"] < transport["lower"] < dc["upper"]
    for answer in answers:
        assert answer["generation_hours"]["value"] == pytest.approx(plate["value"])
        assert len(answer["periods"]) == 168


def test_the_copper_plate_warns_of_towers() -> None:
    text = output("adequacy", GRID, *WEEK, *TOWERS, "--physics", "copper-plate")
    assert "play no part on the copper plate" in text
