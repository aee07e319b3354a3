#!/usr/bin/env python3
"""What groups cost Solve and Connectivity on a grid, on one thread, beside the same grid without.

    bench/groups.py [GRID] [--seconds S]

Without a file, the grid is generated with 2,000 buses. Missing probabilities are those of ieee-rts.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from common import SUREFLOW, sureflow

Json = dict[str, Any]


def group_sets(network: Json) -> dict[str, list[Json]]:
    """Groups of several kinds, each as its members."""
    parallel: dict[frozenset[str], list[str]] = defaultdict(list)
    at_bus: dict[str, list[str]] = defaultdict(list)
    for edge in network["edges"]:
        ends = frozenset((edge["from"], edge["to"]))
        if ends.isdisjoint({"GEN", "LOAD"}):
            parallel[ends].append(edge["id"])
            for bus in sorted(ends):
                at_bus[bus].append(edge["id"])
    rng = random.Random(1)
    junctions = [edges for edges in at_bus.values() if len(edges) > 2]
    pairs = sorted(sorted(ends) for ends in parallel)
    branches = [edge for edges in parallel.values() for edge in edges]
    return {
        "none": [],
        "every double circuit": [{"edges": edges} for edges in parallel.values() if len(edges) > 1],
        "two branches at a bus": [{"edges": rng.sample(edges, 2)} for edges in junctions[::3]],
        "two joined buses": [{"nodes": pair} for pair in pairs[::20]],
        "a run of 3 % of the branches": [
            {"edges": branches[first : first + 1 + len(branches) // 33]}
            for first in range(0, len(branches), 1 + len(branches) // 5)
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("grid", nargs="?")
    parser.add_argument("--seconds", type=float, default=1, help="the time limit of each run")
    options = parser.parse_args()
    make = ["generate", "supply", "--nodes", "2000"]
    if options.grid:
        make = ["convert", options.grid, "--outages", "ieee-rts"]
    network = json.loads(subprocess.check_output([SUREFLOW, *make, "--to", "json"]))
    limits = ["--threads", "1", "--time-limit", f"{options.seconds}s"]
    print("| Groups | Count | Solve: weight | Gap | s | Connectivity: relative gap | s |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "grid.json")
        for kind, members in group_sets(network).items():
            groups = [
                {"id": f"group {i}", "failure_probability": 3e-4, **group}
                for i, group in enumerate(members)
            ]
            path.write_text(json.dumps({**network, "groups": groups}), encoding="utf-8")
            plan = sureflow("solve", path, *limits).answer
            held = sureflow("connectivity", path, *limits).answer
            figure = held["unreliability"]
            gap = 1 - figure["lower"] / figure["upper"]
            print(
                f"| {kind} | {len(groups)} | {-plan['log_reliability']:.5f} "
                f"| {1 - plan['log_reliability_bound'] / plan['log_reliability']:.2%} "
                f"| {plan['solve_seconds']:.2f} "
                f"| {gap:.0e}{', sampled' * (held['method'] == 'METHOD_SAMPLED')} "
                f"| {held['solve_seconds']:.3f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
