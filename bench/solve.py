"""Solve beside general solvers: one thread each, one after the other, each in its own process."""

from __future__ import annotations

import argparse
import dataclasses
import json
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from common import (
    LEAST_PEER_SECONDS,
    Case,
    generate_case,
    geometric_mean,
    read_cases,
    read_edges,
    run_json,
    sureflow,
)
from highs_model import Model, Result, solve_highs, textbook_model
from other_peers import solve_cp_sat, solve_scip

PEERS: dict[str, Callable[[Model, float], Result]] = {
    "highs": solve_highs,
    "scip": solve_scip,
    "cp-sat": solve_cp_sat,
}
RECIPES = [
    "random --nodes 30 --edges 150",
    "random --nodes 50 --edges 250",
    "random --nodes 75 --edges 400",
    "layered --layers 5 --width 6",
    "layered --layers 6 --width 7",
    "lines --nodes 150",
    "lines --nodes 400",
    "supply --nodes 30",
    "supply --nodes 45",
]


def run_ours(case: Case, seconds: float, threads: int = 1) -> tuple[Result, float, float]:
    """The result, the peak megabytes, and the maximum flow."""
    run = sureflow("solve", *case.flags(), "--threads", threads, "--time-limit", f"{seconds}s")
    answer = run.answer
    result = Result(
        answer["solve_seconds"],
        -answer["log_reliability"],
        -answer["log_reliability_bound"],
        answer["termination"] == "TERMINATION_OPTIMAL",
    )
    return result, run.peak_megabytes, answer["flow_value"]


def run_peer(peer: str, case: Case, demand: float, seconds: float) -> tuple[Result, float]:
    job = json.dumps([peer, str(case.path), case.source, case.sink, demand, seconds])
    run = run_json([sys.executable, __file__, "--peer-job", job])
    return Result(**run.answer), run.peak_megabytes


def peer_job(job: str) -> None:
    peer, path, source, sink, demand, seconds = json.loads(job)
    model = textbook_model(read_edges(Path(path)), source, sink, demand)
    print(json.dumps(dataclasses.asdict(PEERS[peer](model, seconds))))


def cell(result: Result, megabytes: float) -> str:
    gap = (
        "" if result.proved else f", {result.weight:.6g} gap {1 - result.bound / result.weight:.2%}"
    )
    return f"{result.seconds:.4f} s, {megabytes:.0f} MB{gap}"


def contradicts(ours: Result, theirs: Result) -> bool:
    return ours.bound > theirs.weight * (1 + 1e-6) or theirs.bound > ours.weight * (1 + 1e-6)


def compare(cases: list[Case], options: argparse.Namespace) -> int:
    """Prints a Markdown table, and fails if a flow of one side beats a bound of the other."""
    more = [f"{options.threads} threads"] if options.threads > 1 else []
    print("|", " | ".join(["case", "sureflow", *more, *options.peers, "speed-up"]), "|")
    print("|---" * (3 + len(more) + len(options.peers)) + "|", flush=True)
    ratios: list[tuple[float, float]] = []
    faults = 0
    for case in cases:
        ours, megabytes, demand = run_ours(case, options.seconds)
        cells = [case.name, cell(ours, megabytes)]
        if more:
            cells.append(cell(*run_ours(case, options.seconds, options.threads)[:2]))
        times: list[float] = []
        for peer in options.peers:
            # Only the best time counts, so a later peer stops once it has lost.
            limit = min([options.peer_seconds, *(max(time, 0.05) for time in times)])
            theirs, megabytes = run_peer(peer, case, demand, limit)
            faults += contradicts(ours, theirs)
            stopped = times and not theirs.proved and limit < options.peer_seconds
            cells.append("slower" if stopped else cell(theirs, megabytes))
            cells[-1] += " CONTRADICTION" * contradicts(ours, theirs)
            times.append(theirs.seconds)
        if times and times[0] >= LEAST_PEER_SECONDS and ours.proved:
            ratios.append((times[0] / ours.seconds, min(times) / ours.seconds))
        cells.append(f"{times[0] / ours.seconds:.1f}" if times and ours.proved else "")
        print("|", " | ".join(cells), "|", flush=True)
    for index, against in enumerate([*options.peers[:1], "the best peer"] if ratios else []):
        column = [ratio[index] for ratio in ratios]
        print(
            f"\nAgainst {against}, {len(column)} proved cases: geometric mean "
            f"{geometric_mean(column):.1f}, least {min(column):.1f}"
        )
    return 1 if faults else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, help="a folder with solve.csv and networks/")
    parser.add_argument("--suite", help="only the cases of this suite")
    parser.add_argument("--only", default="", help="a pattern that a case's name must match")
    parser.add_argument("--seed", type=int, default=1, help="for generated cases")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=["highs"])
    parser.add_argument("--seconds", type=float, default=60, help="sureflow's time limit")
    parser.add_argument("--peer-seconds", type=float, default=60, help="each peer's time limit")
    parser.add_argument("--threads", type=int, default=1, help="also run sureflow on this many")
    parser.add_argument("--peer-job", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.peer_job:
        peer_job(options.peer_job)
        return 0
    with tempfile.TemporaryDirectory() as folder:
        cases = (
            read_cases(options.cases)
            if options.cases
            else [generate_case(Path(folder), recipe, options.seed) for recipe in RECIPES]
        )
        wanted = [
            case
            for case in cases
            if options.suite in (None, case.suite) and re.search(options.only, case.name)
        ]
        return compare(wanted, options)


if __name__ == "__main__":
    sys.exit(main())
