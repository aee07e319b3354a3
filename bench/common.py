"""What the benchmarks share: cases, running a program, and summing up."""

from __future__ import annotations

import csv
import json
import math
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SUREFLOW = Path(__file__).resolve().parent.parent / "build" / "sureflow"
# Faster runs of a peer are mostly its set-up, and are left out of the means.
LEAST_PEER_SECONDS = 0.1


@dataclass(frozen=True)
class Edge:
    id: str
    tail: str
    head: str
    capacity: float
    probability: float
    directed: bool


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    source: str
    sink: str
    suite: str = ""

    def flags(self) -> list[str]:
        """The arguments that name this case to the command line."""
        return [str(self.path), "--source", self.source, "--sink", self.sink]


@dataclass(frozen=True)
class Run:
    answer: dict[str, Any]
    peak_megabytes: float


def read_edges(path: Path) -> list[Edge]:
    """Reads a native CSV file that has all six columns."""
    with path.open(newline="", encoding="utf-8") as file:
        return [
            Edge(
                row["id"],
                row["from"],
                row["to"],
                float(row["capacity"]),
                float(row["probability"]),
                row["directed"] == "true",
            )
            for row in csv.DictReader(file)
        ]


def read_cases(folder: Path) -> list[Case]:
    """The cases that FOLDER/solve.csv lists (network, source, sink, suite) in FOLDER/networks."""
    with (folder / "solve.csv").open(newline="", encoding="utf-8") as file:
        return [
            Case(
                row["network"],
                folder / "networks" / f"{row['network']}.csv",
                row["source"],
                row["sink"],
                row.get("suite", ""),
            )
            for row in csv.DictReader(file)
        ]


def generate_case(folder: Path, recipe: str, seed: int = 1) -> Case:
    """Writes into `folder` the network that `sureflow generate RECIPE` makes."""
    name = "-".join(word for word in recipe.split() if not word.startswith("--"))
    command = [str(SUREFLOW), "generate", *recipe.split(), "--seed", str(seed)]
    path = folder / f"{name}.csv"
    path.write_bytes(subprocess.run(command, check=True, capture_output=True).stdout)
    native = json.loads(subprocess.check_output([*command, "--to", "json"], stderr=subprocess.PIPE))
    return Case(name, path, native["sources"][0], native["sinks"][0])


def run_json(argv: Sequence[object]) -> Run:
    """Runs a program that prints JSON. GNU time starts it, or our own memory would count too."""
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["/usr/bin/time", "--format=%M", f"--output={report.name}", *map(str, argv)]
        done = subprocess.run(timed, stdout=subprocess.PIPE, check=True)
        return Run(json.loads(done.stdout), int(report.read()) / 1024)


def sureflow(*arguments: object) -> Run:
    return run_json([SUREFLOW, *arguments, "--json"])


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))
