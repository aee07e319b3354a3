"""Times Overloads against lightsim2grid, PowSyBl and NumPy.

    bench/overloads.py singles|threads|large|pairs CASE.m...

Each side starts from a grid in memory; ours needs build/bench_overloads. Our time includes the
factors, the outages that split the grid, which the peers leave out, and the checks of the first
rows. The whole call, from the request's bytes in a new process, is given beside it. Each side is
timed equally often, and the median counts.
"""

from __future__ import annotations

import argparse
import math
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Before NumPy starts its threads.

import numpy as np
import overloads_peers as peers
from common import SUREFLOW, geometric_mean, sureflow
from dc_model import DcModel
from served_highs import read_grid


def our_seconds(path: Path, runs: int, *flags: object) -> float:
    answers = [sureflow("overloads", path, "--time-limit", 60, *flags).answer for _ in range(runs)]
    if any(answer["termination"] != "TERMINATION_OPTIMAL" for answer in answers):
        sys.exit(f"{path.stem}: the list was not finished")
    return float(statistics.median(answer["solve_seconds"] for answer in answers))


def single_seconds(path: Path, threads: int, runs: int) -> tuple[float, float]:
    """From a grid in memory, and for the whole call."""
    command = [SUREFLOW.with_name("bench_overloads"), path, threads, runs]
    alone = float(subprocess.check_output(list(map(str, command))))
    return alone, our_seconds(path, runs, "--branches-only", "--threads", threads)


def print_means(name: str, ratios: list[tuple[float, float]], target: float) -> None:
    alone, whole = (geometric_mean(column) for column in zip(*ratios, strict=True))
    print(f"{name}: {alone:.2f} times as fast (target {target}); the whole call {whole:.2f}")


def singles(options: argparse.Namespace) -> None:
    print("seconds: sureflow, its whole call, lightsim2grid by factors, by outages, PowSyBl")
    ratios = []
    for path in options.cases:
        case = peers.read_matrices(path)
        alone, whole = single_seconds(path, 1, options.runs)
        ways = [
            statistics.median(way(case) for _ in range(options.runs))
            for way in (peers.lightsim_by_factors, peers.lightsim_by_outages)
        ]
        other = peers.powsybl(case) if len(case["bus"]) <= options.powsybl_buses else math.nan
        ratios.append((min(ways) / alone, min(ways) / whole))
        times = ", ".join(f"{seconds:.4f}" for seconds in (alone, whole, *ways, other))
        print(f"{path.stem}: {times}; ratio {ratios[-1][0]:.1f}", flush=True)
    print_means("against lightsim2grid's quicker way", ratios, 15)


def threads(options: argparse.Namespace) -> None:
    ratios = []
    for path in options.cases:
        one, two = (single_seconds(path, count, options.runs) for count in (1, 2))
        ratios.append((one[0] / two[0], one[1] / two[1]))
        print(f"{path.stem}: {one[0]:.4f} s on one thread, {two[0]:.4f} s on two")
    print_means("two threads", ratios, 1.7)


def large(options: argparse.Namespace) -> None:
    for path in options.cases:
        run = sureflow("overloads", path, "--deadline", "1s", "--threads", 1)
        print(
            f"{path.stem}: {run.answer['singles_examined']} single outages,"
            f" {run.answer['termination']} after {run.answer['solve_seconds']:.3f} s (target 1),"
            f" {run.peak_megabytes:.0f} MB (300)"
        )


def every_pair(path: Path) -> tuple[float, float]:
    """The worst pair of branches that splits nothing, and the seconds that NumPy takes."""
    model = DcModel(read_grid(path))
    intact = sureflow("overloads", path, "--order", 0).answer["flows"]
    amounts = {item["edge"]: item["amount"] for item in intact}
    flows = np.array([amounts[edge] for edge in model.ids])
    start = time.perf_counter()
    factors, bridges = model.outage_factors()
    lines, rated = np.flatnonzero(~bridges), np.flatnonzero(np.isfinite(model.ratings))
    among = factors[np.ix_(lines, lines)]
    # Single precision, and blocks that stay in the cache, are the shortcuts that NumPy offers.
    shares = np.ascontiguousarray(factors[np.ix_(lines, rated)], dtype=np.float32)
    base, limits = flows[rated].astype(np.float32), model.ratings[rated].astype(np.float32)
    worst = 0.0
    for i, line in enumerate(lines):
        determinant = 1 - among[i] * among[:, i]
        determinant[np.abs(determinant) < 1e-9] = math.inf
        own = ((flows[line] + among[:, i] * flows[lines]) / determinant).astype(np.float32)
        other = ((flows[lines] + among[i] * flows[line]) / determinant).astype(np.float32)
        for first in range(i + 1, len(lines), 32):
            block = slice(first, first + 32)
            after = shares[block] * other[block, None]
            after += own[block, None] * shares[i]
            after += base
            np.abs(after, out=after)
            after -= limits
            worst = max(worst, float(np.maximum(after, 0, out=after).sum(axis=1).max()))
    return worst, time.perf_counter() - start


def pairs(options: argparse.Namespace) -> None:
    for path in options.cases:
        flags = ("--order", 2, "--threads", 1)
        ours = our_seconds(path, 1, *flags, "--branches-only")
        worst, theirs = every_pair(path)
        rows = sureflow("overloads", path, *flags, "--branches-only").answer["contingencies"]
        if rows[0]["severity"] < worst * (1 - 1e-4):
            sys.exit(f"{path.stem}: NumPy finds {worst}, and we only {rows[0]['severity']}")
        print(
            f"{path.stem}: the 20 worst pairs of branches in {ours:.3f} s, NumPy {theirs:.1f} s:"
            f" {theirs / ours:.0f} times (target 100);"
            f" with generators {our_seconds(path, 1, *flags):.3f} s (5)"
        )


def main() -> None:
    parts = {part.__name__: part for part in (singles, threads, large, pairs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--powsybl-buses", type=int, default=3000, help="it runs once, up to this")
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
