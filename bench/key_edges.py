"""Times the full proved KeyEdges ranking against HiGHS edge by edge, and on two threads.

    bench/key_edges.py [FOLDER NAME...]     cases from FOLDER/solve.csv; by default generated ones

HiGHS solves the textbook model without each edge of an evenly spaced sample, and its answers check
ours. It is told each edge's flow, so that part of its work is not counted.
"""

from __future__ import annotations

import argparse
import math
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from common import Case, Run, generate_case, geometric_mean, read_cases, read_edges, sureflow
from highs_model import solve_highs, textbook_model

TIME_LIMIT = 60
RECIPES = ["random --nodes 30 --edges 120", "supply --nodes 24"]


def median_ranking(case: Case, threads: int, runs: int) -> Run:
    flags = [*case.flags(), "--threads", threads, "--time-limit", TIME_LIMIT]
    done = [sureflow("key-edges", *flags) for _ in range(runs)]
    if any(run.answer["termination"] != "TERMINATION_OPTIMAL" for run in done):
        sys.exit(f"{case.name}: the ranking was not proved in {TIME_LIMIT} s")
    return sorted(done, key=lambda run: float(run.answer["solve_seconds"]))[runs // 2]


def highs_seconds(case: Case, rows: list[dict[str, Any]], sample: int) -> float:
    """The time for all rows, estimated from `sample` of them."""
    edges = read_edges(case.path)
    rows = sorted(rows, key=lambda row: int(row["position"]))
    count = min(sample, len(rows))
    seconds = []
    for row in (rows[(2 * i + 1) * len(rows) // (2 * count)] for i in range(count)):
        rest = [edge for edge in edges if edge.id != row["edge"]]
        model = textbook_model(rest, case.source, case.sink, row["flow_after"])
        peer = solve_highs(model, TIME_LIMIT)
        ours = -row["log_reliability_after"]
        if peer.proved and not math.isclose(peer.weight, ours, rel_tol=1e-5):
            sys.exit(f"{case.name} without {row['edge']}: HiGHS has {peer.weight}, we have {ours}")
        seconds.append(peer.seconds)
    return statistics.fmean(seconds) * len(rows)


def compare(cases: list[Case], sample: int, runs: int) -> None:
    print("| Network | Edges | HiGHS, s | One thread, s | Ratio | Two threads, s | Gain | MB |")
    print("|---|---|---|---|---|---|---|---|")
    ratios, gains = [], []
    for case in cases:
        one, two = (median_ranking(case, threads, runs) for threads in (1, 2))
        alone, paired = one.answer["solve_seconds"], two.answer["solve_seconds"]
        peer = highs_seconds(case, one.answer["edges"], sample)
        ratios.append(peer / alone)
        gains.append(alone / paired)
        print(
            f"| {case.name} | {len(one.answer['edges'])} | {peer:.1f} | {alone:.3f}"
            f" | {ratios[-1]:.0f} | {paired:.3f} | {gains[-1]:.2f} | {two.peak_megabytes:.0f} |",
            flush=True,
        )
    ratio, gain = geometric_mean(ratios), geometric_mean(gains)
    print(f"| geometric mean | | | | {ratio:.0f} | | {gain:.2f} | |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--sample", type=int, default=24, help="edges that HiGHS is timed on")
    parser.add_argument("--runs", type=int, default=3, help="of ours; the median counts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.folder is None:
            cases = [generate_case(Path(scratch), recipe) for recipe in RECIPES]
        else:
            cases = [case for case in read_cases(options.folder) if case.name in options.names]
            if not cases or len(cases) < len(set(options.names)):
                parser.error("name one or more networks that solve.csv lists")
        compare(cases, options.sample, options.runs)


if __name__ == "__main__":
    main()
