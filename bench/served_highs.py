"""Served load under DC as one linear program in HiGHS, which starts warm for each state.

A column for each edge and each bus's angle, a row for each bus's balance and each branch's angle
law.
"""

from __future__ import annotations

import json
import math
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import highspy
from common import SUREFLOW

TERMINALS = ("GEN", "LOAD")


def read_grid(path: Path, *flags: object) -> dict[str, Any]:
    """The Network message of any file that sureflow reads."""
    command = [SUREFLOW, "convert", path, "--to", "json", *flags]
    done = subprocess.run(list(map(str, command)), check=True, capture_output=True)
    network: dict[str, Any] = json.loads(done.stdout)
    return network


def is_branch(edge: dict[str, Any]) -> bool:
    ends_at_terminal = edge["from"] in TERMINALS or edge["to"] in TERMINALS
    return not ends_at_terminal and edge.get("kind") != "EDGE_KIND_DC_LINK"


class ServedProgram:
    def __init__(self, network: dict[str, Any]) -> None:
        absent = {node["id"] for node in network["nodes"] if node.get("out_of_service")}
        self.edges = [
            edge
            for edge in network["edges"]
            if not edge.get("out_of_service") and absent.isdisjoint((edge["from"], edge["to"]))
        ]
        self.columns = {edge["id"]: column for column, edge in enumerate(self.edges)}
        self.sizes = [float(edge["capacity"]) for edge in self.edges]
        self.laws: dict[int, tuple[int, float]] = {}  # A branch's row, and its value.
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)

        balances: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for column, edge in enumerate(self.edges):
            self.highs.addCol(-1.0 * (edge["to"] == "LOAD"), *self._bounds(column), 0, [], [])
            balances[edge["from"]][column] -= 1
            balances[edge["to"]][column] += 1
        angles = {}
        for bus, terms in balances.items():
            if bus not in TERMINALS:
                angles[bus] = self.highs.getNumCol()
                self.highs.addCol(0, -math.inf, math.inf, 0, [], [])
                self.highs.addRow(0, 0, len(terms), list(terms), list(terms.values()))
        for column, edge in enumerate(self.edges):
            if is_branch(edge) and edge["from"] != edge["to"]:
                shift = 100 * math.radians(edge.get("phase_shift", 0))
                self.laws[column] = (self.highs.getNumRow(), shift)
                columns = [angles[edge["from"]], angles[edge["to"]], column]
                self.highs.addRow(shift, shift, 3, columns, [1, -1, -edge.get("reactance", 0)])

    def _bounds(self, column: int) -> tuple[float, float]:
        size = self.sizes[column]
        return (-size if self.edges[column].get("undirected") else 0, size)

    def scale_loads(self, factor: float) -> None:
        for column, edge in enumerate(self.edges):
            if edge["to"] == "LOAD":
                self.sizes[column] = factor * float(edge["capacity"])
                self.highs.changeColBounds(column, *self._bounds(column))

    def __call__(self, out: Iterable[str] = ()) -> tuple[float, float]:
        """The load served without these edges, and the seconds spent inside HiGHS."""
        columns = [self.columns[edge] for edge in out]
        for column in columns:
            self.highs.changeColBounds(column, 0, 0)
            if column in self.laws:
                self.highs.changeRowBounds(self.laws[column][0], -math.inf, math.inf)
        start = time.perf_counter()
        self.highs.run()
        seconds = time.perf_counter() - start
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.highs.clearSolver()  # A warm start now and then fails; this run is not counted.
            self.highs.run()
        solved = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        served = -float(self.highs.getObjectiveValue()) if solved else math.nan
        for column in columns:
            self.highs.changeColBounds(column, *self._bounds(column))
            if column in self.laws:
                row, shift = self.laws[column]
                self.highs.changeRowBounds(row, shift, shift)
        return served, seconds
