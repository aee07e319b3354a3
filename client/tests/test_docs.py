"""Runs the snippets that need only the programs. test_release.py runs the others."""

import sys
from pathlib import Path

import pytest
import snippets
from snippets import Snippet
from support import DOCUMENTED_ADDRESS, ROOT, run

from sureflow import Client


@pytest.fixture
def checkout(tmp_path: Path) -> Path:
    """Looks like the checkout, and takes the files that snippets write."""
    for name in ("build", "client", "examples", "proto"):
        (tmp_path / name).symlink_to(ROOT / name)
    return tmp_path


def test_every_block_is_run_or_is_marked_as_text() -> None:
    assert [str(s) for s in snippets.ALL if s.language not in ("sh", "python", "text")] == []
    fences = sum((ROOT / page).read_text().count("```") for page in snippets.PAGES)
    assert fences == 2 * len(snippets.ALL)


@pytest.mark.parametrize(
    "snippet", [s for s in snippets.ALL if s.language == "sh" and not s.builds], ids=str
)
def test_shell(client: Client, checkout: Path, snippet: Snippet) -> None:
    snippets.run_shell(snippet.code, checkout, client.address)


@pytest.mark.parametrize("page", snippets.PAGES)
def test_python(client: Client, checkout: Path, page: str) -> None:
    """A page's snippets follow on from each other, as cells of a notebook do."""
    cells = [s.code for s in snippets.read(page) if s.language == "python"]
    script = checkout / "cells.py"
    script.write_text("\n".join(cells).replace(DOCUMENTED_ADDRESS, client.address))
    assert bool(run(sys.executable, script, cwd=checkout)) == bool(cells)
