"""Times served load under DC, on one thread, against HiGHS started warm for each state.

    bench/served.py FOLDER [--singles NAME] [--pairs NAME] [--large NAME]

The grids are FOLDER/cases/NAME.m. HiGHS is timed on an evenly spaced sample of the states, and its
answers check ours. Only its time inside the solver counts. It skips generators that its intact
dispatch leaves idle, and starts from the previous basis or from the intact one, whichever is
faster. Each side is timed equally often, and the median counts.
"""

from __future__ import annotations

import argparse
import itertools
import math
import statistics
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from common import sureflow
from served_highs import ServedProgram, is_branch, read_grid

DC = ("--physics", "dc", "--threads", 1)
LEAST_RATIO = 30
LARGE_SECONDS = 2
LARGE_MEGABYTES = 500


def our_sets(path: Path, runs: int, *flags: object) -> tuple[dict[str, Any], float]:
    answers = [
        sureflow("contingencies", path, *DC, "--time-limit", 60, *flags).answer for _ in range(runs)
    ]
    if any(answer["termination"] != "TERMINATION_OPTIMAL" for answer in answers):
        sys.exit(f"{path.stem}: the list was not finished")
    return answers[0], statistics.median(answer["solve_seconds"] for answer in answers)


def highs_seconds(
    program: ServedProgram, states: Sequence[Sequence[str]], sample: int, runs: int
) -> float:
    program()
    intact = program.highs.getBasis()
    # Short runs of neighbouring states, since a warm start gains from those.
    starts = range(0, len(states), max(10, 10 * len(states) // sample))
    chosen = [state for start in starts for state in states[start : start + 10]]

    def seconds(from_intact: bool) -> float:
        total = 0.0
        for state in chosen:
            if from_intact:
                program.highs.setBasis(intact)
            total += program(state)[1]
        return total

    best = min(statistics.median(seconds(way) for _ in range(runs)) for way in (False, True))
    return best * len(states) / len(chosen)


def check(program: ServedProgram, answer: dict[str, Any], harmless: list[Sequence[str]]) -> None:
    rows = answer["contingencies"]
    claims = [(row["edges"], row["flow_after"]) for row in rows[:: 1 + len(rows) // 20]]
    claims += [(state, answer["flow_value"]) for state in harmless[:: 1 + len(harmless) // 20]]
    for state, ours in claims:
        theirs = min(program(state)[0], answer["flow_value"])
        if not math.isclose(theirs, ours, abs_tol=2e-3):
            sys.exit(f"without {state}: HiGHS serves {theirs}, we serve {ours}")


def compare(path: Path, order: int, sample: int, runs: int) -> None:
    program = ServedProgram(read_grid(path))
    cold = program()[1]
    states: list[Sequence[str]]
    if order == 1:
        answer, ours = our_sets(path, runs, "--order", 1, "--top", 10000)
        power = program.highs.getSolution().col_value
        states = [
            [edge["id"]]
            for edge, amount in zip(program.edges, power, strict=False)
            if is_branch(edge) or (edge.get("kind") == "EDGE_KIND_GENERATOR" and amount > 0)
        ]
        listed = [row["edges"] for row in answer["contingencies"]]
        check(program, answer, [state for state in states if state not in listed])
    else:
        answer, ours = our_sets(path, runs, "--order", 2, "--top", 10, "--branches-only")
        branches = [edge["id"] for edge in program.edges if is_branch(edge)]
        states = [*([branch] for branch in branches), *itertools.combinations(branches, 2)]
        check(program, answer, [])
    peer = cold + highs_seconds(program, states, sample, runs)
    task = "every single outage" if order == 1 else "the 10 worst pairs of branches"
    print(
        f"| {path.stem}, {task} | {len(states)} | {peer:.2f} | {ours:.4f} | {peer / ours:.0f}"
        f" | {LEAST_RATIO} |",
        flush=True,
    )


def large(path: Path, runs: int) -> None:
    flags = [path, *DC, "--outages", "ieee-rts", "--time-limit", LARGE_SECONDS]
    ranking = sureflow("key-edges", *flags)
    if "complete_below_flow" in ranking.answer:
        sys.exit(f"{path.stem}: not every flow was found in {LARGE_SECONDS} s")
    singles = our_sets(path, runs, "--order", 1, "--top", 10000)[1]
    pairs, seconds = our_sets(path, 1)
    print(
        f"\n{path.stem}: every single outage's served load in {singles:.3f} s"
        f" (target {LARGE_SECONDS} s). KeyEdges with a limit of {LARGE_SECONDS} s ranks"
        f" {len(ranking.answer['edges'])} edges in {ranking.peak_megabytes:.0f} MB"
        f" (target {LARGE_MEGABYTES} MB). The 20 worst of {pairs['sets_examined']} sets of up to"
        f" two take {seconds:.2f} s."
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--singles", default="pglib1354_pegase")
    parser.add_argument("--pairs", default="pglib118_ieee")
    parser.add_argument("--large", default="case_ACTIVSg2000")
    parser.add_argument("--sample", type=int, default=400, help="states that HiGHS is timed on")
    parser.add_argument("--runs", type=int, default=3, help="of each side; the median counts")
    options = parser.parse_args()
    print("| Task | States | HiGHS, s | sureflow, s | Times as fast | Target |")
    print("|---|--:|--:|--:|--:|--:|")
    for order, name in ((1, options.singles), (2, options.pairs)):
        compare(options.folder / "cases" / f"{name}.m", order, options.sample, options.runs)
    large(options.folder / "cases" / f"{options.large}.m", options.runs)


if __name__ == "__main__":
    main()
