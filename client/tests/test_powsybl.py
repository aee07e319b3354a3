"""A pypowsybl network as an input, against PowSyBl's own DC flow."""

import math
from pathlib import Path
from typing import Any

import pandas as pd
import pypowsybl
import pytest
from google.protobuf import json_format
from peers import assert_same_flows, powsybl_flows
from support import ROOT

import sureflow
from sureflow import _powsybl, v1

LEVELS = {"a": 400, "b": 380, "c": 225, "d": 225, "e": 63}


def at(bus: str, side: object = "") -> dict[str, str]:
    return {f"voltage_level{side}_id": bus.upper(), f"bus{side}_id": bus}


def add_taps(network: Any, id: str, side: str, **step: float) -> None:
    changer = {"id": id, "low_tap": 0, "tap": 1, "side": side}
    steps = [{"id": id, "rho": 1.0, "r": 0.0, "x": 0.0, "g": 0.0, "b": 0.0} for _ in range(2)]
    steps[1] |= step
    if "alpha" in step:
        steps[0]["alpha"] = 0.0
        changer |= {"regulation_mode": "CURRENT_LIMITER", "regulating": False}
    create = getattr(network, f"create_{'phase' if 'alpha' in step else 'ratio'}_tap_changers")
    create(*(pd.DataFrame(rows).set_index("id") for rows in ([changer], steps)))


@pytest.fixture
def network() -> Any:
    n = pypowsybl.network.create_empty("valley")
    n.create_substations(id="S")
    for bus, kilovolts in LEVELS.items():
        n.create_voltage_levels(
            id=bus.upper(), substation_id="S", topology_kind="BUS_BREAKER", nominal_v=kilovolts
        )
        n.create_buses(id=bus, voltage_level_id=bus.upper())
    for a, b, x in (("a", "b", 30), ("c", "d", 12), ("d", "c", 17)):
        n.create_lines(id=a + b, name=f"Line {a}{b}", r=1, x=x, **at(a, 1), **at(b, 2))
    for a, b, u1, u2 in (("a", "c", 410, 220), ("d", "b", 230, 400), ("d", "e", 225, 63)):
        n.create_2_windings_transformers(
            id=a + b, r=0.2, x=u2**2 / 2500, rated_u1=u1, rated_u2=u2, **at(a, 1), **at(b, 2)
        )
    legs: dict[str, Any] = {}
    for side, (bus, x) in enumerate((("b", 45), ("c", -4), ("e", 90)), 1):
        legs |= at(bus, side) | {f"r{side}": 1, f"x{side}": x, f"rated_u{side}": LEVELS[bus] + 3}
    n.create_3_windings_transformers(id="bce", rated_u0=390, **legs)
    add_taps(n, "ac", "", rho=1.04, x=6)
    add_taps(n, "db", "", rho=0.99, x=-5, alpha=3)
    add_taps(n, "bce", "TWO", rho=0.96)
    add_taps(n, "bce", "THREE", alpha=-2)
    unit = {"min_p": 0, "target_q": 0, "voltage_regulator_on": False}
    n.create_generators(id="big", max_p=900, target_p=200, **unit, **at("a"))
    n.create_generators(id="small", max_p=300, target_p=100, **unit, **at("d"))
    for bus, power in (("c", 260), ("e", 70), ("b", -10)):
        n.create_loads(id=f"load {bus}", p0=power, q0=0, **at(bus))
    n.create_extensions("slackTerminal", voltage_level_id="A", element_id="big")
    return n


def check(network: Any, folder: Path, **options: bool) -> dict[str, v1.Edge]:
    converted, _ = _powsybl.to_network(network)
    (folder / "grid.json").write_text(json_format.MessageToJson(converted))
    assert_same_flows(folder / "grid.json", powsybl_flows(network, **options))
    return {edge.id: edge for edge in converted.edges}


def test_transformers_and_phase_shifters(network: Any, tmp_path: Path) -> None:
    network.create_batteries(id="cells", min_p=-9, max_p=9, target_p=6, target_q=0, **at("e"))
    network.create_shunt_compensators(
        pd.DataFrame(
            [{"id": "bank", "model_type": "LINEAR", "section_count": 1, **at("c")}]
        ).set_index("id"),
        pd.DataFrame(
            [{"id": "bank", "g_per_section": 1e-4, "b_per_section": 1e-3, "max_section_count": 1}]
        ).set_index("id"),
    )
    assert check(network, tmp_path)["ab"].label == "Line ab"
    network.update_lines(id="cd", connected2=False)
    network.update_3_windings_transformers(id="bce", connected3=False)
    edges = check(network, tmp_path)
    assert [id for id, edge in edges.items() if edge.out_of_service] == ["cd", "bce/3"]


def test_without_a_slack_bus_the_generators_share(network: Any, tmp_path: Path) -> None:
    network.remove_extensions("slackTerminal", ["A"])
    check(network, tmp_path, distributed_slack=True)


def test_dc_lines(network: Any, tmp_path: Path) -> None:
    for bus in "ad":
        network.create_vsc_converter_stations(
            id=f"vsc {bus}", loss_factor=1.25, target_q=0, voltage_regulator_on=False, **at(bus)
        )
    for bus in "cb":
        network.create_lcc_converter_stations(
            id=f"lcc {bus}", loss_factor=0.5, power_factor=0.9, **at(bus)
        )
    for kind, (a, b), mode in (
        ("vsc", "ad", "SIDE_1_RECTIFIER_SIDE_2_INVERTER"),
        ("lcc", "cb", "SIDE_1_INVERTER_SIDE_2_RECTIFIER"),
    ):
        stations = {"converter_station1_id": f"{kind} {a}", "converter_station2_id": f"{kind} {b}"}
        network.create_hvdc_lines(
            id=kind, r=5, nominal_v=320, max_p=150, target_p=60, converters_mode=mode, **stations
        )
    network.create_extensions(
        "hvdcOperatorActivePowerRange", id="lcc", opr_from_cs1_to_cs2=40, opr_from_cs2_to_cs1=200
    )
    edges = check(network, tmp_path)
    assert [edges[id].capacity for id in ("vsc", "lcc/2", "lcc/3")] == [150, 40, 150]
    network.create_extensions(
        "hvdcAngleDroopActivePowerControl", id="vsc", p0=20, droop=16, enabled=True
    )
    assert check(network, tmp_path)["vsc"].HasField("reactance")


def test_boundary_and_tie_lines(network: Any, tmp_path: Path) -> None:
    for id, bus, x in (("west", "a", 11), ("east", "b", 23), ("abroad", "d", 8)):
        network.create_boundary_lines(id=id, p0=35, q0=0, r=1, x=x, g=0, b=3e-4, **at(bus))
    network.create_tie_lines(id="tie", boundary_line1_id="west", boundary_line2_id="east")
    edges = check(network, tmp_path)
    assert edges["abroad/load"].capacity == 35
    assert "west" not in edges


def test_node_breaker_substations(network: Any, tmp_path: Path) -> None:
    network.create_voltage_levels(
        id="N", substation_id="S", topology_kind="NODE_BREAKER", nominal_v=225
    )
    network.create_busbar_sections(id=["bar 0", "bar 1"], voltage_level_id=["N"] * 2, node=[0, 1])
    switch = {"voltage_level_id": "N", "kind": "BREAKER", "open": False}
    network.create_switches(id="coupler", node1=0, node2=1, **switch)
    for node, bus in enumerate("cdcd", 2):
        network.create_switches(id=f"bay {node}", node1=node // 4, node2=node, **switch)
        network.create_lines(
            id=f"n{node}", r=0, x=3 * node, voltage_level1_id="N", node1=node, **at(bus, 2)
        )
    network.create_switches(id="bay 6", node1=1, node2=6, **switch)
    network.create_loads(id="yard", voltage_level_id="N", node=6, p0=45, q0=0)

    def buses(edges: dict[str, v1.Edge]) -> int:
        return len({getattr(edges[id], "from") for id in ("n2", "n5")})

    assert buses(check(network, tmp_path)) == 1
    network.open_switch("coupler")
    assert buses(check(network, tmp_path)) == 2
    network.open_switch("bay 4")
    assert check(network, tmp_path)["n4"].out_of_service


def test_ratings(network: Any) -> None:
    limits = [
        ("cd", "ONE", "CURRENT", -1, 1000.0),
        ("cd", "ONE", "CURRENT", 1200, 1100.0),
        ("cd", "ONE", "CURRENT", 60, 1500.0),
        ("ac", "ONE", "APPARENT_POWER", -1, 300.0),
        ("ac", "TWO", "ACTIVE_POWER", -1, 280.0),
    ]
    frame = pd.DataFrame(
        limits, columns=["element_id", "side", "type", "acceptable_duration", "value"]
    )
    network.create_operational_limits(frame.assign(name=list("abcde")).set_index("element_id"))
    network.update_2_windings_transformers(id="de", rated_s=90)
    network.per_unit = True
    converted, _ = _powsybl.to_network(network)
    edges = {edge.id: edge for edge in converted.edges}
    assert network.per_unit
    assert edges["cd"].capacity == pytest.approx(math.sqrt(3) * 225)
    assert edges["cd"].emergency_capacity == pytest.approx(math.sqrt(3) * 225 * 1.1)
    assert [edges[id].capacity for id in ("ac", "de", "ab")] == [280, 90, math.inf]
    assert 'no limit, on 6 branches (the first is "ab")' in converted.assumptions[0]


def test_a_network_from_a_file(tmp_path: Path) -> None:
    raw = pypowsybl.network.load(str(ROOT / "core/formats/testdata/psse/meshed35.raw"))
    raw.save(str(tmp_path / "grid.xiidm"))
    check(_powsybl.read_file(tmp_path / "grid.xiidm"), tmp_path)
    (tmp_path / "bad.xiidm").write_text("no grid")
    with pytest.raises(sureflow.errors.InvalidArgument, match=r"bad\.xiidm"):
        _powsybl.read_file(tmp_path / "bad.xiidm")


def test_a_question_takes_the_network_itself(client: sureflow.Client, network: Any) -> None:
    answer = client.overloads(network, list={"both": ["cd", "dc"]}, threads=1)
    assert [(row.name, list(row.edges)) for row in answer.contingencies] == [("both", ["cd", "dc"])]
    flows = {flow.edge: flow.amount for flow in answer.flows}
    assert flows["ab"] == pytest.approx(powsybl_flows(network)["ab"])
