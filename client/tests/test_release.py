"""Follows the docs in a fresh clone, as a new user would, and compares every client's answer.

The tests run in order: the README builds the clone, and "Packages" installs the .deb.
"""

import json
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest
import snippets
from snippets import Snippet
from support import GRID, ROOT, run

from sureflow import Client, v1

pytestmark = pytest.mark.release

SUDO = "" if os.geteuid() == 0 else "sudo "
# These run the tests themselves, so CI runs them instead.
IN_CI = re.compile(r"^make (test|lint)\b.*\n", re.MULTILINE)


@dataclass
class User:
    home: Path
    address: str

    def shell(self, code: str, folder: str = "sureflow") -> str:
        # Only the docs' "~" moves, so that the package managers keep their settings and caches.
        code = code.replace("~/", f"{self.home}/").replace("sudo ", SUDO)
        return snippets.run_shell(
            code, self.home / folder, self.address, SUREFLOW_SERVER_PROGRAM=""
        )

    def follow(self, heading: str) -> str:
        return "".join(
            self.shell(s.code) for s in snippets.ALL if s.builds and s.heading == heading
        )


@pytest.fixture(scope="module")
def user(client: Client, tmp_path_factory: pytest.TempPathFactory) -> Iterator[User]:
    assert not shutil.which("sureflow"), "these tests install and remove sureflow; remove it first"
    home = tmp_path_factory.mktemp("home")
    run("git", "clone", ROOT.as_uri(), home / "sureflow")
    user = User(home, client.address)
    yield user
    user.shell("sudo dpkg --purge sureflow", ".")


@pytest.fixture(scope="module")
def plan(client: Client) -> v1.SolveResponse:
    return client.solve(GRID)


def test_every_section_that_builds_has_a_test() -> None:
    tested = {"Packages", "Python", "Go", "Java", "TypeScript", "grpcurl", "The core library"}
    assert {s.heading for s in snippets.read("docs/clients.md") if s.builds} == tested


@pytest.mark.parametrize("snippet", [s for s in snippets.read("README.md") if s.builds], ids=str)
def test_readme(user: User, snippet: Snippet) -> None:
    for target in IN_CI.findall(snippet.code):
        assert f"make {target}" in (ROOT / ".ci/run").read_text()
    user.shell(IN_CI.sub("", snippet.code))


def test_the_clone_solves_the_example(user: User, plan: v1.SolveResponse) -> None:
    answer = json.loads(user.shell("make >&2 && build/sureflow solve examples/grid.csv --json"))
    assert answer["log_reliability"] == plan.log_reliability


def test_the_deb_solves_the_example(user: User, plan: v1.SolveResponse) -> None:
    user.follow("Packages")
    command = "/usr/bin/sureflow solve /usr/share/sureflow/examples/grid.csv --json --html r.html"
    assert json.loads(user.shell(command, "."))["log_reliability"] == plan.log_reliability
    user.shell("protoc -I /usr/include -o /dev/null sureflow/v1/service.proto", ".")
    user.shell("source /usr/share/bash-completion/completions/sureflow-server", ".")


def test_python_from_the_wheel_and_from_git(user: User, plan: v1.SolveResponse) -> None:
    user.follow("Python")
    script = f"import sureflow; print(sureflow.solve('{GRID}').log_reliability)"
    for venv in ("from-wheel", "from-git"):
        assert float(user.shell(f'{venv}/bin/python -c "{script}"', ".")) == plan.log_reliability


def test_a_cmake_project_links_the_core_library(user: User, plan: v1.SolveResponse) -> None:
    printed = user.follow("The core library").split()[-1]
    assert float(printed) == pytest.approx(plan.log_reliability, rel=1e-5)


@pytest.mark.parametrize("language", ["Go", "Java", "TypeScript"])
def test_every_language_gets_pythons_answer(
    user: User, plan: v1.SolveResponse, language: str
) -> None:
    output = user.follow(language)
    answers = re.findall(r"(solve|stream) (\w+) flow (\S+) log_reliability (\S+)", output)
    assert [(call, ending, float(flow), float(log)) for call, ending, flow, log in answers] == [
        (call, "TERMINATION_OPTIMAL", plan.flow_value, plan.log_reliability)
        for call in ("solve", "stream")
    ]
    assert re.search(r"^progress \S+ bound ", output, re.MULTILINE)


def test_grpcurl_works_by_reflection(user: User, plan: v1.SolveResponse) -> None:
    description, _, answer = user.follow("grpcurl").partition("\n{\n")
    assert "rpc StreamProgress" in description
    assert json.loads("{" + answer)["log_reliability"] == plan.log_reliability
