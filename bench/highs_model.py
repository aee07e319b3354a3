"""The textbook mixed-integer model of the most reliable flow, and HiGHS on it.

A binary y and a flow x for each arc (two arcs for an undirected edge), conservation,
x <= min(capacity, demand) y, and the sum of -ln(p) y to minimise, with the largest weight scaled
to 10^4.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from common import Edge


@dataclass(frozen=True)
class Arc:
    tail: str
    head: str
    capacity: float
    cost: float
    edge: str = ""


@dataclass(frozen=True)
class Model:
    arcs: list[Arc]
    balances: dict[str, float]
    scale: float  # Cost per unit of weight.

    def incidence(self) -> dict[str, list[tuple[int, int]]]:
        """Per node, its arcs: +1 for one that leaves and -1 for one that enters."""
        at: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for index, arc in enumerate(self.arcs):
            at[arc.tail].append((index, 1))
            at[arc.head].append((index, -1))
        return at


@dataclass(frozen=True)
class Result:
    seconds: float  # In the solver; building the model does not count.
    weight: float
    bound: float
    proved: bool
    used: tuple[Arc, ...] = ()  # The arcs that carry flow.


def textbook_model(edges: Sequence[Edge], source: str, sink: str, demand: float) -> Model:
    present = [edge for edge in edges if edge.probability > 0 and edge.tail != edge.head]
    scale = 1e4 / (max((-math.log(edge.probability) for edge in present), default=0) or 1)
    arcs = []
    for edge in present:
        capacity, cost = min(edge.capacity, demand), -math.log(edge.probability) * scale
        arcs.append(Arc(edge.tail, edge.head, capacity, cost, edge.id))
        if not edge.directed:
            arcs.append(Arc(edge.head, edge.tail, capacity, cost, edge.id))
    return Model(arcs, {source: demand, sink: -demand}, scale)


def solve_highs(
    model: Model, seconds: float, opened: Sequence[Arc] = (), floor: float | None = None
) -> Result:
    """One thread and no gap. It starts with the arcs `opened`, and stops at the weight `floor`."""
    import highspy  # Not at the top: OR-Tools brings a HiGHS of its own, and the two clash.

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in {**options, "time_limit": float(seconds)}.items():
        highs.setOptionValue(name, value)
    for index, arc in enumerate(model.arcs):
        x, y = 2 * index, 2 * index + 1
        highs.addCol(0, 0, arc.capacity, 0, [], [])
        highs.addCol(arc.cost, 0, 1, 0, [], [])
        highs.changeColIntegrality(y, highspy.HighsVarType.kInteger)
    for index, arc in enumerate(model.arcs):
        x, y = 2 * index, 2 * index + 1
        highs.addRow(-highspy.kHighsInf, 0, 2, [x, y], [1, -arc.capacity])
    for node, arcs in model.incidence().items():
        balance = model.balances.get(node, 0)
        columns, signs = [2 * index for index, _ in arcs], [sign for _, sign in arcs]
        highs.addRow(balance, balance, len(arcs), columns, signs)
    if floor is not None:
        highs.setOptionValue("objective_target", floor * model.scale * (1 + 1e-9))
    known = {(arc.edge, arc.tail) for arc in opened}
    if ones := [2 * i + 1 for i, arc in enumerate(model.arcs) if (arc.edge, arc.tail) in known]:
        highs.setSolution(len(ones), ones, [1.0] * len(ones))
    start = time.perf_counter()
    highs.run()
    elapsed = time.perf_counter() - start
    info = highs.getInfo()
    flows = list(highs.getSolution().col_value)[::2]
    return Result(
        elapsed,
        info.objective_function_value / model.scale,
        info.mip_dual_bound / model.scale,
        highs.getModelStatus()
        in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kObjectiveTarget),
        tuple(arc for arc, flow in zip(model.arcs, flows, strict=False) if flow > 1e-7),
    )
