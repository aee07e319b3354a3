// The views of Connectivity and Design.

function criterionText(model, { terminals, root, max_hops: hops, max_delay: delay, survivors }) {
  if (survivors) return `some connected part has at least ${plural(survivors, "node")}`;
  const name = (id) => nameOf(model.nodeNamed(id) ?? { id });
  const named = terminals && listText(terminals.map(name), 6);
  const limits = [hops && plural(hops, "edge"), delay !== undefined && `a delay of ${delay}`];
  const within = limits.some(Boolean) ? ` within ${limits.filter(Boolean).join(" and ")}` : "";
  if (root !== undefined) return `${name(root)} reaches ${named ?? "every node"}${within}`;
  return `${named ?? (within ? "all nodes" : "all surviving nodes")} are connected${within}`;
}

// Questions about connection know neither sources and sinks, nor generators and loads.
function keepTopology(model, { terminals = [], root }) {
  model.allEdges = model.allEdges.filter(isBranch);
  for (const node of model.nodes.values()) node.role = undefined;
  for (const id of terminals) model.markNode(id, { role: "terminal" });
  if (root !== undefined) model.markNode(root, { role: "root" });
}

function connectivityView(model, response, request) {
  keepTopology(model, request);
  // Every bridge is equally important; what sets them apart is how often they fail.
  const gain = (row) => row.importance.value * (failureOf(row.items[0]) ?? 0);
  const withRanks = (rows) => rows.map((row, i) => ({ ...row, rank: i + 1 }));
  const rows = withRanks(edgeRows(model, response.edges).sort((a, b) => gain(b) - gain(a)));
  const groups = withRanks(response.groups.map((row) => groupRow(model, row, row.group)));
  const ranked = rows.filter((row) => gain(row) > 0.01 * gain(rows[0]));
  const risky = groups.filter((row) => row.risk.value > 0);
  for (const id of response.structure?.bridges ?? []) model.edges.get(id).style = "bridge";
  pickOut(ranked, "weight", gain);
  markGroups(risky.filter((row) => row.risk.value > 0.01 * response.unreliability.value));
  const columns = (heading, own) => [
    column("Rank", (row) => row.rank, String),
    ...edgeColumns(heading),
    own,
    estimateColumn("Importance", (row) => row.importance),
    column("Figure is", (row) => row.method.slice(7).toLowerCase()),
  ];
  const gains = digitsColumn("Gain if it never failed", gain, { hasGauge: true });
  const risks = estimateColumn("Risk", (row) => row.risk, { hasGauge: true });
  const tables = [
    { title: "What to improve", rows, columns: columns("Edge", gains) },
    { title: "Groups", rows: groups, columns: columns("Group", risks) },
  ];
  annotate(rows, tables[0].columns.slice(3, 5));
  const figures = chanceFigures(response);
  const findings = [];
  const note = (what, set) => findings.push({ what, ...set, items: model.partsOf(set) });
  for (const { nodes } of response.parts.slice(1)) note("Island", { nodes });
  if (response.unreachable.length) note("Out of the root's reach", { nodes: response.unreachable });
  const structure = response.structure;
  if (structure) {
    const quality = structure.cuts_proved_least ? "exact" : "an upper bound";
    figures.push(
      ["Edge connectivity", `${structure.edge_connectivity}`, quality],
      ["Node connectivity", `${structure.node_connectivity}`, quality],
    );
    for (const id of structure.splitting_groups) note("Splitting group", { groups: [id] });
    for (const id of structure.bridges) note("Bridge", { edges: [id] });
    for (const id of structure.cut_nodes) {
      // Hundreds of them would bury the drawing; the table has them all.
      if (structure.cut_nodes.length <= 3 * STANDING_OUT) model.markNode(id, { alert: "cut node" });
      note("Cut node", { nodes: [id] });
    }
    if (structure.edge_cut?.edges.length) note("Edge cut", structure.edge_cut);
    if (structure.node_cut?.nodes.length) note("Node cut", structure.node_cut);
  }
  tables.push({
    title: "Weak points",
    rows: findings,
    columns: [column("Kind", (row) => row.what), setColumn(model, "Elements")],
  });
  const criterion = criterionText(model, request);
  return {
    ...chanceView(response),
    title: "Connectivity",
    lead: sentences(
      `The network works if ${criterion}; it fails with probability ${oddsText(response.unreliability.value)}.`,
      response.parts.length > 1 && `It is in ${response.parts.length} parts already.`,
      structure?.bridges.length &&
        `It has ${plural(structure.bridges.length, "bridge")}: the loss of one alone splits it.`,
      ranked.length && `Making ${rowTitle(ranked[0])} safe would gain most.`,
      risky.length && riskiestGroupText(risky[0]),
    ),
    figures,
    tables,
    assumptions: ["Capacities play no part."],
  };
}

function goalText({ guaranteed, multi_path: multiPath, target, network }) {
  if (multiPath) return "every node has its required number of edges";
  if (target)
    return `the reliability is at least ${target.reliability ?? `1 − ${target.unreliability}`}`;
  const kinds = ["edge", guaranteed?.against_nodes && "node", network.groups && "group"];
  return `no single ${kinds.filter(Boolean).join(" or ")} can split the network`;
}

function designView(model, response, request) {
  keepTopology(model, request);
  const rows = response.edges.map((edge) => ({ ...edge, items: [model.addEdge(edge)] }));
  const cost = amountColumn("Cost", "", (row) => row.cost);
  for (const row of rows) row.items[0].style = "proposed";
  annotate(rows, [cost]);
  const isAlike = amountText(response.cost_bound) === amountText(response.cost);
  const least =
    response.proved_least || isAlike
      ? "no design costs less"
      : response.cost_bound > 0
        ? `none costs less than ${amountText(response.cost_bound)}`
        : "not proved least";
  const figures = [
    ["Cost", amountText(response.cost), least],
    ["New edges", amountText(rows.length), `of ${plural(response.candidates, "candidate")}`],
  ];
  for (const when of ["before", "after"].filter((name) => response[name].reliability)) {
    figures.push([`Reliability ${when}`, ...chanceFigures(response[when])[0].slice(1)]);
  }
  return {
    title: "Design",
    lead: rows.length
      ? `Build ${plural(rows.length, "edge")} at a cost of ${amountText(response.cost)}, and ${goalText(request)}.`
      : `Nothing needs to be built: ${goalText(request)} already.`,
    figures,
    verdict: response.proved_least ? "Proved" : "Not proved cheapest",
    proof: response.proved_least
      ? "The goal is met, and no design from these candidates costs less."
      : "The goal is met, but a cheaper design may exist.",
    assumptions: ["Existing edges cost nothing. Directions and capacities play no part."],
    tables: [{ title: "To build", rows, columns: [...edgeColumns(), cost] }],
    chart: figureChart(
      response,
      { value: response.cost, lower: response.cost_bound },
      {
        title: "Cost, as the job went on",
        text: (v) => digitsText(v, 6),
        lines: [
          chartLine("best design", "best", "value"),
          chartLine("proved bound", "bound", "lower"),
        ],
      },
    ),
  };
}
