#!/usr/bin/env python3
"""Reads a generated grid, and one ten times its size, in each format: is the cost linear?

    bench/formats.py [--buses 10000] [--repeats 3] [FORMAT ...]

Time and peak memory are those of `sureflow info`, less what it takes for a ten-bus file.
"""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from common import SUREFLOW, sureflow

Row = Sequence[object]


@dataclass
class Grid:
    buses: range
    lines: list[tuple[int, int, int]]  # From, to and rating.
    generators: list[tuple[int, int]]  # Bus and MW.
    loads: list[tuple[int, int]]


def generate(buses: int) -> Grid:
    command = [str(SUREFLOW), "generate", "supply", "--nodes", str(buses)]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = [line.split(",")[1:4] for line in text.splitlines()[1:]]
    return Grid(
        range(1, buses + 1),
        [(int(a), int(b), int(mw)) for a, b, mw in rows if a != "GEN" and b != "LOAD"],
        [(int(b), int(mw)) for a, b, mw in rows if a == "GEN"],
        [(int(a), int(mw)) for a, b, mw in rows if b == "LOAD"],
    )


def each(pattern: str, rows: Iterable[Row]) -> str:
    """A line for each row. `{n}` in the pattern is its number."""
    return "".join(pattern.format(*row, n=n) + "\n" for n, row in enumerate(rows, 1))


def as_csv(grid: Grid) -> str:
    return "id,from,to,capacity,probability\n" + each("L{n},{},{},{},0.9995", grid.lines)


def as_json(grid: Grid) -> str:
    edges = [{"from": str(a), "to": str(b), "capacity": mw} for a, b, mw in grid.lines]
    return json.dumps({"edges": edges}, indent=1)


def as_matpower(grid: Grid) -> str:
    load = dict(grid.loads)
    tables = {
        "bus": each(
            "{} 1 {} 0 0 0 1 1 0 220 1 1.1 0.9;", ((b, load.get(b, 0)) for b in grid.buses)
        ),
        "gen": each("{} 0 0 50 -50 1 100 1 {} 0;", grid.generators),
        "branch": each("{} {} 0.01 0.1 0 {} 0 0 0 0 1 -360 360;", grid.lines),
    }
    return "function mpc = grid\n" + each("mpc.{} = [\n{}];", tables.items())


def as_psse(grid: Grid) -> str:
    sections = [
        each("{n},'BUS {}',220.0,1,1,1,1,1.0,0.0", zip(grid.buses, strict=True)),
        each("{},'1',1,1,1,{},0.0,0.0,0.0,0.0,0.0,1,1", grid.loads),
        "",
        each("{},'{n}',0,0,50,-50,1.0,0,100,0,1,0,0,1,1,100,{},0", grid.generators),
        each("{},{},'{n}',0.01,0.1,0.0,{},0,0,0,0,0,0,1", grid.lines),
    ]
    return "0, 100.0, 33\n\n\n" + "0\n".join(sections) + "0\nQ\n"


def as_pandapower(grid: Grid) -> str:
    def frame(columns: str, rows: Sequence[Row]) -> dict[str, str]:
        table = {"columns": columns.split(), "index": list(range(1, len(rows) + 1)), "data": rows}
        return {"_class": "DataFrame", "_object": json.dumps(table)}

    net = {
        "bus": frame("name vn_kv", [(f"Bus {bus}", 220) for bus in grid.buses]),
        "line": frame("from_bus to_bus max_i_ka", [(a, b, mw / 381) for a, b, mw in grid.lines]),
        "gen": frame("bus max_p_mw", grid.generators),
        "load": frame("bus p_mw", grid.loads),
    }
    return json.dumps({"_class": "pandapowerNet", "_object": net})


def as_pypsa(grid: Grid) -> dict[str, str]:
    return {
        "buses.csv": "name,v_nom\n" + each("{},220", zip(grid.buses, strict=True)),
        "lines.csv": "name,bus0,bus1,s_nom\n" + each("{n},{},{},{}", grid.lines),
        "generators.csv": "name,bus,p_nom\n" + each("{n},{},{}", grid.generators),
        "loads.csv": "name,bus,p_set\n" + each("{n},{},{}", grid.loads),
    }


def as_graphml(grid: Grid) -> str:
    return (
        '<graphml><key id="c" for="edge" attr.name="capacity"/><graph edgedefault="undirected">\n'
        + each('<node id="{}"/>', zip(grid.buses, strict=True))
        + each('<edge source="{}" target="{}"><data key="c">{}</data></edge>', grid.lines)
        + "</graph></graphml>\n"
    )


def as_gml(grid: Grid) -> str:
    nodes = each('node [ id {n} label "Bus {}" ]', zip(grid.buses, strict=True))
    return f"graph [\n{nodes}{each('edge [ source {} target {} capacity {} ]', grid.lines)}]\n"


def as_dimacs(grid: Grid) -> str:
    return f"p max {len(grid.buses)} {len(grid.lines)}\n" + each("a {} {} {}", grid.lines)


def as_tntp(grid: Grid) -> str:
    header = f"<NUMBER OF NODES> {len(grid.buses)}\n<END OF METADATA>\n"
    return header + each("\t{}\t{}\t{}\t1\t1\t0.15\t4\t0\t0\t1\t;", grid.lines)


def as_sndlib(grid: Grid) -> str:
    nodes = each("{} ( 0.0 0.0 )", zip(grid.buses, strict=True))
    links = each("L{n} ( {} {} ) {} 0 0 0 ( 155 10 )", grid.lines)
    return f"?SNDlib native format\nNODES (\n{nodes})\nLINKS (\n{links})\n"


WRITERS: dict[str, Callable[[Grid], str | dict[str, str]]] = {
    "csv": as_csv,
    "json": as_json,
    "matpower": as_matpower,
    "psse": as_psse,
    "pandapower": as_pandapower,
    "pypsa": as_pypsa,
    "graphml": as_graphml,
    "gml": as_gml,
    "dimacs": as_dimacs,
    "tntp": as_tntp,
    "sndlib": as_sndlib,
}


def measure(name: str, grid: Grid, repeats: int) -> tuple[float, float, float]:
    """The size in MB, the best time in seconds, and the peak memory in MB."""
    content = WRITERS[name](grid)
    files = content if isinstance(content, dict) else {"grid": content}
    with tempfile.TemporaryDirectory() as folder:
        for file, text in files.items():
            Path(folder, file).write_text(text, encoding="utf-8")
        path = folder if isinstance(content, dict) else Path(folder, "grid")
        times = []
        for _ in range(repeats):
            start = time.perf_counter()
            run = sureflow("info", path)
            times.append(time.perf_counter() - start)
    if (run.answer["nodes"], run.answer["edges"]) != (len(grid.buses), len(grid.lines)):
        raise SystemExit(f"{name} was misread: {run.answer}")
    return sum(map(len, files.values())) / 1e6, min(times), run.peak_megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=list(WRITERS))
    parser.add_argument("--buses", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    grids = [generate(buses) for buses in (10, options.buses, 10 * options.buses)]
    print("| Format | Large file, MB | Time, ms | Ratio | Memory, MB | Ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in options.formats:
        base, small, large = (measure(name, grid, options.repeats) for grid in grids)
        cells = [name, f"{large[0]:.1f}"]
        for i, scale in ((1, 1000), (2, 1)):
            low, high = scale * (small[i] - base[i]), scale * (large[i] - base[i])
            cells += [f"{low:.0f} → {high:.0f}", f"{high / low:.1f}"]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
