"""The files that the command line writes: never over an input, whole, and fit for a spreadsheet."""

import csv
import json
import os
import resource
import shutil
import subprocess
from pathlib import Path
from typing import Any

import pytest
from processes import BUILD, ROOT, run

EXAMPLES = ROOT / "examples"
GRID = EXAMPLES / "grid.csv"
QUICK = ["contingencies", GRID, "--order", 1]


@pytest.fixture
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """The working folder, with a copy of the examples and a PyPSA folder."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "secret").write_text("a-token-of-some-length\n")
    (tmp_path / "pypsa").mkdir()
    for name, text in {
        "buses": "name\na\n",
        "generators": "name,bus,p_nom\ng,a,10\n",
        "loads": "name,bus,p_set\nd,a,5\n",
    }.items():
        (tmp_path / f"pypsa/{name}.csv").write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "solve grid.csv --html grid.csv",
        "solve grid.csv --csv pypsa/../grid.csv",
        "solve grid.csv --html symbolic",
        "solve symbolic --html grid.csv",
        "solve grid.csv --html hard",
        "solve - --html grid.csv",
        "solve grid.csv --nodes nodes.csv --csv nodes.csv",
        "solve grid.csv --outages ieee-rts --outages storm-outages.csv --html storm-outages.csv",
        "design grid.csv --candidates candidates.csv --csv candidates.csv",
        "solve pypsa --probability 0.9 --csv pypsa/loads.csv",
        "solve grid.csv --server 127.0.0.1:1 --token-file secret --html secret",
        "solve grid.csv --server 127.0.0.1:1 --tls-ca secret --html secret",
        "solve grid.csv --html new --csv dangling",
        "convert pypsa --output pypsa/buses.csv",
        "convert grid.csv --output new.csv --nodes-output hard",
        "generate lattice --output new --nodes-output dangling",
    ],
)
def test_no_output_replaces_an_input_or_another_output(folder: Path, line: str) -> None:
    Path("symbolic").symlink_to("grid.csv")
    Path("dangling").symlink_to("new")
    os.link("grid.csv", "hard")
    before = contents(folder)
    with Path("grid.csv").open() as piped:
        done = subprocess.run(
            [BUILD / "sureflow", *line.split()], stdin=piped, capture_output=True, text=True
        )
    assert (done.returncode, done.stdout) == (2, "")
    assert "would be overwritten" in done.stderr
    assert contents(folder) == before


@pytest.mark.parametrize(
    "line",
    [
        "contingencies grid.csv --nodes nodes.csv --order 1 --csv first.csv --html old.csv",
        "generate lattice --width 30 --output old.csv --nodes-output first.csv",
    ],
)
def test_a_write_that_fails_changes_nothing(folder: Path, line: str) -> None:
    Path("old.csv").write_text("kept")
    before = contents(folder)
    done = subprocess.run(
        [BUILD / "sureflow", *line.split()],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192)),
    )
    assert done.returncode == 1
    assert 'cannot write "old.csv"' in done.stderr
    assert contents(folder) == before


def test_a_link_and_its_files_permissions_are_kept(folder: Path) -> None:
    target = folder / "private.csv"
    target.touch(mode=0o600)
    Path("link.csv").symlink_to(target)
    assert run("sureflow", *QUICK, "--csv", "link.csv").returncode == 0
    assert Path("link.csv").is_symlink()
    assert target.stat().st_mode & 0o777 == 0o600
    assert run("sureflow", *QUICK, "--csv", "-").stdout == target.read_text()
    assert run("sureflow", *QUICK, "--csv", "/dev/stdout").stdout.endswith(target.read_text())


def test_a_report_among_a_folders_tables_can_be_renewed(folder: Path) -> None:
    for _ in range(2):
        done = run("sureflow", "solve", "pypsa", "--probability", 0.9, "--html", "pypsa/plan.html")
        assert done.returncode == 0


def table_of(folder: Path, *arguments: object) -> tuple[Any, list[dict[str, str]]]:
    done = run("sureflow", *arguments, "--json", "--csv", folder / "table.csv")
    assert done.returncode == 0, done.stderr
    with (folder / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        return json.loads(done.stdout), list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("line", "rows", "key", "figure"),
    [
        ("solve", "flows", "edge", "amount"),
        ("key-edges --time-limit 300ms", "edges", "edge", "log_reliability_after"),
        ("reliability --importance --samples 2000", "edges", "id", "gain"),
        ("connectivity --importance", "edges", "edge", "importance"),
    ],
)
def test_the_table_has_every_row_with_its_ends(
    tmp_path: Path, line: str, rows: str, key: str, figure: str
) -> None:
    question, *flags = line.split()
    answer, table = table_of(tmp_path, question, GRID, *flags)
    values = [row[figure] for row in answer[rows]]
    assert [row[key] for row in table] == [row[key] for row in answer[rows]] != []
    assert [float(row[figure]) for row in table] == [
        value["value"] if isinstance(value, dict) else value for value in values
    ]
    with GRID.open() as file:
        ends = {edge["id"]: (edge["from"], edge["to"]) for edge in csv.DictReader(file)}
    assert all((row["from"], row["to"]) == ends[row[key]] for row in table)


def test_the_tables_of_sets_designs_and_bare_figures(folder: Path) -> None:
    answer, table = table_of(folder, "contingencies", GRID, "--top", 40)
    sets = answer["contingencies"]
    assert [row["edges"] for row in table] == [" + ".join(each["edges"]) for each in sets]
    assert all(row["outage"].count("(") == len(row["edges"].split(" + ")) for row in table)

    answer, table = table_of(folder, "design", GRID, "--candidates", "candidates.csv")
    assert sum(float(row["cost"]) for row in table) == pytest.approx(answer["cost"])

    answer, table = table_of(folder, "reliability", GRID, "--without", "L26,L35")
    figures = {row["figure"]: float(row["value"]) for row in table}
    assert figures["unreliability"] == answer["unreliability"]["value"]
    assert figures["unserved_load"] == 75


def test_the_tables_of_overloads_dispatches_and_periods(folder: Path) -> None:
    answer, table = table_of(folder, "overloads", GRID)
    assert [(row["name"], row["overloaded_edge"]) for row in table] == [
        (outage["name"], line["edge"])
        for outage in answer["contingencies"]
        for line in outage["overloads"] or [{"edge": ""}]
    ]
    assert float(table[0]["loading_before"]) < 1 < float(table[0]["loading"])

    answer, table = table_of(folder, "overloads", GRID, "--order", 0)
    assert [float(row["amount"]) for row in table] == [flow["amount"] for flow in answer["flows"]]

    answer, table = table_of(folder, "solve", GRID, "--physics", "dc")
    assert sum(abs(float(row["change"])) for row in table) == pytest.approx(answer["moved"])

    answer, table = table_of(
        folder, "adequacy", GRID, "--periods", "week.csv", "--physics", "copper-plate"
    )
    assert len(table) == 168
    lost_hours = sum(float(row["unreliability"]) * float(row["hours"]) for row in table)
    assert lost_hours == pytest.approx(answer["loss_of_load_hours"]["value"])


def test_names_stay_text_in_a_spreadsheet(tmp_path: Path) -> None:
    changed = ["=1+2", "@x", "-a", "+a", "\t=1", "1-2", "007", "1E5", "MARCH1", "true"]
    kept = ["北京", 'a,"b"', "101"]
    names = changed + kept
    edges = [
        {"id": name, "from": name, "to": to, "capacity": 1, "probability": 0.9}
        for name, to in zip(names, [*names[1:], "t"], strict=True)
    ]
    file = tmp_path / "names.json"
    file.write_text(json.dumps({"edges": edges, "sources": names[:1], "sinks": ["t"]}))
    _, table = table_of(tmp_path, "solve", file)
    cells = [f"'{name}" for name in changed] + kept
    assert [row["edge"] for row in table] == [row["from"] for row in table] == cells
    assert (tmp_path / "table.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_the_terminal_says_when_graphviz_is_missing(folder: Path) -> None:
    command = [BUILD / "sureflow", *map(str, QUICK), "--html", "report.html"]
    for flags, missed in [([], True), (["--nodes", "nodes.csv"], False)]:
        done = subprocess.run(
            command + flags, env={"PATH": str(folder)}, capture_output=True, text=True, check=True
        )
        assert ("Graphviz is not installed" in done.stderr) == missed
