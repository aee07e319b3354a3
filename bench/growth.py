#!/usr/bin/env python3
"""How Solve grows from 10^4 to 10^5 edges, on one thread.

The time is to the first flow that the caller is told of. The memory is the peak of a one-second
run, less that of a run on ten nodes. Each is the median over the seeds.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from common import generate_case, sureflow

# For each kind, the sizes that give about 10^4 and 10^5 edges.
RECIPES = {
    "random": ["--nodes 1000 --edges 10000", "--nodes 10000 --edges 100000"],
    "lattice": ["--width 71", "--width 224"],
    "lines": ["--nodes 7000", "--nodes 70000"],
    "supply": ["--nodes 4500", "--nodes 45000"],
}


def measure(folder: Path, recipe: str, seeds: int) -> tuple[int, float, float]:
    """Edges, seconds to the first flow, and peak megabytes."""
    seconds, megabytes = [], []
    for seed in range(1, seeds + 1):
        case = generate_case(folder, recipe, seed)
        run = sureflow("solve", *case.flags(), "--threads", 1, "--time-limit", "1s")
        seconds.append(run.answer["history"][0]["seconds"])
        megabytes.append(run.peak_megabytes)
    edges = len(case.path.read_bytes().splitlines()) - 1
    return edges, statistics.median(seconds), statistics.median(megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("| Kind | Edges | First flow, ms | Growth | Memory, MB | Growth |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _, _, base = measure(folder, "random --nodes 10", 1)
        for kind, sizes in RECIPES.items():
            edges, seconds, peaks = zip(
                *(measure(folder, f"{kind} {size}", options.seeds) for size in sizes), strict=True
            )
            small, large = (peak - base for peak in peaks)
            print(
                f"| {kind} | {edges[0]:,} to {edges[1]:,}"
                f" | {seconds[0] * 1e3:.1f} to {seconds[1] * 1e3:.1f}"
                f" | {seconds[1] / seconds[0]:.1f}"
                f" | {small:.0f} to {large:.0f} | {large / small:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
