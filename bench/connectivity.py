#!/usr/bin/env python3
"""Times all-terminal reliability beside Graphillion's frontier method, on one thread each.

    bench/connectivity.py FOLDER [--only PATTERN] [--limit SECONDS] [--ordering SECONDS]

FOLDER/connectivity.csv lists the cases (network, terminals) in FOLDER/networks. Graphillion gets
the network with its parallel edges merged and the best of many greedy edge orders, and neither step
counts towards its time. Needs build/bench_connectivity, and graphillion from PyPI.
"""

from __future__ import annotations

import argparse
import csv
import multiprocessing
import os
import random
import re
import resource
import time
from collections import defaultdict
from multiprocessing.connection import Connection
from pathlib import Path

from common import SUREFLOW, read_edges, run_json

Pair = tuple[str, str]
PEER_BYTES = 8 << 30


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
    start = time.perf_counter()
    reliability = GraphSet.reliability(works, terminals)
    answer.send((time.perf_counter() - start, 1 - reliability))


def time_peer(
    path: Path, terminals: list[str], limit: float, ordering: float
) -> tuple[float, float | None]:
    """Its seconds and its unreliability, or how long it ran without finding one."""
    failures = merged_failures(path)
    ours, theirs = multiprocessing.Pipe(duplex=False)
    peer = multiprocessing.Process(
        target=run_peer, args=(failures, edge_order(list(failures), ordering), terminals, theirs)
    )
    peer.start()
    theirs.close()
    ours.recv()
    start = time.perf_counter()
    try:
        return ours.recv() if ours.poll(limit) else (limit, None)
    except EOFError:  # It ran out of memory.
        return time.perf_counter() - start, None
    finally:
        peer.kill()
        peer.join()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="a pattern that the network's name must match")
    parser.add_argument("--limit", type=float, default=30, help="Graphillion's seconds; 0 skips it")
    parser.add_argument("--ordering", type=float, default=5, help="seconds to seek its edge order")
    options = parser.parse_args()
    with (options.folder / "connectivity.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if re.search(options.only, row["network"])]

    print("| Network | Width | sureflow, s | Relative gap | MB | Graphillion, s | Ratio |")
    print("|---|---|---|---|---|---|---|")
    for row in rows:
        path = options.folder / "networks" / f"{row['network']}.csv"
        terminals = row["terminals"].split()
        run = run_json([SUREFLOW.with_name("bench_connectivity"), path, *terminals])
        lower, upper, seconds = (run.answer[key] for key in ("lower", "upper", "seconds"))
        gap = "exact" if lower == upper else f"{(upper - lower) / upper:.0e}"
        peer = " | "
        if options.limit > 0:
            peer_seconds, figure = time_peer(path, terminals, options.limit, options.ordering)
            if figure is not None and not lower - 1e-11 <= figure <= upper + 1e-11:
                raise SystemExit(f"{path}: Graphillion's {figure} is outside [{lower}, {upper}]")
            over = "over " if figure is None else ""
            peer = f"{over}{peer_seconds:.3g} | {over}{peer_seconds / seconds:.1f}"
        name = row["network"] + (f", {len(terminals)} terminals" if terminals else "")
        print(
            f"| `{name}` | {run.answer['width']} | {seconds:.2g} "
            f"| {gap if run.answer['proved'] else 'sampled'} | {run.peak_megabytes:.0f} | {peer} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
