#!/usr/bin/env python3
"""Times all-terminal reliability beside Graphillion's frontier method, on one thread each.

    bench/connectivity.py [FOLDER] [--only PATTERN] [--limit SECONDS] [--ordering SECONDS]

FOLDER/connectivity.csv lists the cases (network, terminals) in FOLDER/networks; without it they are
generated. Each side's time is the best of up to five runs, of which the last starts within a
second. Both have the same limit, and count at it unless they prove the figure to a relative 1e-9.
Graphillion gets the network with its parallel edges merged and the best of many greedy edge orders,
and neither step counts towards its time. Needs build/bench_connectivity, and graphillion from PyPI.
"""

from __future__ import annotations

import argparse
import csv
import math
import multiprocessing
import os
import random
import re
import resource
import sys
import tempfile
import time
from collections import defaultdict
from multiprocessing.connection import Connection
from pathlib import Path

from common import SUREFLOW, generate_case, geometric_mean, read_edges, run_json

Pair = tuple[str, str]
PEER_BYTES = 8 << 30
PROVED_GAP = 1e-9
RECIPES = [
    "lines --nodes 100",
    "lines --nodes 300",
    "lines --nodes 2000",
    "lattice --width 8",
    "lattice --width 10",
    "lattice --width 11",
]


def merged_failures(path: Path) -> dict[Pair, float]:
    failures: dict[Pair, float] = defaultdict(lambda: 1.0)
    for edge in read_edges(path):
        if edge.tail != edge.head:
            failures[min(edge.tail, edge.head), max(edge.tail, edge.head)] *= 1 - edge.probability
    return dict(failures)


def greedy_order(around: dict[str, list[str]], rng: random.Random) -> tuple[float, list[str]]:
    """Always takes the node that leaves the smallest frontier. Returns a cost, and the order."""
    waiting = {node: len(others) for node, others in around.items()}  # Neighbours not yet taken.
    taken: dict[str, int] = {}
    fringe = {rng.choice(list(around)): 0}
    by_age = rng.random() < 0.5
    frontier, cost = 0, 0.0

    def growth(node: str) -> int:
        closed = sum(other in taken and waiting[other] == 1 for other in around[node])
        return (waiting[node] > 0) - closed

    while fringe:
        node = min(fringe, key=lambda n: (growth(n), fringe[n] if by_age else waiting[n]))
        frontier += growth(node)
        cost += 4.0 ** min(frontier, 400)
        del fringe[node]
        taken[node] = len(taken)
        for other in rng.sample(around[node], len(around[node])):
            waiting[other] -= 1
            if other not in taken:
                fringe.setdefault(other, len(taken))
    return cost, list(taken)


def edge_order(pairs: list[Pair], seconds: float) -> list[Pair]:
    around = defaultdict(list)
    for a, b in pairs:
        around[a].append(b)
        around[b].append(a)
    rng = random.Random(1)
    best = greedy_order(around, rng)
    until = time.process_time() + seconds
    while time.process_time() < until:
        best = min(best, greedy_order(around, rng))
    rank = {node: i for i, node in enumerate(best[1])}
    return sorted(pairs, key=lambda pair: sorted((rank[node] for node in pair), reverse=True))


def run_peer(
    failures: dict[Pair, float], order: list[Pair], terminals: list[str], answer: Connection
) -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
    from graphillion import GraphSet

    GraphSet.set_universe(order, traversal="as-is")
    works = {pair: 1 - failure for pair, failure in failures.items()}
    terminals = terminals or sorted({node for pair in order for node in pair})
    answer.send(None)
    best, first = math.inf, time.perf_counter()
    for _ in range(5):
        start = time.perf_counter()
        reliability = GraphSet.reliability(works, terminals)
        best = min(best, time.perf_counter() - start)
        if time.perf_counter() - first >= 1:
            break
    answer.send((best, 1 - reliability))


def time_peer(
    path: Path, terminals: list[str], limit: float, ordering: float
) -> tuple[float, float | None]:
    """Its seconds and its unreliability, or the limit if it found none."""
    failures = merged_failures(path)
    ours, theirs = multiprocessing.Pipe(duplex=False)
    peer = multiprocessing.Process(
        target=run_peer, args=(failures, edge_order(list(failures), ordering), terminals, theirs)
    )
    peer.start()
    theirs.close()
    ours.recv()
    try:
        return ours.recv() if ours.poll(limit) else (limit, None)
    except EOFError:
        peer.join()
        print(f"Graphillion ended on {path.name} with the status {peer.exitcode}", file=sys.stderr)
        return limit, None
    finally:
        peer.kill()
        peer.join()


def listed_cases(folder: Path) -> list[tuple[Path, list[str]]]:
    with (folder / "connectivity.csv").open(newline="", encoding="utf-8") as file:
        return [
            (folder / "networks" / f"{row['network']}.csv", row["terminals"].split())
            for row in csv.DictReader(file)
        ]


def compare(path: Path, terminals: list[str], options: argparse.Namespace) -> float | None:
    """Prints one row, and returns how many times as fast sureflow is."""
    limit = ["--seconds", options.limit] if options.limit > 0 else []
    run = run_json([SUREFLOW.with_name("bench_connectivity"), *limit, path, *terminals])
    lower, upper, seconds = (run.answer[key] for key in ("lower", "upper", "seconds"))
    gap = (upper - lower) / (upper or 1)
    proved = run.answer["proved"] and gap <= PROVED_GAP
    peer, ratio = " | ", None
    if options.limit > 0:
        peer_seconds, figure = time_peer(path, terminals, options.limit, options.ordering)
        if (
            run.answer["proved"]
            and figure is not None
            and not lower - 1e-11 <= figure <= upper + 1e-11
        ):
            raise SystemExit(f"{path}: Graphillion's {figure} is outside [{lower}, {upper}]")
        ratio = peer_seconds / (seconds if proved else options.limit)
        peer = f"{'unfinished' if figure is None else f'{peer_seconds:.3g}'} | {ratio:.1f}"
    name = path.stem + (f", {len(terminals)} terminals" if terminals else "")
    precision = "sampled" if not run.answer["proved"] else f"{gap:.0e}" if gap else "exact"
    print(
        f"| `{name}` | {run.answer['width']} | {f'{seconds:.2g}' if proved else 'unfinished'} "
        f"| {precision} | {run.peak_megabytes:.0f} | {peer} |",
        flush=True,
    )
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", default="", help="a pattern that the network's name must match")
    parser.add_argument("--limit", type=float, default=8, help="each side's seconds; 0: no peer")
    parser.add_argument("--ordering", type=float, default=1, help="seconds to seek its edge order")
    options = parser.parse_args()

    print("| Network | Width | sureflow, s | Relative gap | MB | Graphillion, s | Ratio |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        cases = (
            listed_cases(options.folder)
            if options.folder
            else [(generate_case(Path(scratch), recipe).path, []) for recipe in RECIPES]
        )
        rows = [compare(*case, options) for case in cases if re.search(options.only, case[0].stem)]
    if ratios := [ratio for ratio in rows if ratio is not None]:
        print(
            f"\n{geometric_mean(ratios):.1f} times as fast (geometric mean of {len(ratios)}), and "
            f"{min(ratios):.1f} at the least. An unfinished run counts as {options.limit:g} s."
        )


if __name__ == "__main__":
    main()
