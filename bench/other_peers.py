"""SCIP and CP-SAT on the same model as HiGHS, each on one thread and with no gap."""

from __future__ import annotations

import math
import time

from highs_model import Model, Result


def solve_scip(model: Model, seconds: float) -> Result:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("limits/time", seconds)
    flows = [scip.addVar(ub=arc.capacity) for arc in model.arcs]
    for flow, arc in zip(flows, model.arcs, strict=True):
        scip.addCons(flow <= arc.capacity * scip.addVar(vtype="B", obj=arc.cost))
    for node, arcs in model.incidence().items():
        net = pyscipopt.quicksum(sign * flows[index] for index, sign in arcs)
        scip.addCons(net == model.balances.get(node, 0))
    start = time.perf_counter()
    scip.optimize()
    return Result(
        time.perf_counter() - start,
        scip.getPrimalbound() / model.scale,
        scip.getDualbound() / model.scale,
        scip.getStatus() == "optimal",
    )


def solve_cp_sat(model: Model, seconds: float) -> Result:
    """Needs whole capacities. With one worker it is given its full linear relaxation."""
    from ortools.sat.python import cp_model

    sat = cp_model.CpModel()
    flows = [sat.new_int_var(0, round(arc.capacity), "") for arc in model.arcs]
    used = [sat.new_bool_var("") for _ in model.arcs]
    for flow, switch, arc in zip(flows, used, model.arcs, strict=True):
        sat.add(flow <= round(arc.capacity) * switch)
    for node, arcs in model.incidence().items():
        net = sum(sign * flows[index] for index, sign in arcs)
        sat.add(net == round(model.balances.get(node, 0)))
    sat.minimize(sum(arc.cost * switch for arc, switch in zip(model.arcs, used, strict=True)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(sat)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Result(
        solver.wall_time,
        solver.objective_value / model.scale if found else math.inf,
        solver.best_objective_bound / model.scale,
        status == cp_model.OPTIMAL,
    )
