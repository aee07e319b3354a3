#!/usr/bin/env python3
"""What Solve, KeyEdges and Contingencies settle under DC on real grids, on one thread.

    bench/dc_grids.py GRID...

Missing probabilities are those of ieee-rts. Solve and KeyEdges get one second.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from common import sureflow

FLAGS = ("--physics", "dc", "--outages", "ieee-rts", "--threads", 1)


def ask(command: str, grid: Path, limit: str, *flags: object) -> dict[str, Any]:
    return sureflow(command, grid, *FLAGS, "--time-limit", limit, *flags).answer


def seconds_to_proof(answer: dict[str, Any]) -> str:
    proved = answer["termination"] == "TERMINATION_OPTIMAL"
    return f"{answer['solve_seconds']:.2g}" if proved else "open"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("grids", nargs="+", type=Path)
    parser.add_argument("--pairs-limit", default="10s")
    options = parser.parse_args()
    print("| Grid | Solve: gap | KeyEdges: ranks settled | Worst singles, s | Worst pairs, s |")
    print("|---|--:|--:|--:|--:|")
    for grid in options.grids:
        plan = ask("solve", grid, "1s")
        weight = plan["log_reliability"]
        gap = 1 - plan["log_reliability_bound"] / weight if weight else 0
        rows = ask("key-edges", grid, "1s", "--top", 20)["edges"]
        singles = ask("contingencies", grid, options.pairs_limit, "--order", 1)
        pairs = ask("contingencies", grid, options.pairs_limit)
        print(
            f"| `{grid.stem}` | {f'{gap:.1%}' if gap else 'proved'} "
            f"| {sum(row['rank_proven'] for row in rows)} of {len(rows)} "
            f"| {seconds_to_proof(singles)} | {seconds_to_proof(pairs)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
