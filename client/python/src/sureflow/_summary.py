"""What an answer shows in a notebook and at the prompt. `str(answer)` still gives every field."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from sureflow import _asked, v1
from sureflow._layout import Summary, amount, between, estimate, figure, from_log, percent
from sureflow._names import Names

MOST_WARNINGS = 5
MOST_ASSUMPTIONS = 3

_ENDINGS = {
    v1.TERMINATION_OPTIMAL: "Finished",
    v1.TERMINATION_TARGET_REACHED: "Reached the target",
    v1.TERMINATION_UNPROVED: "Ran to its end without a proof",
    v1.TERMINATION_TIME_LIMIT: "Stopped at the time limit",
    v1.TERMINATION_MEMORY_LIMIT: "Stopped at the memory limit",
    v1.TERMINATION_CANCELLED: "Cancelled",
    v1.TERMINATION_SHUTDOWN: "Stopped with the server",
    v1.TERMINATION_PREEMPTED: "Stopped for a more urgent call",
}
_CAUSES = {
    v1.RISK_CAUSE_GENERATION: "lack of generation",
    v1.RISK_CAUSE_NETWORK: "islanding and ratings",
    v1.RISK_CAUSE_LOOP_FLOW: "loop flow",
}
_PHYSICS: dict[int, str] = {
    v1.PHYSICS_DC: " under DC power flow",
    v1.PHYSICS_COPPER_PLATE: " on a copper plate",
}


def _add_unserved(summary: Summary, answer: Any, names: Names) -> None:
    """Goes right below the main figure, which says nothing about this load."""
    if answer.HasField("unserved_load"):
        short, unit = answer.unserved_load, names.network.unit
        loads = [names.edge(load.edge) for load in short.loads[:2]]
        if short.count > len(loads):
            loads.append(f"{short.count - len(loads):,} more")
        text = f"{amount(short.unserved, unit)} of {amount(short.load, unit)}"
        text = f"{'at least ' * short.at_least}{text} {short.when or 'with everything working'}"
        summary.add("Unserved load", f"{text}: {', '.join(loads)}" if loads else text)


def _solve(plan: v1.SolveResponse, names: Names) -> Summary:
    if plan.physics == v1.PHYSICS_DC:
        return _dispatch(plan, names)
    summary = Summary("Most reliable flow")
    summary.add("Flow", amount(plan.flow_value, names.network.unit))
    summary.add("Reliability", _reliability_of(plan))
    _add_unserved(summary, plan, names)
    for worst in plan.dc_overloads[:1]:
        summary.add(
            "Under DC power flow",
            f"overloads {plan.dc_overload_count:,}; the worst is {names.edge(worst.edge)}, "
            f"at {_loading(worst.flow, worst.rating)}",
        )
    if plan.alternatives:
        summary.add("Plans listed", str(len(plan.alternatives)))
    flows = sorted(plan.flows, key=lambda flow: -abs(flow.amount))
    rows = ([names.edge(flow.edge), amount(flow.amount)] for flow in flows)
    summary.add_table("Largest flows", ["Edge", "Flow"], rows, len(flows))
    return summary


def _dispatch(plan: v1.SolveResponse, names: Names) -> Summary:
    summary, now = Summary("Most reliable dispatch"), plan.present
    summary.add("Load served", amount(plan.flow_value, "MW"))
    summary.add("Reliability", _reliability_of(plan))
    _add_unserved(summary, plan, names)
    before = from_log(now.log_reliability)
    if now.overload_count:
        before = f"none: {now.overload_count:,} overloaded with no outage at all"
    summary.add("Reliability now", before)
    summary.add("Moved", amount(plan.moved, "MW") + ("" if plan.fewest_moved else ", or fewer"))
    summary.add(
        "Critical outages",
        f"{len(plan.critical):,} with overloads ({now.critical_count:,} now), "
        f"and {len(plan.splits):,} with a split grid",
    )
    moves = [point for point in plan.set_points if abs(point.output - point.scheduled) >= 0.005]
    rows = ([names.edge(p.edge), amount(p.scheduled), amount(p.output)] for p in moves)
    summary.add_table("To move", ["Unit", "Now, MW", "New, MW"], rows, len(moves))
    rows = (
        [
            _outage(outage, names),
            *_overloaded([outage.worst] * outage.HasField("worst"), outage.overload_count, names),
            figure(outage.probability),
        ]
        for outage in plan.critical
    )
    headings = ["Outage", "Overloads", "Loading", "Probability"]
    summary.add_table("Still critical", headings, rows, len(plan.critical))
    return summary


def _reliability_of(plan: v1.SolveResponse) -> str:
    found, bound = from_log(plan.log_reliability), from_log(plan.log_reliability_bound)
    return f"{found} (proved best)" if found == bound else f"{found} (no plan exceeds {bound})"


def _add_intact_flow(summary: Summary, answer: Any, names: Names) -> None:
    name = "Load served" if answer.physics in _PHYSICS else "Flow"
    summary.add(name, amount(answer.flow_value, names.network.unit))
    _add_unserved(summary, answer, names)


def _key_edges(ranking: v1.KeyEdgesResponse, names: Names) -> Summary:
    def row(edge: v1.KeyEdge) -> list[str]:
        ends = edge.log_reliability_after_lower, edge.log_reliability_after_upper
        sampled = " (sampled)" if edge.method == v1.METHOD_SAMPLED else ""
        return [
            f"{edge.rank}{'' if edge.rank_proven else ' (not proved)'}",
            names.outage([], groups=[edge.edge]) if edge.is_group else names.edge(edge.edge),
            amount(edge.flow_lost),
            between(*map(from_log, ends)) + sampled,
        ]

    summary = Summary("Key edges")
    _add_intact_flow(summary, ranking, names)
    headings = ["Rank", "Edge", "Flow lost", "Reliability after"]
    summary.add_table("Worst losses", headings, map(row, ranking.edges), len(ranking.edges))
    return summary


def _add_missed(summary: Summary, answer: Any) -> None:
    if answer.HasField("missed_severity_bound"):
        bound = answer.missed_severity_bound
        unbounded = bound >= getattr(answer, "flow_value", math.inf)
        worst = "any may be worse" if unbounded else f"none is worse than {amount(bound)}"
        summary.add("Sets not examined", worst)


def _contingencies(answer: v1.ContingenciesResponse, names: Names) -> Summary:
    summary = Summary("Contingencies")
    _add_intact_flow(summary, answer, names)
    _add_missed(summary, answer)
    if not (answer.contingencies or answer.HasField("missed_severity_bound")):
        summary.add("Sets", "none lowers the flow")
    rows = (
        [
            names.outage(row.edges, row.nodes, row.groups),
            amount(row.flow_lost),
            figure(row.probability) if row.HasField("probability") else "",
        ]
        for row in answer.contingencies
    )
    headings = ["Outage", "Flow lost", "Probability"]
    summary.add_table("Worst sets", headings, rows, len(answer.contingencies))
    return summary


def _add_chances(summary: Summary, answer: Any, names: Names) -> None:
    summary.add("Reliability", estimate(answer.reliability, answer.method))
    summary.add("Unreliability", estimate(answer.unreliability, answer.method))
    _add_unserved(summary, answer, names)


def _reliability(answer: v1.ReliabilityResponse, names: Names) -> Summary:
    summary, unit = Summary("Reliability"), names.network.unit
    summary.add("Demand", amount(answer.demand, unit))
    _add_chances(summary, answer, names)
    if answer.HasField("expected_shortfall"):
        shortfall = estimate(answer.expected_shortfall, answer.shortfall_method, unit)
        summary.add("Expected shortfall", shortfall)
    for part in answer.causes:
        summary.add(f"Risk from {_CAUSES[part.cause]}", estimate(part.unreliability, part.method))
    gains = [(e, names.edge(e.id)) for e in answer.edges]
    gains += [(node, names.outage([], nodes=[node.id])) for node in answer.nodes]
    gains += [(group, names.outage([], groups=[group.id])) for group in answer.groups]
    gains.sort(key=lambda pair: -pair[0].gain.value)
    rows = ([name, estimate(row.gain, answer.importance_method)] for row, name in gains)
    summary.add_table("Most to gain", ["Element", "Gain if it never failed"], rows, len(gains))
    binding = answer.binding_branches
    rows = ([names.edge(b.edge), estimate(b.probability, answer.binding_method)] for b in binding)
    summary.add_table("Branches that bind", ["Branch", "Probability"], rows, len(binding))
    return summary


def _loading(flow: float, rating: float) -> str:
    return percent(abs(flow) / rating) if rating else amount(abs(flow), "MW on a rating of 0")


def _outage(outage: v1.OutageOverloads | v1.CriticalOutage, names: Names) -> str:
    """Its name in the caller's list, or else its members with their ends."""
    ids = {*outage.edges, *outage.nodes, *outage.groups}
    unnamed = outage.name in ids or set(outage.name.split(" + ")) == ids
    return names.outage(outage.edges, outage.nodes, outage.groups) if unnamed else outage.name


def _overloaded(branches: Sequence[v1.BranchOverload], count: int, names: Names) -> list[str]:
    """Two cells: the worst branch, and its loading before and after."""
    if not branches:
        return ["", ""]
    worst, more = branches[0], f" and {count - 1:,} more" if count > 1 else ""
    before, after = (_loading(flow, worst.rating) for flow in (worst.flow_before, worst.flow))
    return [names.edge(worst.edge) + more, f"{before} to {after}"]


def _overloads(answer: v1.OverloadsResponse, names: Names) -> Summary:
    def row(outage: v1.OutageOverloads) -> list[str]:
        lines = _overloaded(outage.overloads, outage.overload_count, names)
        return [_outage(outage, names), *lines, amount(outage.load_lost), amount(outage.severity)]

    summary, intact = Summary("Overloads, by DC power flow"), answer.intact
    state = f"{intact.overload_count:,} overloaded" if intact.overloads else "none overloaded"
    if intact.HasField("most_loaded"):
        most = intact.most_loaded
        state += f"; most loaded {names.edge(most.edge)}, at {_loading(most.flow, most.rating)}"
    summary.add("Branches now", state)
    _add_unserved(summary, answer, names)
    if answer.singles_examined:
        summary.add(
            "Single outages", f"{answer.harmful_singles:,} of {answer.singles_examined:,} do harm"
        )
    _add_missed(summary, answer)
    headings = ["Outage", "Overloads", "Loading", "MW lost", "Severity"]
    outages = answer.contingencies
    summary.add_table("Worst outages", headings, map(row, outages), len(outages))
    return summary


def _adequacy(answer: v1.AdequacyResponse, names: Names) -> Summary:
    summary, unit = Summary("Adequacy"), names.network.unit
    summary.add("Periods", f"{len(answer.periods):,}, of {amount(answer.hours)} hours in all")
    summary.add("Hours of lost load", estimate(answer.loss_of_load_hours, answer.method))
    _add_unserved(summary, answer, names)
    summary.add("Days of lost load", estimate(answer.loss_of_load_days, answer.method))
    energy = estimate(answer.unserved_energy, answer.method, unit and f"{unit}h")
    summary.add("Unserved energy", energy)
    riskiest = answer.riskiest_periods
    rows = ([p.name, amount(p.load), estimate(p.unreliability, p.method)] for p in riskiest)
    summary.add_table("Riskiest periods", ["Period", "Load", "Unreliability"], rows, len(riskiest))
    return summary


def _connectivity(answer: v1.ConnectivityResponse, names: Names) -> Summary:
    summary = Summary("Connectivity")
    _add_chances(summary, answer, names)
    if answer.parts:
        summary.add("Separate parts", f"{len(answer.parts):,}")
    if answer.HasField("structure"):
        summary.add("Bridges", f"{len(answer.structure.bridges):,}")
        summary.add("Cut nodes", f"{len(answer.structure.cut_nodes):,}")
    rows = ([names.edge(e.edge), estimate(e.importance, e.method)] for e in answer.edges)
    summary.add_table("Most important", ["Edge", "Importance"], rows, len(answer.edges))
    rows = ([row.group, estimate(row.risk, row.method)] for row in answer.groups)
    summary.add_table("Riskiest groups", ["Group", "Risk"], rows, len(answer.groups))
    return summary


def _design(answer: v1.DesignResponse, names: Names) -> Summary:
    summary = Summary("Design")
    proof = "proved least" if answer.proved_least else f"none below {amount(answer.cost_bound)}"
    summary.add("Cost", f"{amount(answer.cost)} ({proof})")
    for name, state in (("Reliability before", answer.before), ("Reliability after", answer.after)):
        if state.HasField("reliability"):
            summary.add(name, estimate(state.reliability, state.method))
    _add_unserved(summary, answer, names)
    rows = (
        [edge.id, names.node(getattr(edge, "from")), names.node(edge.to), amount(edge.cost)]
        for edge in answer.edges
    )
    summary.add_table("To build", ["Edge", "From", "To", "Cost"], rows, len(answer.edges))
    return summary


def _file(file: v1.ImportNetworkResponse) -> Summary:
    summary = Summary(f"Network {file.name!r}" if file.name else "Network")
    summary.add("Nodes", f"{file.nodes:,}")
    summary.add("Edges", f"{file.edges:,}")
    if file.generators:
        limit = "no limit" if file.unlimited_generators else amount(file.generation, file.unit)
        summary.add("Generators", f"{file.generators:,}, with {limit}")
        summary.add("Load", amount(file.load, file.unit))
    counts = {
        "Islands": file.islands if file.islands > 1 else 0,
        "Edges out of service": file.edges_out_of_service,
        "Edges without a capacity": file.edges_without_capacity,
        "Edges without a probability": file.edges_without_probability,
        "Groups": file.groups,
        "Edges with partial states": file.edges_with_states,
        "Electrical faults": len(file.electrical_faults),
        "Periods": len(file.periods.names),
        "Listed contingencies": len(file.list),
    }
    for name, count in counts.items():
        if count:
            summary.add(name, f"{count:,}")
    _add_notes(summary, file)
    return summary


def _network(network: v1.Network) -> Summary:
    summary = Summary(f"Network {network.name!r}" if network.name else "Network")
    summary.add("Nodes listed", f"{len(network.nodes):,}")
    summary.add("Edges of every kind", f"{len(network.edges):,}")
    return summary


def _add_notes(summary: Summary, message: Any) -> None:
    summary.add_notes("Warning", message.warnings, MOST_WARNINGS, "warnings")
    summary.add_notes("Assumed", message.assumptions, MOST_ASSUMPTIONS, "assumptions")


def _of_answer(body: Callable[[Any, Names], Summary]) -> Callable[[Any], Summary]:
    def summarise(answer: Any) -> Summary:
        request = _asked.request_of(answer)
        summary = body(answer, Names(request.network if request else v1.Network()))
        summary.title += _PHYSICS.get(getattr(answer, "physics", 0), "")
        _add_notes(summary, answer)
        ending = _ENDINGS.get(answer.termination, "Ended")
        summary.notes.append(
            f"{ending} after {answer.solve_seconds:.3g} s. sureflow.table() gives every row."
        )
        return summary

    return summarise


def _show(kind: Any, summarise: Callable[[Any], Summary]) -> None:
    kind.__repr__ = lambda message: summarise(message).text()
    kind._repr_html_ = lambda message: summarise(message).html()


def install() -> None:
    """The generated classes cannot be derived from, so they get these methods themselves."""
    _show(v1.Network, _network)
    _show(v1.ImportNetworkResponse, _file)
    _show(v1.SolveResponse, _of_answer(_solve))
    _show(v1.KeyEdgesResponse, _of_answer(_key_edges))
    _show(v1.ContingenciesResponse, _of_answer(_contingencies))
    _show(v1.ReliabilityResponse, _of_answer(_reliability))
    _show(v1.ConnectivityResponse, _of_answer(_connectivity))
    _show(v1.DesignResponse, _of_answer(_design))
    _show(v1.OverloadsResponse, _of_answer(_overloads))
    _show(v1.AdequacyResponse, _of_answer(_adequacy))
