#!/usr/bin/env python3
"""Measures sureflow-server over loopback sockets. Exits with 1 if the scenario misses its target.

latency    small Solve calls against an empty call
idle       small Solve calls, each after a pause of about a second
deadlines  Solve on --network, or on a generated grid, with deadlines and no time limit
dispatch   the same under DC, with deadlines from 200 ms to 2 s, on --network or the example grid
urgent     calls with a 100 ms deadline while every worker is on a 30 s job
soak       four times capacity with every kind of call; memory must level off
replicas   steady calls while one of two replicas is killed, and then both restart in turn

Other flags go to build/sureflow-load, such as --calls N, --callers 2 or --shortest 1s --longest 1s.
"""

import argparse
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from processes import BUILD, ROOT, Server, haproxy, run

# How far the memory's peak in any later fifth of the soak may lie above that in the first.
LEVEL = 1.25


def start_load(scenario: str, address: str, *flags: object) -> subprocess.Popen[bytes]:
    return subprocess.Popen(list(map(str, [BUILD / "sureflow-load", scenario, address, *flags])))


def measure(scenario: str, *flags: object) -> bool:
    with Server() as server:
        load = start_load(scenario, server.address, "--workers", server.settings["workers"], *flags)
        met = load.wait() == 0
        print(f"the server's peak memory was {server.megabytes('VmHWM'):.0f} MB")
    return met


def deadlines(scenario: str, source: list[object], flags: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        converted = Path(folder) / "network.json"
        if (done := run("sureflow", *source, "--output", converted)).returncode != 0:
            sys.exit(done.stderr)
        return measure(scenario, "--network", converted, *flags)


def soak(seconds: float, flags: list[str]) -> bool:
    limits = [
        "--workers",
        1,
        "--max-queue",
        8,
        "--max-job-time",
        "2s",
        "--stalled-reader-time",
        "2s",
    ]
    with Server(*limits) as server:
        load = start_load("soak", server.address, "--workers", 1, "--time", seconds, *flags)
        fifths: list[list[float]] = [[] for _ in range(5)]
        start = time.monotonic()
        while load.poll() is None and server.process.poll() is None:
            fifth = min(int(5 * (time.monotonic() - start) / seconds), 4)
            fifths[fifth].append(server.megabytes())
            time.sleep(0.2)
        clear = load.wait() == 0
        time.sleep(2)
        idle = server.megabytes() if server.process.poll() is None else 0
        exit_status = server.stop()
    peaks = [round(max(fifth)) for fifth in fifths if fifth]
    medians = [round(statistics.median(fifth)) for fifth in fifths if fifth]
    print(f"the server's MB in each fifth: medians {medians}, peaks {peaks}")
    print(f"the highest peak is {max(peaks) / peaks[0]:.2f} times the first (target: {LEVEL})")
    print(f"two seconds after the last call it had {idle:.0f} MB")
    print(f"it exited with {exit_status}")
    return clear and exit_status == 0 and max(peaks) <= LEVEL * peaks[0]


def replicas(direct: bool, flags: list[str]) -> bool:
    pause = 2
    with ExitStack() as stack:

        def start(port: int = 0) -> Server:
            return stack.enter_context(Server("--workers", 3, port=port))

        servers = [start(), start()]
        both = ",".join(server.address for server in servers)
        address = both if direct else stack.enter_context(haproxy(*servers))
        load = start_load("steady", address, "--retries", 4, "--time", 9 * pause, *flags)
        for index, how in [(0, signal.SIGKILL), (1, signal.SIGTERM), (0, signal.SIGTERM)]:
            time.sleep(pause)
            old = servers[index]
            old.stop(how)
            print(
                f"{how.name} to replica {index}, after {len(old.events('call'))} calls", flush=True
            )
            time.sleep(pause / 2)
            servers[index] = start(old.port)
        overlapped = load.poll() is None
        return load.wait() == 0 and overlapped and all(server.events("call") for server in servers)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "scenario",
        choices=["latency", "idle", "deadlines", "dispatch", "urgent", "soak", "replicas"],
    )
    parser.add_argument(
        "--network", type=Path, help="deadlines, dispatch: a file that names its terminals"
    )
    parser.add_argument("--outages", help="its outage data: a table, or ieee-rts")
    parser.add_argument("--seconds", type=float, default=300, help="soak: how long")
    parser.add_argument("--direct", action="store_true", help="replicas: balance in the client")
    options, flags = parser.parse_known_args()
    outages = ["--outages", options.outages] if options.outages else []
    given = ["convert", options.network or ROOT / "examples/grid.csv", *outages]
    match options.scenario:
        case "deadlines":
            generated: list[object] = ["generate", "supply", "--nodes", 1354]
            met = deadlines("deadlines", given if options.network else generated, flags)
        case "dispatch":
            shortest = [] if "--shortest" in flags else ["--shortest", "200ms"]
            met = deadlines("dispatch", given, [*shortest, *flags])
        case "soak":
            met = soak(options.seconds, flags)
        case "replicas":
            met = replicas(options.direct, flags)
        case _:
            met = measure(options.scenario, *flags)
    print("target met" if met else "target missed")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
