"""Times the most reliable dispatch, on one thread, against HiGHS.

    bench/dispatch.py FOLDER [--only PATTERN] [--seconds 60] [--large NAME]

FOLDER/dispatch.csv lists the cases (case, suite), with cases/CASE.m and outages/CASE.csv. HiGHS has
a binary y for each outage k, and gets these rows as they are violated, first by the relaxation:

    |f(l) + LODF(l, k) f(k)| <= rating(l) + |LODF(l, k)| rating(k) y(k)

It is told the demand, starts each round from its best plan so far, and only its time inside the
solver counts. Our time also covers the factors, the fewest MW moved and the check. A side that runs
out of time counts at the limit.
"""

from __future__ import annotations

import argparse
import csv
import math
import re
import sys
import time
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from common import LEAST_PEER_SECONDS, geometric_mean, sureflow
from dc_model import DcModel
from served_highs import ServedProgram, read_grid

DC = ("--physics", "dc", "--threads", 1)
MARGIN = 1e-4


class HighsDispatch:
    def __init__(self, network: dict[str, Any], demand: float) -> None:
        self.model = DcModel(network)
        self.factors, self.bridges = self.model.outage_factors()
        program = ServedProgram(network)
        self.highs = program.highs
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.flows = [program.columns[edge] for edge in self.model.ids]
        loads = [column for column, edge in enumerate(program.edges) if edge["to"] == "LOAD"]
        in_full = demand > sum(program.sizes[column] for column in loads) - 1e-6
        for column, edge in enumerate(program.edges):
            self.highs.changeColCost(column, 0)
            size = program.sizes[column]
            if edge["from"] == "GEN" or (edge["to"] == "LOAD" and in_full):
                least = size if edge["to"] == "LOAD" else edge.get("minimum", 0)
                self.highs.changeColBounds(column, least, size)
        if not in_full:
            self.highs.addRow(demand - 1e-5, math.inf, len(loads), loads, [1] * len(loads))
        self.most = np.minimum(self.model.ratings, demand)
        failures = [
            edge.get("failure_probability", 1 - edge.get("probability", 1))
            for edge in self.model.branches
        ]
        self.weights = -np.log1p(-np.array(failures))
        self.choices: dict[int, int] = {}  # An outage's column.
        self.seconds = 0.0

    def _add_row(self, outage: int, line: int, sign: float, whole: bool) -> None:
        if outage not in self.choices:
            self.choices[outage] = self.highs.getNumCol()
            self.highs.addCol(1e4 * self.weights[outage] / self.weights.max(), 0, 1, 0, [], [])
            if whole:
                self._make_whole(self.choices[outage])
        share = self.factors[outage, line]
        columns = [self.flows[line], self.flows[outage], self.choices[outage]]
        values = [sign, sign * share, -abs(share) * self.most[outage]]
        self.highs.addRow(-math.inf, self.model.ratings[line], 3, columns, values)

    def _make_whole(self, column: int) -> None:
        self.highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)

    def solve(self, limit: float) -> float:
        """The least weight of the outages that overload a branch; NaN if the time runs out."""
        whole, best, start = False, math.inf, None
        while self.seconds < limit:
            self.highs.setOptionValue("time_limit", limit - self.seconds)
            began = time.perf_counter()
            self.highs.run()
            self.seconds += time.perf_counter() - began
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            values = np.array(self.highs.getSolution().col_value)
            flows = values[self.flows]
            after = flows + self.factors * flows[:, None]
            excess = np.where(self.bridges[:, None], 0, np.abs(after) - self.model.ratings)
            critical = excess.max(axis=1) > MARGIN
            weight = float(self.weights[critical].sum())
            if weight < best:
                best, start = weight, (values[: min(self.choices.values(), default=None)], critical)
            for outage, column in self.choices.items():
                excess[outage] -= np.abs(self.factors[outage]) * self.most[outage] * values[column]
            violated = np.flatnonzero(excess.max(axis=1) > MARGIN)
            if len(violated) == 0 and (whole or not self.choices):
                return weight
            for outage in map(int, violated):
                line = int(excess[outage].argmax())
                self._add_row(outage, line, float(np.sign(after[outage, line])), whole)
            if len(violated) == 0:
                whole = True
                for column in self.choices.values():
                    self._make_whole(column)
            if whole and start is not None:
                solution = highspy.HighsSolution()
                solution.col_value = [*start[0], *(float(start[1][k]) for k in self.choices)]
                self.highs.setSolution(solution)
        return math.nan


def compare(folder: Path, name: str, limit: float) -> tuple[float, float]:
    path, outages = folder / "cases" / f"{name}.m", folder / "outages" / f"{name}.csv"
    answer = sureflow("solve", path, "--outages", outages, *DC, "--time-limit", limit).answer
    proved = answer["termination"] == "TERMINATION_OPTIMAL"
    ours = answer["solve_seconds"] if proved else limit
    peer = HighsDispatch(read_grid(path, "--outages", outages), answer["flow_value"])
    theirs = peer.solve(limit)
    weight = answer["log_reliability_of_splits"] - answer["log_reliability"]
    if proved and abs(theirs - weight) > 1e-8:
        sys.exit(f"{name}: HiGHS proves a weight of {theirs}, and we {weight}")
    seconds = limit if math.isnan(theirs) else peer.seconds
    note = "" if proved else ", not proved"
    note += ", HiGHS did not finish" if math.isnan(theirs) else ""
    print(
        f"{name}: {ours:.4f} s, HiGHS {seconds:.2f} s, {seconds / ours:.0f} times{note}", flush=True
    )
    return ours, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="a pattern that a case's name must match")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--large", default="case_ACTIVSg10k", help="gets 3 s; empty to skip it")
    options = parser.parse_args()
    with (options.folder / "dispatch.csv").open(newline="") as file:
        names = [row["case"] for row in csv.DictReader(file) if row["suite"] == "proof"]
    times = [
        compare(options.folder, name, options.seconds)
        for name in names
        if re.search(options.only, name)
    ]
    if ratios := [theirs / ours for ours, theirs in times if theirs >= LEAST_PEER_SECONDS]:
        print(
            f"{len(ratios)} cases: {geometric_mean(ratios):.0f} times as fast (target 20),"
            f" {min(ratios):.1f} at the least (1)"
        )
    if options.large:
        path = options.folder / "cases" / f"{options.large}.m"
        run = sureflow("solve", path, "--outages", "ieee-rts", *DC, "--deadline", "3s")
        answer = run.answer
        print(
            f"{options.large}: log reliability {answer['log_reliability']:.6f},"
            f" bound {answer['log_reliability_bound']:.6f}, {answer['termination']} after"
            f" {answer['solve_seconds']:.2f} s (target 3), {run.peak_megabytes:.0f} MB (500)"
        )


if __name__ == "__main__":
    main()
