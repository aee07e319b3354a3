// What each question shows. Each function styles the model and returns its view: `title`, `figures`,
// a `verdict` with its `proof`, `assumptions`, `tables` and `chart`.

const FLOW_ASSUMPTION = "Flows respect capacities, but not Kirchhoff's voltage law.";
const VERDICTS = { METHOD_EXACT: "Proved", METHOD_BOUNDS: "Bounded", METHOD_SAMPLED: "Sampled, not proved" };

const amountColumn = (heading, unit, value) => column(unit ? `${heading} (${unit})` : heading, value, (v) => amountText(v));
const digitsColumn = (heading, value) => column(heading, value, (v) => digitsText(v));
const edgeColumns = () => [
  column("Edge", (row) => nameOf(row.items[0])),
  column("From", (row) => row.items[0].from),
  column("To", (row) => row.items[0].to),
];
const edgeRows = (model, rows, key = "edge") => rows.map((row) => ({ ...row, items: [model.edges.get(row[key])] }));
const partsOf = (model, edges, nodes) =>
  [...edges.map((id) => model.edges.get(id)), ...nodes.map((id) => model.nodes.get(id))].filter(Boolean);
const cutOffColumn = (model) => amountColumn("Load cut off", model.unit, (row) => row.cut_off?.total);

// Styles each row's element, gives it a width by `weight`, and repeats `columns` in its tooltip.
function mark(rows, { style, weight = () => undefined, columns = [] }) {
  const most = rows.reduce((sofar, row) => Math.max(sofar, weight(row) ?? 0), 0);
  for (const row of rows) {
    const item = row.items[0];
    item.style = style(row) ?? item.style;
    if (weight(row) > 0) item.share = weight(row) / most;
    for (const shown of columns) {
      if (shown.value(row) !== undefined) item.facts.push([shown.heading, cellText(shown, row)]);
    }
  }
}

function styleAll(model, style) {
  for (const edge of model.allEdges) if (!edge.isOut) edge.style = style;
}

// The history of the main figure, ending in the answer's own.
function figureChart(response, last, fields) {
  const points = response.history.filter((point) => point.figure).map((point) => ({ seconds: point.seconds, ...point.figure }));
  points.push({ ...last, seconds: Math.max(response.solve_seconds, points.at(-1)?.seconds ?? 0) });
  return { points, ...fields };
}

const chartLine = (name, kind, field) => ({ name, kind, value: (point) => point[field] });

function workChart(response) {
  // Each phase counts from 0.
  let [earlier, last] = [0, 0];
  const points = response.history.map((point) => {
    if (Number(point.done) < last) earlier += last;
    last = Number(point.done);
    return { seconds: point.seconds, done: earlier + last };
  });
  return { title: "Work over time", points, lines: [chartLine("steps done", "best", "done")], text: (v) => amountText(Math.round(v)) };
}

function estimateFigure(label, { value, lower, upper }, method, text) {
  return [label, text(value), intervalText(method, text(lower), text(upper))];
}

// The complement keeps the digits of a reliability that rounds to 1.
function chanceFigures({ reliability: up, unreliability: down, method }) {
  const ends = intervalText(method, probabilityText(up.lower, down.upper), probabilityText(up.upper, down.lower));
  return [["Reliability", probabilityText(up.value, down.value), ends],
    estimateFigure("Unreliability", down, method, (v) => probabilityText(v))];
}

// What Reliability and Connectivity have in common.
function chanceView(response) {
  const proof = {
    METHOD_EXACT: "The reliability is exact.",
    METHOD_BOUNDS: "The true reliability is proved to lie between the two ends shown.",
    METHOD_SAMPLED: `The interval comes from ${plural(Number(response.samples), "sample")}, and holds the truth with 95 % confidence.`,
  }[response.method];
  const lines = [chartLine("estimate", "best", "value"), chartLine("upper end", "bound", "upper"), chartLine("lower end", "bound", "lower")];
  const chart = figureChart(response, response.unreliability, { title: "Unreliability over time", lines, text: digitsText, mayUseLog: true });
  return { verdict: VERDICTS[response.method], proof, chart };
}

function estimateColumn(heading, value) {
  return column(heading, (row) => value(row).value, (v, row) => {
    const { lower, upper } = value(row);
    return lower === upper ? digitsText(v) : `${digitsText(v, 3)} (${digitsText(lower, 3)} to ${digitsText(upper, 3)})`;
  });
}

function alternativesTable(model, plans) {
  const rows = plans.map((plan, i) => ({ ...plan, rank: i + 1,
    items: partsOf(model, [...plan.added_edges, ...plan.dropped_edges], [...plan.added_nodes, ...plan.dropped_nodes]) }));
  return { title: "Alternatives", rows, columns: [
    column("Rank", (row) => row.rank, String),
    column("Reliability", (row) => row.log_reliability, logProbabilityText),
    column("Adds", (row) => [...row.added_edges, ...row.added_nodes].join(", ")),
    column("Drops", (row) => [...row.dropped_edges, ...row.dropped_nodes].join(", ")),
    column("Rank proved", (row) => yesNo(row.proven)),
  ] };
}

function solveView(model, response, { network }) {
  const rows = edgeRows(model, response.flows);
  const loading = ({ amount, items: [edge] }) => Math.abs(amount) / edge.capacity;
  const figures = [amountColumn("Flow", model.unit, (row) => row.amount), column("Loading", loading, percentText)];
  styleAll(model, "idle");
  for (const row of rows) row.items[0].flow = row.amount;
  const isFullLine = (row) => row.items[0].tail && row.items[0].head && loading(row) >= 1;
  mark(rows, { style: (row) => (isFullLine(row) ? "full" : "flow"), weight: (row) => Math.abs(row.amount), columns: figures });
  const servesLoads = !network.sinks || network.sinks.includes("LOAD");
  for (const edge of model.allEdges) {
    if (servesLoads && !edge.head && !edge.isOut && (edge.flow ?? 0) < edge.capacity * (1 - 1e-6)) edge.style = "short";
  }

  const { log_reliability: log, log_reliability_bound: bound } = response;
  const isBest = response.termination === "TERMINATION_OPTIMAL";
  const amount = amountText(response.flow_value, model.unit);
  const tables = [{ title: "Flows", rows, columns: [...edgeColumns(), ...figures,
    digitsColumn("Failure probability", (row) => failureOf(row.items[0]))] }];
  if (response.alternatives?.length) tables.push(alternativesTable(model, response.alternatives));
  return {
    title: "The most reliable flow",
    figures: [["Flow", amount, network.demand === undefined ? "the maximum" : "the demand"],
      ["Reliability", logProbabilityText(log), "that everything in use works"],
      ["Bound", logProbabilityText(bound), "no plan can exceed this"],
      ["Edges in use", `${amountText(rows.length)} of ${amountText(model.edges.size)}`]],
    verdict: isBest ? "Proved" : "Not proved best",
    proof: isBest ? `No plan that carries ${amount} is more reliable.`
      : `This plan carries ${amount}, and no plan that does can exceed the bound.`,
    assumptions: [FLOW_ASSUMPTION],
    tables,
    chart: figureChart(response, { value: log, upper: bound }, {
      title: "Reliability over time", text: logProbabilityText,
      lines: [chartLine("best plan", "best", "value"), chartLine("proved bound", "bound", "upper")] }),
  };
}

function keyEdgesView(model, response) {
  const rows = edgeRows(model, response.edges);
  const classOf = (row) => row.edge_class.at(-1);
  const doubt = (proven) => (proven ? "" : "?");
  const interval = (method, lower, upper) => intervalText(method, logProbabilityText(lower), logProbabilityText(upper));
  const rank = column("Rank", (row) => row.rank, (v, row) => v + doubt(row.rank_proven));
  const figures = [
    column("Class", (row) => classOf(row) + doubt(row.class_proven)),
    amountColumn("Flow lost", model.unit, (row) => row.flow_lost),
    column("Reliability after", (row) => row.log_reliability_after,
      (v, row) => ({ METHOD_BOUNDS: "≥ ", METHOD_SAMPLED: "≈ " }[row.method] ?? "") + logProbabilityText(v)),
    amountColumn("Risk", model.unit, (row) => row.risk),
    cutOffColumn(model),
    column("Proof", (row) => interval(row.method, row.log_reliability_after_lower, row.log_reliability_after_upper)),
  ];
  styleAll(model, "unranked");
  mark(rows, { style: classOf, weight: (row) => row.flow_lost, columns: [rank, ...figures] });
  for (const row of rows.filter((each) => !each.class_proven)) row.items[0].style = "open";

  const open = rows.filter((row) => !(row.proven && row.rank_proven && row.class_proven)).length;
  const isComplete = response.complete_below_flow === undefined;
  const isProved = open === 0 && response.termination === "TERMINATION_OPTIMAL";
  const count = (label, style) => [label, amountText(rows.filter((row) => row.items[0].style === style).length), `of ${amountText(rows.length)} listed`];
  return {
    title: "Key edges",
    figures: [["Flow", amountText(response.flow_value, model.unit), "with every edge in place"],
      ["Reliability", logProbabilityText(response.log_reliability), interval(response.method, response.log_reliability_lower, response.log_reliability_upper)],
      ...["A", "B", "C"].map((name) => count(`Class ${name}`, name)),
      ...(rows.every((row) => row.class_proven) ? [] : [count("B or C", "open")])],
    verdict: isProved ? "Proved" : "Partly proved",
    proof: isProved ? "Every figure, class and rank in the list is exact."
      : `Every flow is exact. Something else is open in ${plural(open, "row")}: “≥” marks a proved lower bound, “≈” a sampled figure, and “?” a class or rank that may change.`
        + (isComplete ? "" : ` Only the edges that leave less than ${amountText(response.complete_below_flow, model.unit)} are listed.`),
    assumptions: [FLOW_ASSUMPTION, response.model === "KEY_EDGE_MODEL_CAPACITY"
      ? "Reliability is the probability that the surviving network carries the flow."
      : "Reliability is that of the most reliable flow."],
    tables: [{ title: "Ranking", rows, columns: [rank, edgeColumns()[0], ...figures] }],
    chart: workChart(response),
  };
}

function contingenciesView(model, response, request) {
  const rows = response.contingencies.map((set, i) => ({ ...set, rank: i + 1, items: partsOf(model, set.edges, set.nodes) }));
  styleAll(model, "unranked");
  for (const row of rows) {
    for (const item of row.items.filter((part) => !part.facts.length)) {
      Object.assign(item, item.isNode ? { alert: "node in a listed set" } : { style: "failing", badge: String(row.rank), share: 0.2 + 0.3 / row.rank });
      item.facts.push(["Worst set", `rank ${row.rank}, which loses ${amountText(row.flow_lost, model.unit)}`]);
    }
  }
  const byRisk = request.severity === "SEVERITY_RISK";
  const isProved = response.termination === "TERMINATION_OPTIMAL";
  const missed = response.missed_severity_bound;
  return {
    title: "Contingencies",
    figures: [["Flow", amountText(response.flow_value, model.unit), "with everything working"],
      ["The first set loses", amountText(rows[0]?.flow_lost ?? 0, model.unit), `ranked by ${byRisk ? "risk" : "flow lost"}`],
      ["Sets listed", amountText(rows.length), `of up to ${plural(request.order ?? 2, "element")}`]],
    verdict: isProved ? "Proved" : "Partly proved",
    proof: isProved ? "Every flow is exact, and no set outside the list is worse."
      : "Every flow is exact, but sets may be missing."
        + (missed === undefined ? "" : ` None of those has a ${byRisk ? "risk" : "loss"} above ${amountText(missed, model.unit)}.`),
    assumptions: [FLOW_ASSUMPTION, "A set counts only if it leaves less flow than each of its subsets."],
    tables: [{ title: "Worst sets", rows, columns: [
      column("Rank", (row) => row.rank, (v, row) => (row.proven ? `${v}` : `${v}?`)),
      column("Fail together", (row) => [...row.edges, ...row.nodes].join(" + ")),
      amountColumn("Flow lost", model.unit, (row) => row.flow_lost),
      digitsColumn("Probability", (row) => row.probability),
      amountColumn("Risk", model.unit, (row) => row.risk),
      cutOffColumn(model)] }],
    chart: workChart(response),
  };
}

function reliabilityView(model, response) {
  const columns = () => [
    column("Rank", (row) => row.rank, (v, row) => (row.rank_settled ? `${v}` : `${v}?`)),
    estimateColumn("Gain if perfect", (row) => row.gain),
    estimateColumn("Unreliability if out", (row) => row.unreliability_if_failed)];
  const edges = edgeRows(model, response.edges, "id");
  const nodes = response.nodes.map((row) => ({ ...row, items: [model.markNode(row.id, {})] }));
  mark(edges, { style: (row) => (row.gain.value > 0 ? "weight" : undefined), weight: (row) => row.gain.value, columns: columns() });
  mark(nodes, { style: () => undefined, columns: columns() });
  const tables = [["Edge", edges], ["Node", nodes]].filter(([, rows]) => rows.length).map(([kind, rows]) => {
    const [rank, ...rest] = columns();
    return { title: `${kind} importance`, rows, columns: [rank, column(kind, (row) => nameOf(row.items[0])), ...rest] };
  });
  const figures = [["Demand", amountText(response.demand, model.unit)], ...chanceFigures(response)];
  if (response.expected_shortfall) {
    figures.push(estimateFigure("Expected shortfall", response.expected_shortfall, response.shortfall_method, (v) => amountText(v, model.unit)));
  }
  const view = chanceView(response);
  if (tables.length) view.proof += ` Importance: ${VERDICTS[response.importance_method].toLowerCase()}; a “?” marks an open rank.`;
  return { ...view, title: "Reliability", figures, tables, assumptions: [FLOW_ASSUMPTION] };
}

function criterionText({ terminals, root, max_hops: hops, survivors }) {
  if (survivors) return `some connected part has at least ${plural(survivors, "node")}`;
  const within = hops ? ` within ${plural(hops, "edge")}` : "";
  if (root !== undefined) return `${root} reaches ${terminals?.join(", ") ?? "every node"}${within}`;
  return `${terminals?.join(", ") ?? (hops ? "all nodes" : "all surviving nodes")} are connected${within}`;
}

// Questions about connection know neither sources and sinks, nor generators and loads.
function keepTopology(model, { terminals = [], root }) {
  model.allEdges = model.allEdges.filter((edge) => edge.tail && edge.head);
  for (const node of model.nodes.values()) node.role = undefined;
  for (const id of terminals) model.markNode(id, { role: "terminal" });
  if (root !== undefined) model.markNode(root, { role: "root" });
}

function connectivityView(model, response, request) {
  keepTopology(model, request);
  const rows = edgeRows(model, response.edges);
  const columns = [estimateColumn("Importance", (row) => row.importance), column("Figure is", (row) => row.method.slice(7).toLowerCase())];
  mark(rows, { style: (row) => (row.importance.value > 0 ? "weight" : undefined), weight: (row) => row.importance.value, columns });
  const tables = rows.length ? [{ title: "Importance", rows, columns: [...edgeColumns(), ...columns] }] : [];
  const figures = chanceFigures(response);
  const findings = [];
  const note = (what, edges, nodes) => findings.push({ what, names: [...edges, ...nodes].join(", "), items: partsOf(model, edges, nodes) });
  for (const part of response.parts.slice(1)) note("Island", [], part.nodes);
  if (response.unreachable.length) note("Out of the root's reach", [], response.unreachable);
  const structure = response.structure;
  if (structure) {
    const quality = structure.cuts_proved_least ? "exact" : "an upper bound";
    figures.push(["Edge connectivity", `${structure.edge_connectivity}`, quality], ["Node connectivity", `${structure.node_connectivity}`, quality]);
    for (const id of structure.bridges) {
      model.edges.get(id).style = "bridge";
      note("Bridge", [id], []);
    }
    for (const id of structure.cut_nodes) {
      model.markNode(id, { alert: "cut node" });
      note("Cut node", [], [id]);
    }
    if (structure.edge_cut?.edges.length) note("Edge cut", structure.edge_cut.edges, []);
    if (structure.node_cut?.nodes.length) note("Node cut", [], structure.node_cut.nodes);
  }
  if (findings.length) tables.push({ title: "Weak points", rows: findings, columns: [column("Kind", (row) => row.what), column("Elements", (row) => row.names)] });
  return { ...chanceView(response), title: "Connectivity", figures, tables,
    assumptions: [`The network works if ${criterionText(request)}. Capacities play no part.`] };
}

function goalText({ guaranteed, multi_path: multiPath, target }) {
  if (multiPath) return "every node has its required number of edges";
  if (target) return `the reliability is at least ${target.reliability ?? `1 − ${target.unreliability}`}`;
  return `no single edge${guaranteed?.against_nodes ? " or node" : ""} can split the network`;
}

function designView(model, response, request) {
  keepTopology(model, request);
  const rows = response.edges.map((edge) => ({ ...edge, items: [model.addEdge(edge)] }));
  const cost = amountColumn("Cost", "", (row) => row.cost);
  mark(rows, { style: () => "proposed", columns: [cost] });
  const figures = [["Cost", amountText(response.cost)], ["Bound", amountText(response.cost_bound), "no design costs less"],
    ["New edges", amountText(rows.length), `of ${plural(response.candidates, "candidate")}`]];
  for (const when of ["before", "after"].filter((name) => response[name].reliability)) {
    figures.push([`Reliability ${when}`, ...chanceFigures(response[when])[0].slice(1)]);
  }
  return {
    title: "Design", figures,
    verdict: response.proved_least ? "Proved" : "Not proved cheapest",
    proof: `With these edges, ${goalText(request)}. No design from these candidates costs less${response.proved_least ? "" : " than the bound"}.`,
    assumptions: ["Existing edges cost nothing. Directions and capacities play no part."],
    tables: [{ title: "To build", rows, columns: [...edgeColumns(), cost] }],
    chart: figureChart(response, { value: response.cost, lower: response.cost_bound }, {
      title: "Cost over time", text: (v) => digitsText(v, 6),
      lines: [chartLine("best design", "best", "value"), chartLine("proved bound", "bound", "lower")] }),
  };
}

function inputTables(model) {
  const shared = () => [
    amountColumn("Capacity", model.unit, (row) => row.items[0].capacity),
    digitsColumn("Failure probability", (row) => failureOf(row.items[0])),
    column("In service", ({ items: [item] }) => yesNo(!item.isOut && !item.out_of_service))];
  const rowsOf = (items) => items.map((item) => ({ items: [item] }));
  return [
    { title: "All edges", rows: rowsOf(model.allEdges.filter((edge) => edge.style !== "proposed")), columns: [...edgeColumns(), ...shared()] },
    { title: "All nodes", rows: rowsOf([...model.nodes.values()]), columns: [column("Node", (row) => nameOf(row.items[0])), ...shared()] }];
}

const QUESTIONS = {
  SolveRequest: solveView,
  KeyEdgesRequest: keyEdgesView,
  ContingenciesRequest: contingenciesView,
  ReliabilityRequest: reliabilityView,
  ConnectivityRequest: connectivityView,
  DesignRequest: designView,
};

