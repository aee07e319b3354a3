"""Paths, and ways to run the programs."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
EXAMPLES = ROOT / "examples"
GRID = EXAMPLES / "grid.csv"
DOCUMENTED_ADDRESS = "127.0.0.1:50051"


def run(*command: object, cwd: Path | None = None, timeout: float = 300, **variables: str) -> str:
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=os.environ | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def cli(*arguments: object, **variables: Any) -> Any:
    """The command line's answer as JSON."""
    return json.loads(run(BUILD / "sureflow", *arguments, "--json", **variables))


def generate(folder: Path, *recipe: object) -> Path:
    """As JSON, which also holds the terminals."""
    path = folder / "generated.json"
    run(BUILD / "sureflow", "generate", *recipe, "--output", path)
    return path


def wait_until(condition: Callable[[], object], seconds: float = 60) -> None:
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.02)


def is_running(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False
