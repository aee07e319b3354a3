"""Solve beside general solvers: one thread each, one after the other, each in its own process.

Both sides get one run and the same time limit, and a run that proves nothing counts at that limit.
A case is left out of the means only if both sides take under 0.1 s. Without --cases the networks
are generated. With another --peer-seconds, the flows are compared in place of the times.
"""

from __future__ import annotations

import argparse
import dataclasses
import json
import math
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
TARGET = "target: 100, and 10 at the least"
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


def charged(result: Result, limit: float) -> float:
    return min(result.seconds, limit) if result.proved else limit


def print_speed_ups(against: str, pairs: list[tuple[Result, Result]], limit: float) -> None:
    times = [(charged(ours, limit), charged(theirs, limit)) for ours, theirs in pairs]
    ratios = [theirs / ours for ours, theirs in times if max(ours, theirs) >= LEAST_PEER_SECONDS]
    if not ratios:
        print(f"\nAgainst {against}: every case took both sides under {LEAST_PEER_SECONDS} s.")
        return
    print(
        f"\nAgainst {against}, on {len(ratios)} of {len(pairs)} cases: "
        f"{geometric_mean(ratios):.1f} times as fast (geometric mean), and {min(ratios):.1f} at "
        f"the least ({TARGET}). Unproved after {limit:g} s, and counted at that: "
        f"{sum(not ours.proved for ours, _ in pairs)} of ours, "
        f"{sum(not theirs.proved for _, theirs in pairs)} of theirs."
    )


def print_weights(against: str, pairs: list[tuple[Result, Result]]) -> None:
    ratios = [ours.weight / theirs.weight for ours, theirs in pairs if 0 < theirs.weight < math.inf]
    if ratios:
        print(
            f"\nOur weight over that of {against}, on the {len(ratios)} of {len(pairs)} cases "
            f"where it has a flow: {geometric_mean(ratios):.3f} (geometric mean), "
            f"{max(ratios):.3f} at worst."
        )


def compare(cases: list[Case], options: argparse.Namespace) -> int:
    """Prints a Markdown table, and fails if a flow of one run beats a bound of another."""
    more = [f"{options.threads} threads"] if options.threads > 1 else []
    print("|", " | ".join(["case", "sureflow", *more, *options.peers, "speed-up"]), "|")
    print("|---" * (3 + len(more) + len(options.peers)) + "|", flush=True)
    timed = options.peer_seconds == options.seconds
    with_first: list[tuple[Result, Result]] = []
    with_best: list[tuple[Result, Result]] = []
    faults = 0
    for case in cases:
        ours, megabytes, demand = run_ours(case, options.seconds)
        cells = [case.name, cell(ours, megabytes)]
        others: list[Result] = []
        if more:
            threaded, megabytes, _ = run_ours(case, options.seconds, options.threads)
            faults += contradicts(ours, threaded)
            cells.append(cell(threaded, megabytes) + " CONTRADICTION" * contradicts(ours, threaded))
        for peer in options.peers:
            # Only the best time counts, so a later peer stops once it has lost.
            beaten = [max(other.seconds, 0.05) for other in others if other.proved]
            limit = min([options.peer_seconds, *beaten])
            theirs, megabytes = run_peer(peer, case, demand, limit)
            faults += contradicts(ours, theirs)
            cells.append("slower" if beaten and not theirs.proved else cell(theirs, megabytes))
            cells[-1] += " CONTRADICTION" * contradicts(ours, theirs)
            others.append(theirs)
        if others:
            with_first.append((ours, others[0]))
            with_best.append((ours, min(others, key=lambda r: charged(r, options.peer_seconds))))
        ratio = (
            charged(others[0], options.seconds) / charged(ours, options.seconds) if others else 0
        )
        cells.append(f"{ratio:.1f}" if timed and others else "")
        print("|", " | ".join(cells), "|", flush=True)
    if options.peers and not timed:
        print_weights(options.peers[0], with_first)
    elif options.peers:
        print_speed_ups(options.peers[0], with_first, options.seconds)
        if len(options.peers) > 1:
            print_speed_ups("the best peer", with_best, options.seconds)
    return 1 if faults else 0


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cases", type=Path, help="a folder with solve.csv and networks/")
    parser.add_argument("--suite", help="only the cases of this suite")
    parser.add_argument("--only", default="", help="a pattern that a case's name must match")
    parser.add_argument("--seed", type=int, default=1, help="for generated cases")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=["highs"])
    parser.add_argument("--seconds", type=float, help="the time limit (15, or 60 with --cases)")
    parser.add_argument("--peer-seconds", type=float, help="another time limit for the peers")
    parser.add_argument("--threads", type=int, default=1, help="also run sureflow on this many")
    parser.add_argument("--peer-job", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.peer_job:
        peer_job(options.peer_job)
        return 0
    options.seconds = options.seconds or (60 if options.cases else 15)
    options.peer_seconds = options.peer_seconds or options.seconds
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
        if not wanted:
            parser.error("no case matches")
        return compare(wanted, options)


if __name__ == "__main__":
    sys.exit(main())
