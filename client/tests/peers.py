"""The DC flows of other programs, by our ids, and a check of ours against them."""

import math
from pathlib import Path
from typing import Any

from support import cli


def assert_same_flows(path: Path, expected: dict[str, float], *flags: object) -> None:
    answer = cli("overloads", path, "--order", 0, "--threads", 1, *flags)
    ours = {flow["edge"]: flow["amount"] for flow in answer["flows"]}
    expected = {id: 0 if math.isnan(flow) else flow for id, flow in expected.items()}
    assert any(expected.values())
    pairs = {id: (ours.get(id, 0), flow) for id, flow in expected.items()}
    unequal = {id: pair for id, pair in pairs.items() if not math.isclose(*pair, abs_tol=1e-6)}
    assert not unequal, f"ours and theirs: {unequal}"


def pandapower_flows(net: Any) -> dict[str, float]:
    import pandapower

    pandapower.rundcpp(net)
    flows = {}
    for table, column in (("line", "from"), ("impedance", "from"), ("trafo", "hv")):
        flows |= {f"{table}{i}": p for i, p in net[f"res_{table}"][f"p_{column}_mw"].items()}
    for number, side in enumerate(("hv", "mv", "lv"), 1):
        flows |= {f"trafo3w_{i}/{number}": p for i, p in net.res_trafo3w[f"p_{side}_mw"].items()}
    return flows


def pypsa_flows(network: Any, snapshot: int) -> dict[str, float]:
    network.lpf(network.snapshots[snapshot])
    results = {"line": network.lines_t.p0, "transformer": network.transformers_t.p0}
    return {
        f"{kind}:{name}": flow
        for kind, table in results.items()
        for name, flow in table.iloc[snapshot].items()
    }


def powsybl_flows(network: Any, *, distributed_slack: bool = False) -> dict[str, float]:
    """By PowSyBl's ids, in every island."""
    from pypowsybl import loadflow

    parameters = loadflow.Parameters(
        distributed_slack=distributed_slack,
        write_slack_bus=False,
        component_mode=loadflow.ComponentMode.ALL_CONNECTED,
    )
    assert loadflow.run_dc(network, parameters)[0].status == loadflow.ComponentStatus.CONVERGED
    flows = dict(network.get_branches().p1)
    flows |= dict(network.get_boundary_lines(all_attributes=True).query("not paired").p)
    for side in "123":
        legs = network.get_3_windings_transformers()[f"p{side}"]
        flows |= {f"{id}/{side}": flow for id, flow in legs.items()}
    return flows


def raw_flows(path: Path) -> dict[str, float]:
    """PowSyBl calls the branch L1-2-A "L-1-2-A "."""
    import pypowsybl

    flows = powsybl_flows(pypowsybl.network.load(str(path)))
    return {id.replace("-", "", 1).replace(" ", ""): flow for id, flow in flows.items()}
