"""Holds today's build to the release, and shows that each check fails when a promise is broken."""

import copy
import json
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import answers
import command_line
import headers
import pytest
import python_names
from release import RELEASED, ROOT, Facts, broken, output_of, unpack

BUILD = Path(os.environ.get("SUREFLOW_BUILD", ROOT / "build"))


def recorded(name: str) -> Facts:
    facts: Facts = json.loads((RELEASED / f"{name}.json").read_text())
    return facts


def edited(source: Path, target: Path, *edits: tuple[str, str, str]) -> Path:
    """A copy of a folder, in which each edit has replaced a text in a file."""
    shutil.copytree(source, target)
    for name, old, new in edits:
        text = (target / name).read_text()
        assert old in text, f"{name} has changed; choose another edit"
        (target / name).write_text(text.replace(old, new))
    return target


def assert_kept(released: Facts, today: Facts) -> None:
    if problems := broken(released, today):
        pytest.fail("\n".join(problems), pytrace=False)


def assert_caught(released: Facts, today: Facts, *names: str) -> None:
    problems = "\n".join(broken(released, today))
    assert [name for name in names if name not in problems] == []


@pytest.fixture(scope="module")
def pages() -> dict[str, str]:
    return command_line.help_pages(BUILD)


@pytest.fixture(scope="module")
def given() -> dict[str, Any]:
    return answers.ask_all(BUILD)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory: pytest.TempPathFactory) -> Path:
    prefix = tmp_path_factory.mktemp("installed")
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    return prefix


@pytest.fixture(scope="module")
def released(tmp_path_factory: pytest.TempPathFactory) -> Facts:
    include = headers.install_released(tmp_path_factory.mktemp("released"))
    return headers.facts(include, through_includes=False)


@pytest.fixture(scope="module")
def declared(prefix: Path) -> Facts:
    return headers.facts(prefix / "include/sureflow", through_includes=True)


class TestProtos:
    def test_are_kept(self) -> None:
        assert "compatible" in output_of("scripts/check-api")

    @pytest.mark.parametrize(
        ("old", "new"),
        [("string unit = 2;", ""), ("unit = 2;", "unit = 200;"), ("string unit", "string units")],
    )
    def test_can_fail(self, tmp_path: Path, old: str, new: str) -> None:
        protos = edited(ROOT / "proto", tmp_path / "proto", ("sureflow/v1/network.proto", old, new))
        with pytest.raises(RuntimeError, match=r'network\.proto.*"unit"'):
            output_of("scripts/check-api", protos)


class TestFlags:
    def test_are_kept(self, pages: dict[str, str]) -> None:
        assert_kept(recorded("flags"), command_line.facts(pages))

    @pytest.mark.parametrize(
        ("old", "new", "caught"),
        [
            ("  --without ", "  --except ", "solve --without"),
            ("|sdba", "", "--algorithm sdba"),
            ("default: 20)", "default: 25)", "contingencies --top default"),
            ("SUREFLOW_WORKERS", "SUREFLOW_THREADS", "SUREFLOW_WORKERS"),
        ],
    )
    def test_can_fail(self, pages: dict[str, str], old: str, new: str, caught: str) -> None:
        changed = {command: page.replace(old, new) for command, page in pages.items()}
        assert_caught(recorded("flags"), command_line.facts(changed), caught)


class TestJson:
    def test_is_kept(self, given: dict[str, Any]) -> None:
        assert_kept(recorded("answers"), answers.facts(given))

    @pytest.mark.parametrize(
        ("change", "caught"),
        [
            (lambda answer: answer.pop("log_reliability_bound"), ".log_reliability_bound"),
            (lambda answer: [flow.update(amount="1") for flow in answer["flows"]], "[].amount"),
            (lambda answer: answer.update(flow_value=1), ".flow_value value"),
        ],
    )
    def test_can_fail(
        self, given: dict[str, Any], change: Callable[[Any], object], caught: str
    ) -> None:
        changed = copy.deepcopy(given)
        change(changed[answers.QUESTIONS[0]])
        assert_caught(recorded("answers"), answers.facts(changed), caught)


class TestSavedFiles:
    def test_open_whole(self) -> None:
        assert_kept(recorded("saved"), answers.saved_facts(BUILD, answers.SAVED))

    def test_can_fail(self, tmp_path: Path) -> None:
        """To today's build, each edit looks like a part of the file that it no longer reads."""
        saved = edited(
            answers.SAVED,
            tmp_path / "saved",
            ("network.csv", ",cost", ",unread"),
            ("nodes.csv", ",no_transit", ",unread"),
            ("network.json", '"demand": 65,', ""),
            ("network.graphml", 'attr.name="cost"', 'attr.name="unread"'),
        )
        assert_caught(
            recorded("saved"),
            answers.saved_facts(BUILD, saved),
            "nodes.csv .edges[1].cost",
            ".no_transit: was True",
            "network.json .demand",
            "network.graphml .edges[1].cost",
        )


class TestPython:
    SOURCE = ROOT / "client/python/src"

    def test_names_are_kept(self) -> None:
        assert_kept(recorded("python"), python_names.facts(self.SOURCE))

    def test_can_fail(self, tmp_path: Path) -> None:
        source = edited(
            self.SOURCE,
            tmp_path / "src",
            ("sureflow/__init__.py", '    "table",\n', ""),
            ("sureflow/_connection.py", "RETRIES = 4", "RETRIES = 5"),
            ("sureflow/options.py", "    alternatives: int", "    plans: int"),
            ("sureflow/errors.py", "(SureflowError, ValueError)", "(SureflowError)"),
        )
        caught = ["sureflow.table", "(retries) default", "[alternatives]", "< ValueError"]
        assert_caught(recorded("python"), python_names.facts(source), *caught)


class TestLibrary:
    def test_declarations_are_kept(self, released: Facts, declared: Facts) -> None:
        assert_kept(released, declared)

    def test_the_manual_lists_public_declarations(self, declared: Facts) -> None:
        manual = (ROOT / "docs/library.md").read_text()
        listed = re.findall(r"^\| `(core/\S+)` \| `(\S+)`", manual, re.MULTILINE)
        names = {fact.partition("(")[0] for fact in declared}
        assert listed
        assert [row for row in listed if f"{row[0]}: sureflow::{row[1]}" not in names] == []

    def test_declarations_can_fail(self, prefix: Path, released: Facts, tmp_path: Path) -> None:
        include = edited(
            prefix / "include/sureflow",
            tmp_path / "include",
            ("core/base/status.h", "Decimal(double value)", "Decimal(double value, int digits)"),
            ("core/base/budget.h", "  kUnproved,", "  kNew, kUnproved,"),
            ("core/base/budget.h", ", int period = 256)", ", int period)"),
            ("core/formats/write.h", "struct Written {", "struct Written { int first;"),
            ("core/key_edges/cut_off.h", "#include", "// #include"),
        )
        (include / "core/solve/published/solve.h").unlink()
        assert_caught(
            released,
            headers.facts(include, through_includes=True),
            "Decimal(double)",
            "Termination::kTimeLimit",
            "BudgetPoll(const sureflow::Budget &)",
            "Written field 0",
            "core/key_edges/cut_off.h: sureflow::",
            "core/solve/published/solve.h: itself",
        )

    def answer_of_example(self, checkout: Path, prefix: Path, folder: Path) -> float:
        project = checkout / "client/examples/cmake"
        output_of("cmake", "-S", project, "-B", folder, f"-Dsureflow_ROOT={prefix}")
        output_of("cmake", "--build", folder)
        unpack(folder, "examples")
        printed = output_of("sh", "-c", "./example <examples/grid.csv", cwd=folder)
        return float(printed.split("log_reliability")[1].split()[0])

    @pytest.mark.parametrize("version", ["released", "today's"])
    def test_the_example_builds_and_answers(
        self, prefix: Path, tmp_path: Path, version: str
    ) -> None:
        checkout = unpack(tmp_path, "client/examples/cmake") if version == "released" else ROOT
        expected = recorded("answers")["solve examples/grid.csv .log_reliability value"]
        answer = self.answer_of_example(checkout, prefix, tmp_path / "build")
        assert answer == pytest.approx(float(expected), rel=1e-5)

    def test_the_example_can_fail(self, prefix: Path, tmp_path: Path) -> None:
        moved = ("include/sureflow/core/solve/published/solve.h", "core/solve/", "core/moved/")
        changed = edited(prefix, tmp_path / "prefix", moved)
        checkout = unpack(tmp_path, "client/examples/cmake")
        with pytest.raises(RuntimeError, match="core/moved/"):
            self.answer_of_example(checkout, changed, tmp_path / "build")
