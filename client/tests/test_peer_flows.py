"""Our DC flows equal those of each format's own program, with every kind of branch."""

from pathlib import Path
from typing import Any

import pandapower as pp
import pandas as pd
import pypsa
import pytest
from peers import assert_same_flows, pandapower_flows, pypsa_flows, raw_flows
from support import ROOT

TAP = {"tap_neutral": 1, "tap_pos": 4, "tap_min": -9, "tap_max": 9}
TAP_CHANGERS: list[dict[str, Any]] = [
    {"tap_changer_type": "Ratio", "tap_step_percent": 1.5, "tap_step_degree": 0},
    {"tap_changer_type": "Ratio", "tap_step_percent": 2, "tap_step_degree": 60},
    {"tap_changer_type": "Symmetrical", "tap_step_percent": 1, "tap_step_degree": 90},
    {"tap_changer_type": "Ideal", "tap_step_degree": 0.7},
    {"tap_changer_type": "Ideal", "tap_step_percent": 1.2},
    {"tap_step_percent": 3},
]


def add_transformer(net: Any, high: int, low: int, **more: Any) -> int:
    index: int = pp.create_transformer_from_parameters(
        net, high, low, 120, 225, 115, 0.4, 11, pfe_kw=90, i0_percent=1.5, **more
    )
    return index


def add_three_windings(net: Any, **more: Any) -> int:
    voltages, sizes = (230, 112, 21), (150, 100, 40)
    index: int = pp.create_transformer3w_from_parameters(
        net, 1, 3, 5, *voltages, *sizes, 12, 7, 9, 0.3, 0.2, 0.25, 70, 0.9, 2, -3, **more
    )
    return index


@pytest.fixture
def net() -> Any:
    """Every branch that is added between two voltages closes a loop."""
    net = pp.create_empty_network(sn_mva=37)
    for kilovolts in (220, 220, 110, 110, 110, 20):
        pp.create_bus(net, kilovolts)
    for tail, head, km, circuits in ((0, 1, 40, 1), (2, 3, 25, 2), (3, 4, 9, 1), (4, 2, 31, 1)):
        pp.create_line_from_parameters(net, tail, head, km, 0.1, 0.38, 9, 0.8, parallel=circuits)
    add_transformer(net, 0, 2, parallel=2)
    pp.create_transformer(net, 4, 5, "40 MVA 110/20 kV", tap_pos=-2)
    net.trafo.shift_degree = 0.0
    pp.create_ext_grid(net, 0)
    pp.create_gen(net, 1, 50, scaling=0.8, max_p_mw=70)
    pp.create_load(net, 3, 140, scaling=0.9)
    pp.create_load(net, 5, 22)
    return net


def check_pandapower(net: Any, folder: Path) -> None:
    pp.to_json(net, folder / "net.json")
    assert_same_flows(folder / "net.json", pandapower_flows(net))


def test_pandapower_tap_changers(net: Any, tmp_path: Path) -> None:
    for changer in TAP_CHANGERS:
        for side in ("hv", "lv"):
            add_transformer(net, 1, 3, tap_side=side, shift_degree=1.5, **TAP, **changer)
    second = {key.replace("tap", "tap2"): value for key, value in (TAP | TAP_CHANGERS[1]).items()}
    add_transformer(net, 1, 4, tap_side="hv", tap2_side="lv", **TAP, **TAP_CHANGERS[0], **second)
    net.trafo["leakage_reactance_ratio_hv"] = 0.2
    net.trafo["leakage_resistance_ratio_hv"] = 0.7
    check_pandapower(net, tmp_path)


def test_pandapower_three_windings(net: Any, tmp_path: Path) -> None:
    for side in ("hv", "mv", "lv"):
        for changer in TAP_CHANGERS[:2]:
            for at_star in (False, True):
                add_three_windings(net, tap_side=side, tap_at_star_point=at_star, **TAP, **changer)
        add_three_windings(net, tap_side=side, **TAP, **TAP_CHANGERS[3])
    pp.create_switch(net, 5, add_three_windings(net), "t3", closed=False)
    check_pandapower(net, tmp_path)


def test_pandapower_characteristic_tables(net: Any, tmp_path: Path) -> None:
    tabular = TAP | {"tap_changer_type": "Tabular", "tap_dependency_table": True}
    add_transformer(net, 1, 3, tap_side="lv", id_characteristic_table=0, **tabular)
    add_three_windings(net, tap_side="mv", id_characteristic_table=1, **tabular)
    steps = {"id_characteristic": [0, 0, 1], "step": [3, 4, 4], "voltage_ratio": [1, 1.04, 0.97]}
    steps |= {"angle_deg": [0, 2, -1]}
    for side, percent in (("", 13), ("_hv", 10), ("_mv", 8), ("_lv", 11)):
        steps |= {f"vk{side}_percent": [5, percent, percent], f"vkr{side}_percent": [0.5] * 3}
    net["trafo_characteristic_table"] = pd.DataFrame(steps)
    check_pandapower(net, tmp_path)


def test_pandapower_other_branches_and_injections(net: Any, tmp_path: Path) -> None:
    pp.create_impedance(net, 1, 4, 0.01, 0.06, 45)
    for ohms in (0, 3):
        bus = pp.create_bus(net, 110)
        pp.create_switch(net, 2, bus, "b", z_ohm=ohms)
        pp.create_line(net, bus, 3, 12, "149-AL1/24-ST1A 110.0")
    pp.create_switch(net, 3, 4, "b", closed=False)
    pp.create_switch(net, 4, pp.create_line(net, 4, 3, 5, "149-AL1/24-ST1A 110.0"), "l", False)
    pp.create_switch(net, 1, add_transformer(net, 1, 3), "t", closed=False)
    pp.create_dcline(net, 1, 4, 25, 2, 0.5, 1, 1, max_p_mw=40)
    pp.create_dcline(net, 0, 3, -10, 1, 0.2, 1, 1)
    pp.create_ward(net, 2, 4, 0, 1.5, 0)
    pp.create_xward(net, 4, 3, 0, 2, 0, 1, 9, 1)
    pp.create_shunt(net, 3, 5, p_mw=0.8, vn_kv=100, step=2, max_step=3)
    pp.create_sgen(net, 5, 9, scaling=0.5, max_p_mw=20, controllable=False)
    pp.create_sgen(net, 4, -6, min_p_mw=-15, max_p_mw=0, controllable=True)
    pp.create_load(net, 2, 7, min_p_mw=0, max_p_mw=12, controllable=True)
    pp.create_storage(net, 5, -3, 10)
    pp.create_motor(net, 5, 2, 0.9, efficiency_percent=92, loading_percent=80)
    check_pandapower(net, tmp_path)


def test_pandapower_slacks(net: Any, tmp_path: Path) -> None:
    pp.create_gen(net, 1, 0, slack=True)
    net.ext_grid.in_service = False
    check_pandapower(net, tmp_path)
    pp.create_ext_grid(net, 4, va_degree=-2)
    pp.rundcpp(net)
    check_pandapower(net, tmp_path)


@pytest.mark.parametrize("control", ["PQ", "Slack"])
def test_pypsa(control: str, tmp_path: Path) -> None:
    n = pypsa.Network()
    n.set_snapshots(range(2))
    n.add("Bus", ["a", "b", "c"], v_nom=220)
    n.add("Bus", ["d", "e"], v_nom=110)
    n.add("Bus", ["x", "y", "z"], v_nom=400, carrier="DC")
    n.add("LineType", "own", x_per_length=0.21, r_per_length=0.04)
    n.add("TransformerType", "own", s_nom=90, vsc=13, vscr=2, tap_step=2, tap_neutral=1, i0=1)
    n.add("Line", "ab", bus0="a", bus1="b", x=14, r=2, s_nom=200)
    n.add("Line", "bc", bus0="b", bus1="c", type="own", length=80, num_parallel=2, s_nom=200)
    n.add("Line", "ca", bus0="c", bus1="a", type="Al/St 240/40 2-bundle 220.0", length=55)
    n.add("Line", "de", bus0="d", bus1="e", x=6, s_nom=90)
    n.add("Line", "off", bus0="d", bus1="e", x=1, active=False)
    n.add("Line", ["xy", "yz", "zx"], bus0=list("xyz"), bus1=list("yzx"), r=[1, 2, 4], x=9)
    n.add("Transformer", "1", bus0="a", bus1="d", x=0.1, s_nom=150, tap_ratio=1.05, phase_shift=3)
    n.add("Transformer", "2", bus0="b", bus1="e", x=0.1, s_nom=80, tap_ratio=0.9, tap_side=1, b=0.1)
    n.add("Transformer", "3", bus0="c", bus1="e", type="own", tap_position=4, num_parallel=2)
    n.add("Transformer", "4", bus0="c", bus1="d", type="100 MVA 220/110 kV", tap_position=-3)
    n.add("Link", "in", bus0="a", bus1="x", p_nom=60, p_set=[50, 20], efficiency=0.9)
    n.add("Link", "out", bus0="e", bus1="y", p_nom=60, p_min_pu=-0.8, p_set=[-45, -18])
    n.add("Link", "fork", bus0="b", bus1="d", bus2="c", p_nom=20, p_set=10, efficiency2=0.3)
    n.add("Generator", "first", bus="b", p_nom=300, p_set=[40, 90])
    n.add("Generator", "second", bus="c", p_nom=300, p_set=25, control=control)
    n.add("Generator", "pump", bus="d", p_nom=30, p_min_pu=-1, p_max_pu=0, p_set=-12)
    n.add("Load", "town", bus="e", p_set=[130, 170])
    n.add("Load", "roofs", bus="d", p_set=8, sign=1)
    n.add("StorageUnit", "lake", bus="a", p_nom=20, p_set=[15, -10])
    n.add("Store", "cells", bus="d", e_nom=20, p_set=4)
    n.add("ShuntImpedance", "leak", bus="e", g=1e-4)
    n.export_to_csv_folder(tmp_path)
    for snapshot in range(2):
        assert_same_flows(tmp_path, pypsa_flows(n, snapshot), "--snapshot", snapshot)


@pytest.mark.parametrize("name", ["meshed33.raw", "meshed35.raw"])
def test_raw_files(name: str) -> None:
    path = ROOT / "core/formats/testdata/psse" / name
    assert_same_flows(path, raw_flows(path))
