"""The command line's files: folders, standard input, convert and generate."""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("SUREFLOW_BUILD", ROOT / "build"))
FIXTURES = ROOT / "core" / "formats" / "testdata"
EXAMPLES = ROOT / "examples"


def run(*arguments: object, text: str = "") -> subprocess.CompletedProcess[str]:
    argv = [str(BUILD / "sureflow"), *map(str, arguments)]
    return subprocess.run(argv, input=text, capture_output=True, encoding="utf-8", timeout=60)


def answer(*arguments: object, text: str = "") -> dict[str, Any]:
    done = run(*arguments, "--json", text=text)
    assert done.returncode == 0, done.stderr
    response: dict[str, Any] = json.loads(done.stdout)
    return response


def test_reads_a_pypsa_folder_at_a_snapshot() -> None:
    info = answer("info", FIXTURES / "pypsa" / "valley", "--snapshot", 1)
    assert (info["format"], info["load"], info["generation"]) == ("FILE_FORMAT_PYPSA", 33, 60)


def test_a_warning_about_the_file_reaches_the_answer() -> None:
    table = "Von;Bis;MW\ns;Oslo;2,5\nOSLO;t;9\nOslo;t;9\n"
    flags = ["--column", "to=Bis", "--source", "s", "--sink", "t", "--probability", 0.9]
    solved = answer("solve", "-", *flags, text=table)
    assert solved["flow_value"] == 2.5
    assert "different nodes" in solved["warnings"][0]


def test_the_example_serves_its_load_in_a_storm() -> None:
    grid = [EXAMPLES / "grid.csv", "--nodes", EXAMPLES / "nodes.csv"]
    fair = answer("solve", *grid)
    storm = answer("solve", *grid, "--outages", EXAMPLES / "storm-outages.csv")
    assert fair["flow_value"] == storm["flow_value"] == answer("info", *grid)["load"]
    assert storm["reliability"] < fair["reliability"]


@pytest.mark.parametrize("ending", ["json", "graphml"])
def test_convert_reads_back_equal(tmp_path: Path, ending: str) -> None:
    source = [FIXTURES / "psse" / "valley33.raw", "--outages", "ieee-rts"]
    output = tmp_path / f"out.{ending}"
    assert "does not hold" not in run("convert", *source, "-o", output).stderr
    assert answer("convert", output) == answer("convert", *source)


def test_convert_says_what_csv_loses_and_spares_its_input(tmp_path: Path) -> None:
    output = tmp_path / "out.csv"
    done = run("convert", FIXTURES / "json" / "valley.json", "-o", output)
    assert "does not hold: the demand" in done.stderr
    assert "would be overwritten" in run("convert", output, "-o", output).stderr


def test_generate_writes_the_size_asked_for() -> None:
    table = run("generate", "random", "--nodes", 9, "--edges", 20).stdout
    info = answer("info", "-", text=table)
    assert (info["nodes"], info["edges"]) == (9, 20)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "cannot read missing.csv"),
        ([EXAMPLES], "without a buses.csv"),
        (["-", "--nodes", "-"], "only one file can be standard input"),
        ([EXAMPLES / "grid.csv", "--outages", "ieee"], "--outages takes a table or ieee-rts"),
        ([EXAMPLES / "grid.csv", "--column", "capacity"], "write FIELD=HEADING"),
    ],
)
def test_bad_usage_is_explained(arguments: list[object], message: str) -> None:
    done = run("info", *arguments)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_file_past_the_limit_is_not_read(tmp_path: Path) -> None:
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(257 << 20)
    assert "limit of 256 MiB" in run("info", tmp_path / "huge").stderr


def test_a_generated_grid_and_the_example_overload_nothing(tmp_path: Path) -> None:
    run("generate", "supply", "--nodes", 2000, "-o", tmp_path / "grid.csv")
    for grid in (tmp_path / "grid.csv", EXAMPLES / "grid.csv"):
        info = answer("info", grid)
        assert (info["scheduled_generation"], info["reference_buses"]) == (info["load"], 1)
        rating = {edge["id"]: edge["capacity"] for edge in answer("convert", grid)["edges"]}
        flows = answer("overloads", grid, "--order", 0)["flows"]
        assert flows and all(abs(flow["amount"]) <= rating[flow["edge"]] for flow in flows)


def test_overloads_confirms_a_plan_that_became_the_schedule(tmp_path: Path) -> None:
    def harmful(grid: Path) -> set[str]:
        rows = answer("overloads", grid, "--branches-only", "--top", 99)["contingencies"]
        return {row["edges"][0] for row in rows if row["overload"] > 0}

    (tmp_path / "shunts.csv").write_text("id,shunt\nOldtown,40\n")
    grid = [EXAMPLES / "grid.csv", "--nodes", tmp_path / "shunts.csv"]
    plan = answer("solve", *grid, "--physics", "dc")
    (tmp_path / "plan.json").write_text(json.dumps(plan), encoding="utf-16")
    planned = tmp_path / "planned.json"
    done = run("convert", *grid, "--schedule", tmp_path / "plan.json", "-o", planned)
    assert "(40 MW) are left out" in done.stderr
    assert harmful(EXAMPLES / "grid.csv") == {"L1", "L2", "L20", "L22", "L23"}
    assert harmful(planned) == {"L23"}
    flows = {f["edge"]: f["amount"] for f in answer("overloads", planned, "--order", 0)["flows"]}
    for flow in plan["flows"]:
        if flow["edge"].startswith("L"):
            assert flows.get(flow["edge"], 0) == pytest.approx(flow["amount"], abs=1e-4)
    assert "is no answer of solve" in run("convert", *grid, "--schedule", planned).stderr


def test_candidates_come_in_the_unit_of_the_network(tmp_path: Path) -> None:
    (tmp_path / "new.csv").write_text("from,to,Capacity (Gbps),probability\na,b,1,0.9\n")
    network = "from,to,Rating (MW),probability,directed\na,b,5,0.9,false\n"
    done = run("design", "-", "--candidates", tmp_path / "new.csv", text=network)
    assert 'capacities are in "Gbps", and those of the network in "MW"' in done.stderr


def test_the_tables_in_the_manual_are_read() -> None:
    page = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    grid = EXAMPLES / "grid.csv"
    commands: dict[str, list[object]] = {
        "id,from": ["info", "-"],
        "from,to": ["info", "-"],
        "group,id": ["info", grid, "--groups", "-"],
        "id,capacity": ["info", grid, "--states", "-"],
        "time,load_factor": ["adequacy", grid, "--physics", "copper-plate", "--periods", "-"],
    }
    tables = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    assert len(tables) == len(commands)
    for table in tables:
        command = commands[",".join(table.split("\n")[0].split(",")[:2])]
        assert answer(*command, text=table)["warnings"] == []
