"""Other tools' seconds for every single branch outage of a MATPOWER case, on one thread.

Reading the case is not timed. lightsim2grid is not asked to compare the flows with the ratings.
"""

from __future__ import annotations

import re
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pypowsybl
from lightsim2grid.algorithm import AlgorithmType
from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP
from lightsim2grid.network import init_from_matpower
from scipy.io import savemat


def read_matrices(path: Path) -> dict[str, Any]:
    text = re.sub(r"%.*", "", path.read_text(errors="replace"))
    case: dict[str, Any] = {"version": "2"}
    for name, body in re.findall(r"mpc\.(bus|gen|branch)\s*=\s*\[([^\]]*)\]", text):
        case[name] = np.array([row.split() for row in body.split(";") if row.strip()], dtype=float)
    case["baseMVA"] = float(re.findall(r"mpc\.baseMVA\s*=\s*([\d.]+)", text)[0])
    return case


def lightsim_by_factors(case: dict[str, Any]) -> float:
    """One DC flow and the matrix of outage factors, without applying it."""
    grid = init_from_matpower(case)
    grid.change_algorithm(AlgorithmType.DC_KLU)
    flat = np.ones(grid.total_bus(), dtype=complex)
    start = time.perf_counter()
    if len(grid.dc_pf(flat, 1, 1e-8)) == 0:
        raise RuntimeError("lightsim2grid found no DC flow")
    grid.get_lodf()
    return time.perf_counter() - start


def lightsim_by_outages(case: dict[str, Any]) -> float:
    grid = init_from_matpower(case)
    analysis = ContingencyAnalysisCPP(grid)
    analysis.change_algorithm(AlgorithmType.DC_KLU)
    analysis.add_all_n1()
    start = time.perf_counter()
    analysis.compute(np.ones(grid.total_bus(), dtype=complex), 1, 1e-8)
    analysis.compute_power_flows()
    seconds = time.perf_counter() - start
    if analysis.nb_solved() == 0:
        raise RuntimeError("lightsim2grid solved no outage")
    return seconds


def powsybl(case: dict[str, Any]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.mat"
        savemat(path, {"mpc": case})
        network = pypowsybl.network.load(str(path))
    analysis = pypowsybl.security.create_analysis()
    analysis.add_single_element_contingencies(list(network.get_branches().index))
    parameters = pypowsybl.security.Parameters(provider_parameters={"dcFastMode": "true"})
    start = time.perf_counter()
    analysis.run_dc(network, parameters)
    return time.perf_counter() - start
