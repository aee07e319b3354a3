"""Times Reliability under DC, and Adequacy, on one thread, and prints figures beside their targets.

    bench/risk.py FOLDER [PART ...]

FOLDER holds cases/*.m, outages/*.csv, composite.csv and rts79/hours.csv. A sampling peer's time is
its measured rate times the samples that it would need. HiGHS starts warm, and only the time inside
it counts. Our time is `solve_seconds`, the median of three seeds where a run is short. It fails if
a figure disagrees with a peer's samples or with composite.csv.
"""

from __future__ import annotations

import argparse
import csv
import math
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from common import Run, geometric_mean, sureflow
from served_highs import ServedProgram, read_grid

RTS = "pglib24_ieee_rts"
LARGE = "case_ACTIVSg2000"
FINISHED = ("TERMINATION_OPTIMAL", "TERMINATION_TARGET_REACHED")
PEER_SECONDS = 2.0


def grid_flags(folder: Path, name: str) -> list[Any]:
    return [folder / f"cases/{name}.m", "--outages", folder / f"outages/{name}.csv"]


def failure_chances(edges: Sequence[dict[str, Any]]) -> dict[str, float]:
    chances = {e["id"]: e.get("failure_probability", 1 - e.get("probability", 1)) for e in edges}
    return {e["id"]: chances[e["id"]] for e in edges if chances[e["id"]] and float(e["capacity"])}


def ask(*arguments: object, seeds: int = 3) -> Run:
    runs = [sureflow(*arguments, "--threads", 1, "--seed", seed) for seed in range(seeds)]
    return sorted(runs, key=lambda run: run.answer["solve_seconds"])[seeds // 2]


def samples_for(chance: float, error: float = 0.01) -> float:
    return (1.96 / error) ** 2 * (1 - chance) / chance


def agrees(failures: float, expected: float) -> bool:
    return abs(failures - expected) <= 5 * math.sqrt(expected + 1) + 0.02 * expected


def describe(figure: dict[str, float]) -> str:
    half = (figure["upper"] - figure["lower"]) / 2
    return f"{figure['value']:.5g} +- {100 * half / figure['value']:.2g} %"


def sample_plainly(
    program: ServedProgram, demand: float, factors: Sequence[float] = ()
) -> tuple[int, int, float]:
    """Returns the samples, those that fell short, and HiGHS's seconds for each."""
    chances = failure_chances(program.edges)
    rng = random.Random(1)
    program()
    samples, failures, seconds = 0, 0, 0.0
    while seconds < PEER_SECONDS:
        factor = rng.choice(factors) if factors else 1
        if factors:
            program.scale_loads(factor)
        served, spent = program([edge for edge, q in chances.items() if rng.random() < q])
        samples, seconds = samples + 1, seconds + spent
        failures += served < factor * demand - 1e-4
    return samples, failures, seconds / samples


def distinct_states(chances: dict[str, float], samples: int) -> int:
    """How many different states that many draws hold: all that a peer with a cache would solve."""
    rng = np.random.default_rng(1)
    keys = np.zeros(samples, np.uint64)
    for q in chances.values():
        struck = rng.choice(samples, rng.binomial(samples, q), replace=False)
        keys[struck] ^= rng.integers(2**63, dtype=np.uint64)
    return len(np.unique(keys))


def composite(folder: Path) -> bool:
    print(
        "| Grid | Unreliability | sureflow, s | HiGHS, s | Ratio | Ratio if HiGHS caches states |"
    )
    ratios, cached, sound = [], [], True
    with (folder / "composite.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        flags = grid_flags(folder, row["case"])
        answer = ask("reliability", *flags, "--physics", "dc").answer
        figure, ours = answer["unreliability"], answer["solve_seconds"]
        program = ServedProgram(read_grid(*flags))
        samples, failures, each = sample_plainly(program, answer["demand"])
        needed = samples_for(figure["value"])
        ratios.append(each * needed / ours)
        cached.append(each * distinct_states(failure_chances(program.edges), int(needed)) / ours)
        slack = (figure["upper"] - figure["lower"]) / 2 + 1e-9
        right = (
            answer["termination"] in FINISHED
            and agrees(failures, samples * figure["value"])
            and figure["lower"] - slack <= float(row["unreliability_high"])
            and figure["upper"] + slack >= float(row["unreliability_low"])
        )
        sound &= right
        print(
            f"| {row['case']} | {describe(figure)} | {ours:.4f} | {each * needed:.0f} "
            f"| {ratios[-1]:.0f} | {cached[-1]:.3g} |{'' if right else ' WRONG'}"
        )
    print(f"geometric mean: {geometric_mean(ratios):.0f} (target 100)", end="")
    print(f"; with the cache: {geometric_mean(cached):.0f}")
    return sound


def large(folder: Path) -> bool:
    flags = ["--physics", "dc", "--relative-error", 0.05, "--time-limit", "20s"]
    run = ask("reliability", *grid_flags(folder, LARGE), *flags)
    print(
        f"{LARGE} under DC: unreliability {describe(run.answer['unreliability'])} in "
        f"{run.answer['solve_seconds']:.1f} s and {run.peak_megabytes:.0f} MB "
        "(targets 5 %, 10 s, 500 MB)"
    )
    return run.answer["termination"] in FINISHED


def rts_year(folder: Path, physics: str) -> tuple[dict[str, Any], list[float]]:
    hours = folder / "rts79/hours.csv"
    run = ask("adequacy", *grid_flags(folder, RTS), "--periods", hours, "--physics", physics)
    with hours.open(newline="", encoding="utf-8") as file:
        return run.answer, [float(row["load_factor"]) for row in csv.DictReader(file)]


def peak_load(edges: Sequence[dict[str, Any]]) -> float:
    return sum(float(edge["capacity"]) for edge in edges if edge["to"] == "LOAD")


def rts(folder: Path) -> bool:
    answer, factors = rts_year(folder, "dc")
    program = ServedProgram(read_grid(*grid_flags(folder, RTS)))
    samples, failures, each = sample_plainly(program, peak_load(program.edges), factors)
    chance = answer["loss_of_load_hours"]["value"] / len(factors)
    ours, theirs = answer["solve_seconds"], each * samples_for(chance)
    print(
        f"RTS-79 under DC: {describe(answer['loss_of_load_hours'])} hours in {ours:.3f} s; plain "
        f"sampling {theirs:.0f} s; ratio {theirs / ours:.0f} (target 1,000)"
    )
    return answer["termination"] in FINISHED and agrees(failures, samples * chance)


def assetra(folder: Path) -> bool:
    import xarray
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit

    answer, factors = rts_year(folder, "copper-plate")
    edges = read_grid(*grid_flags(folder, RTS))["edges"]
    times = xarray.date_range("2001-01-01", periods=len(factors), freq="h")

    def hourly(values: Any) -> Any:
        return xarray.DataArray(np.ones(len(times)) * values, coords={"time": times})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, hourly(np.array(factors) * peak_load(edges))))
    chances = failure_chances(edges)
    for number, edge in enumerate(edges, 1):
        if edge["from"] == "GEN" and (size := float(edge["capacity"])):
            rate = hourly(chances.get(edge["id"], 0))
            builder.add_unit(StochasticUnit(number, size, hourly(size), rate))
    years = 100
    simulation = ProbabilisticSimulation(times[0], times[-1], years)
    simulation.assign_energy_system(builder.build())
    seconds, failures = [], []
    for _ in range(3):
        start = time.perf_counter()
        simulation.run()
        seconds.append(time.perf_counter() - start)
        failures.append(float((simulation.net_hourly_capacity_matrix < -1e-4).sum()))
    hours, ours = answer["loss_of_load_hours"]["value"], answer["solve_seconds"]
    needed = samples_for(hours / len(factors)) / len(factors)
    theirs = statistics.median(seconds) / years * needed
    print(
        f"RTS-79 on the copper plate: {hours:.5f} hours, {answer['method']}, in {ours:.4f} s; "
        f"assetra to 1 % ({needed:.0f} years) {theirs:.1f} s; ratio {theirs / ours:.0f}"
    )
    return answer["termination"] in FINISHED and agrees(sum(failures), 3 * years * hours)


def write_windy_hours(path: Path, edges: Sequence[dict[str, Any]], count: int) -> None:
    """Daily and yearly swings of load, and the 100 smallest units above 20 MW as wind farms."""
    units = [e for e in edges if e["from"] == "GEN" and not e.get("out_of_service")]
    farms = sorted((float(e["capacity"]), e["id"]) for e in units if float(e["capacity"]) > 20)[
        :100
    ]
    rng = random.Random(1)
    weather = 0.0
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["hour", "load_factor", *(name for _, name in farms)])
        for hour in range(count):
            swing = 0.13 * math.sin(math.tau * hour / 24) + 0.12 * math.cos(math.tau * hour / count)
            weather = 0.97 * weather + rng.gauss(0, 0.06)
            shares = (min(1, max(0, 0.4 + weather + rng.gauss(0, 0.1))) for _ in farms)
            outputs = (
                f"{size * share:.2f}" for (size, _), share in zip(farms, shares, strict=True)
            )
            table.writerow([hour + 1, f"{0.75 + swing:.5f}", *outputs])


def windy(folder: Path, physics: str, count: int) -> Run:
    flags = grid_flags(folder, LARGE)
    with tempfile.TemporaryDirectory() as scratch:
        write_windy_hours(hours := Path(scratch, "hours.csv"), read_grid(*flags)["edges"], count)
        flags += ["--periods", hours, "--physics", physics, "--relative-error", 0.1]
        run = ask("adequacy", *flags, "--time-limit", "90s", seeds=1)
    print(
        f"{LARGE}, {count} hours, 100 wind farms, {physics}: "
        f"{describe(run.answer['loss_of_load_hours'])} hours in "
        f"{run.answer['solve_seconds']:.1f} s and {run.peak_megabytes:.0f} MB, "
        f"{run.answer['termination']}"
    )
    return run


def year(folder: Path) -> bool:
    tenth, whole = (windy(folder, "transport", count) for count in (876, 8760))
    slower = whole.answer["solve_seconds"] / tenth.answer["solve_seconds"]
    larger = whole.peak_megabytes / tenth.peak_megabytes
    print(
        "targets for the year: 10 %, 60 s, 1,024 MB. Ten times the periods took "
        f"{slower:.1f} times the time and {larger:.1f} times the memory (target 10)"
    )
    return whole.answer["termination"] in FINISHED


def year_dc(folder: Path) -> bool:
    return windy(folder, "dc", 8760).answer["termination"] in FINISHED


PARTS: dict[str, Callable[[Path], bool]] = {
    "composite": composite,
    "large": large,
    "rts": rts,
    "assetra": assetra,
    "year": year,
    "year-dc": year_dc,
}


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    outcomes = [PARTS[part](options.folder) for part in options.parts or PARTS]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
