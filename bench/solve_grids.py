#!/usr/bin/env python3
"""How much Solve settles on real grids within a second, on one thread.

    bench/solve_grids.py [GRID...]

Missing probabilities are those of ieee-rts, so ties abound. Without files, the grids are generated.
The targets are for twelve public grids of 24 to 10,000 buses; docs/benchmarks.md names them.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from typing import Any

from common import generate_case, sureflow


def solve(grid: Path, limit: str) -> dict[str, Any]:
    flags = ["--outages", "ieee-rts", "--threads", "1", "--time-limit", limit]
    return sureflow("solve", grid, *flags).answer


def report(grids: list[Path]) -> None:
    print("| Grid | Weight at 1 s | Gap | Seconds | Weight at 100 ms, over that |")
    print("|---|--:|--:|--:|--:|")
    gaps, ratios, proved = [], [], 0
    for grid in grids:
        full, quick = solve(grid, "1s"), solve(grid, "100ms")
        if quick["log_reliability"] > full["log_reliability_bound"] * (1 - 1e-8):
            raise SystemExit(f"{grid}: one run's flow beats the other's bound")
        gaps.append(1 - full["log_reliability_bound"] / full["log_reliability"])
        ratios.append(quick["log_reliability"] / full["log_reliability"])
        optimal = full["termination"] == "TERMINATION_OPTIMAL"
        proved += optimal
        print(
            f"| `{grid.stem}` | {-full['log_reliability']:.6g} "
            f"| {'proved' if optimal else f'{gaps[-1]:.2%}'} | {full['solve_seconds']:.2f} "
            f"| {ratios[-1]:.3f} |",
            flush=True,
        )
    print(f"\nPlans proved: {proved} of {len(grids)} (target: 6 of 12)")
    print(f"Widest gap: {max(gaps):.1%} (target: 2 %)")
    print(f"Weight at 100 ms over that at 1 s, at worst: {max(ratios):.3f} (target: 1.05)")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("grids", type=Path, nargs="*")
    with tempfile.TemporaryDirectory() as scratch:
        report(
            parser.parse_args().grids
            or [generate_case(Path(scratch), f"supply --nodes {n}").path for n in (30, 300, 3000)]
        )


if __name__ == "__main__":
    main()
