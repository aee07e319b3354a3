"""Times the full proved KeyEdges ranking against HiGHS edge by edge, and on two threads.

    bench/key_edges.py [FOLDER NAME...]     cases from FOLDER/solve.csv; by default generated ones

HiGHS gets every shortcut that we know of. It solves the intact network once, skips each edge that
this flow does not use, and solves edges in series, and twins, only once. It is told each edge's
flow. It stops at the intact weight where the flow stays, and runs with and without the intact flow
as a start, of which the faster counts. It is timed on an evenly spaced sample of the edges that are
left, and its answers check ours. Both sides run each problem equally often, and the median counts.
"""

from __future__ import annotations

import argparse
import math
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from common import Case, Edge, Run, generate_case, geometric_mean, read_cases, read_edges, sureflow
from highs_model import Model, Result, solve_highs, textbook_model

TIME_LIMIT = 60
RECIPES = ["random --nodes 30 --edges 120", "supply --nodes 24"]


def median_ranking(case: Case, threads: int, runs: int) -> Run:
    flags = [*case.flags(), "--threads", threads, "--time-limit", TIME_LIMIT]
    done = [sureflow("key-edges", *flags) for _ in range(runs)]
    if any(run.answer["termination"] != "TERMINATION_OPTIMAL" for run in done):
        sys.exit(f"{case.name}: the ranking was not proved in {TIME_LIMIT} s")
    return sorted(done, key=lambda run: float(run.answer["solve_seconds"]))[runs // 2]


def representatives(edges: list[Edge], terminals: set[str]) -> dict[str, str]:
    """For each edge, one whose loss leaves the same network."""
    alike: dict[object, list[str]] = defaultdict(list)
    for edge in edges:
        ends = (edge.tail, edge.head) if edge.directed else frozenset((edge.tail, edge.head))
        alike[ends, edge.capacity, edge.probability].append(edge.id)
        for node in {edge.tail, edge.head} - terminals:
            alike[node].append(edge.id)
    first = {edge.id: edge.id for edge in edges}
    for key, ids in alike.items():
        if not isinstance(key, str) or len(ids) == 2:
            joined = {first[each] for each in ids}
            first |= {each: min(joined) for each, its in first.items() if its in joined}
    return first


def median_highs(runs: int, model: Model, **shortcuts: Any) -> Result:
    done = [solve_highs(model, TIME_LIMIT, **shortcuts) for _ in range(runs)]
    return sorted(done, key=lambda result: result.seconds)[runs // 2]


def highs_seconds(case: Case, answer: dict[str, Any], sample: int, runs: int) -> tuple[float, int]:
    """The time for the whole ranking, estimated from `sample` edges, and how many it must solve."""
    edges = read_edges(case.path)
    intact = median_highs(runs, textbook_model(edges, case.source, case.sink, answer["flow_value"]))
    used = {arc.edge for arc in intact.used}
    first = representatives(edges, {case.source, case.sink})
    needed = {
        first[row["edge"]]: row
        for row in sorted(answer["edges"], key=lambda row: int(row["position"]))
        if row["edge"] in used and row["flow_after"] > 0
    }
    rows = list(needed.values())
    count = min(sample, len(rows))
    seconds = 0.0
    for row in (rows[(2 * i + 1) * len(rows) // (2 * count)] for i in range(count)):
        rest = [edge for edge in edges if edge.id != row["edge"]]
        model = textbook_model(rest, case.source, case.sink, row["flow_after"])
        floor = intact.bound if row["flow_lost"] == 0 else None
        peers = [median_highs(runs, model, opened=arcs, floor=floor) for arcs in ((), intact.used)]
        ours = -row["log_reliability_after"]
        for peer in peers:
            if peer.proved and not math.isclose(peer.weight, ours, rel_tol=1e-5):
                sys.exit(f"{case.name} without {row['edge']}: HiGHS has {peer.weight}, we {ours}")
        seconds += min(peer.seconds for peer in peers) * len(rows) / count
    return intact.seconds + seconds, len(rows)


def compare(cases: list[Case], sample: int, runs: int) -> None:
    print(
        "| Network | Edges | Solved by HiGHS | HiGHS, s | One thread, s | Ratio | Two threads, s"
        " | Gain | MB |"
    )
    print("|---|---|---|---|---|---|---|---|---|")
    ratios, gains = [], []
    for case in cases:
        one, two = (median_ranking(case, threads, runs) for threads in (1, 2))
        alone, paired = one.answer["solve_seconds"], two.answer["solve_seconds"]
        peer, solved = highs_seconds(case, one.answer, sample, runs)
        ratios.append(peer / alone)
        gains.append(alone / paired)
        print(
            f"| {case.name} | {len(one.answer['edges'])} | {solved} | {peer:.1f} | {alone:.3f}"
            f" | {ratios[-1]:.0f} | {paired:.3f} | {gains[-1]:.2f} | {two.peak_megabytes:.0f} |",
            flush=True,
        )
    ratio, gain = geometric_mean(ratios), geometric_mean(gains)
    print(f"| geometric mean | | | | | {ratio:.0f} | | {gain:.2f} | |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--sample", type=int, default=12, help="edges that HiGHS is timed on")
    parser.add_argument("--runs", type=int, default=1, help="of each side; the median counts")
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
