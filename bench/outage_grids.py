"""What KeyEdges and Contingencies settle on real grids in a second, on one thread.

    bench/outage_grids.py GRID... [--early GRID]

Transport model, with the outage profile ieee-rts, under which many edges are equally reliable.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from common import sureflow

FLAGS = ("--outages", "ieee-rts", "--threads", 1, "--top", 20)
EARLY = "200ms"


def gap(lower: object, upper: object) -> float:
    """The share of a log reliability that its bounds leave open."""
    low, high = float(str(lower)), float(str(upper))
    return 0.0 if low == high else 1 - high / low


def ask(command: str, grid: Path, limit: str) -> dict[str, Any]:
    return sureflow(command, grid, *FLAGS, "--time-limit", limit).answer


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("grids", nargs="+", type=Path)
    parser.add_argument("--early", type=Path, help=f"also stop its pairs after {EARLY}")
    parser.add_argument("--time-limit", default="1s")
    options = parser.parse_args()
    print("| Grid | Ranks settled | Intact gap | Widest gap of class A | Pairs proved, s |")
    print("|---|--:|--:|--:|--:|")
    settled = close = proved = 0
    for grid in options.grids:
        ranking = ask("key-edges", grid, options.time_limit)
        pairs = ask("contingencies", grid, options.time_limit)
        rows = ranking["edges"]
        ranks = sum(row["rank_proven"] for row in rows)
        intact = gap(ranking["log_reliability_lower"], ranking["log_reliability_upper"])
        gaps = [
            gap(row["log_reliability_after_lower"], row["log_reliability_after_upper"])
            for row in rows
            if row["edge_class"] == "EDGE_CLASS_A"
        ]
        widest = max(gaps, default=0)
        finished = pairs["termination"] == "TERMINATION_OPTIMAL"
        settled += ranks == len(rows)
        close += widest <= 2 * intact
        proved += finished
        seconds = f"{pairs['solve_seconds']:.3f}" if finished else "no"
        print(f"| {grid.stem} | {ranks} of {len(rows)} | {intact:.1%} | {widest:.1%} | {seconds} |")
    count = len(options.grids)
    print(f"\nEvery rank settled: {settled} of {count} grids (target 10 of 12).")
    print(f"Class A within twice the intact gap: {close} of {count} (target: the large grids).")
    print(f"The 20 worst pairs proved: {proved} of {count} (target: all).")
    if options.early:
        true, early = (
            {
                tuple(row["edges"])
                for row in ask("contingencies", options.early, limit)["contingencies"]
            }
            for limit in ("60s", EARLY)
        )
        print(
            f"{options.early.stem} after {EARLY}: {len(true & early)} of the true 20 (target 18)."
        )


if __name__ == "__main__":
    main()
