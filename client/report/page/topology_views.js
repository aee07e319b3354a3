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
  const rows = edgeRows(model, response.edges).map((row, i) => ({ ...row, rank: i + 1 }));
  const importance = estimateColumn("Importance", (row) => row.importance, { hasGauge: true });
  const ranked = rows.filter((row) => row.importance.value > 0);
  pickOut(ranked, "weight", (row) => row.importance.value);
  annotate(rows, [importance]);
  const columns = [
    column("Rank", (row) => row.rank, String),
    ...edgeColumns(),
    importance,
    column("Figure is", (row) => row.method.slice(7).toLowerCase()),
  ];
  const tables = [{ title: "Importance", rows, columns }];
  const figures = chanceFigures(response);
  const findings = [];
  const note = (what, edges, nodes) =>
    findings.push({ what, edges, nodes, items: model.partsOf({ edges, nodes }) });
  for (const part of response.parts.slice(1)) note("Island", [], part.nodes);
  if (response.unreachable.length) note("Out of the root's reach", [], response.unreachable);
  const structure = response.structure;
  if (structure) {
    const quality = structure.cuts_proved_least ? "exact" : "an upper bound";
    figures.push(
      ["Edge connectivity", `${structure.edge_connectivity}`, quality],
      ["Node connectivity", `${structure.node_connectivity}`, quality],
    );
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
        `It has ${plural(structure.bridges.length, "bridge")}, whose loss alone splits it.`,
      ranked.length && `It depends most on ${titleOf(ranked[0].items[0])}.`,
    ),
    figures,
    tables,
    assumptions: ["Capacities play no part."],
  };
}

function goalText({ guaranteed, multi_path: multiPath, target }) {
  if (multiPath) return "every node has its required number of edges";
  if (target)
    return `the reliability is at least ${target.reliability ?? `1 − ${target.unreliability}`}`;
  return `no single edge${guaranteed?.against_nodes ? " or node" : ""} can split the network`;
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
