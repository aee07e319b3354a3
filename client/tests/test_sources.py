"""What the Python package reads, and the tables that it gives."""

import math
import sys
from typing import Any

import networkx
import pandas
import pytest
from support import EXAMPLES, GRID, ROOT, cli, run

import sureflow
from sureflow import Client, v1

File = v1.ImportNetworkResponse


@pytest.mark.parametrize("index", [None, "id", "unnamed"])
def test_a_dataframe_equals_its_file(client: Client, grid: File, index: str | None) -> None:
    frame = pandas.read_csv(GRID, index_col="id" if index else None)
    if index == "unnamed":
        frame.index.name = None
    assert client.load(frame).network.edges == grid.network.edges


def test_numbers_in_a_dataframe_keep_their_meaning(client: Client) -> None:
    frame = pandas.DataFrame(
        {"from": [1, 2], "to": [2.0, 3.0], "capacity": [1.234, math.inf], "q": [1e-15, 0.5]}
    )
    plan = client.solve(frame, sources=1, sinks=[3])
    assert plan.flow_value == 1.234
    assert client.load(frame).network.edges[0].failure_probability == 1e-15


def test_side_tables_may_be_dataframes(client: Client) -> None:
    paths: dict[str, Any] = {
        "nodes": EXAMPLES / "nodes.csv",
        "outages": EXAMPLES / "storm-outages.csv",
    }
    frames: dict[str, Any] = {name: pandas.read_csv(path) for name, path in paths.items()}
    ours, theirs = (client.load(GRID, without="L23", **each).network for each in (frames, paths))
    assert (ours.nodes, ours.edges) == (theirs.nodes, theirs.edges)
    assert [edge.id for edge in ours.edges if edge.out_of_service] == ["L23"]


@pytest.mark.parametrize(("kind", "flow"), [(networkx.MultiGraph, 5), (networkx.MultiDiGraph, 2)])
def test_a_networkx_graph(client: Client, kind: Any, flow: int) -> None:
    graph = kind()
    graph.add_node((0, 0), pos=(3, 4), note=None, probability=0.5)
    graph.add_edge((0, 0), "a<b", capacity=2, probability=0.9, id="first", tags=["x"])
    graph.add_edge("a<b", (0, 0), capacity=3.0, probability=0.8)
    file = client.load(graph, sources="(0, 0)", sinks="a<b")
    plan = client.solve(file)
    assert plan.flow_value == flow
    assert plan.reliability == pytest.approx(0.5 * 0.9 * (0.8 if flow == 5 else 1))
    assert plan.flows[0].edge == "first"
    assert (file.network.nodes[0].position.x, file.network.nodes[0].position.y) == (3, 4)


def test_a_pandapower_net(client: Client) -> None:
    import pandapower

    net = pandapower.create_empty_network()
    buses = [pandapower.create_bus(net, vn_kv=110) for _ in range(2)]
    pandapower.create_ext_grid(net, buses[0])
    pandapower.create_load(net, buses[1], p_mw=500)
    pandapower.create_line_from_parameters(net, buses[0], buses[1], 10, 0.1, 0.1, 0, max_i_ka=1)
    plan = client.solve(client.load(net, outages="ieee-rts"))
    assert plan.flow_value == pytest.approx(math.sqrt(3) * 110, rel=1e-4)


def test_a_pypsa_folder_equals_the_command_lines(client: Client) -> None:
    folder = ROOT / "core/formats/testdata/pypsa/valley"
    file, info = client.load(folder), cli("info", folder)
    assert (file.edges, file.load, file.generation) == (
        info["edges"],
        info["load"],
        info["generation"],
    )
    with pytest.raises(sureflow.InvalidArgument, match="buses.csv"):
        client.load(EXAMPLES)


def test_a_files_warnings_come_with_every_answer(client: Client) -> None:
    text = "from,to,capacity,probability\n" + "Düsseldorf Süd,Köln Mülheim,1,0.9\n" * 3
    file = client.load(text.encode("cp1252"))
    assert file.warnings
    assert set(file.warnings) <= set(client.connectivity(client.load(file)).warnings)


def test_a_bad_cell_is_named(client: Client) -> None:
    frame = pandas.DataFrame({"from": ["a"], "to": ["b"], "capacity": ["plenty"]})
    with pytest.raises(sureflow.InvalidArgument, match="DataFrame.*plenty"):
        client.load(frame)
    with pytest.raises(TypeError, match="from a list"):
        client.load([1, 2])  # type: ignore[arg-type]


def test_tables(client: Client, grid: File) -> None:
    flows = sureflow.table(client.solve(grid), network=grid)
    assert list(flows.columns) == ["edge", "from", "to", "capacity", "amount"]
    assert flows[flows["to"] == "LOAD"].amount.sum() == 2300

    ranking = sureflow.table(client.key_edges(grid, top=10, time_limit=1))
    assert ranking.edge_class[0] == "EDGE_CLASS_A"
    assert ranking.cut_off_total.isna().any() and ranking.cut_off_total.notna().any()
    assert len(sureflow.table(grid)) == len(grid.network.edges)

    empty = sureflow.table(v1.ReliabilityResponse())
    assert empty.empty and "gain_lower" in empty.columns
    with pytest.raises(sureflow.InvalidArgument, match="history, flows"):
        sureflow.table(v1.SolveResponse(), "edges")


def test_optional_libraries_are_not_imported() -> None:
    loaded = run(sys.executable, "-c", "import sys, sureflow; print(*sys.modules)").split()
    assert not {"pandas", "networkx", "pandapower", "dask"} & set(loaded)
