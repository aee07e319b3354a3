// The views of Connectivity and Design.

function criterionText({ terminals, root, max_hops: hops, survivors }) {
  if (survivors) return `some connected part has at least ${plural(survivors, "node")}`;
  const within = hops ? ` within ${plural(hops, "edge")}` : "";
  if (root !== undefined)
    return `${root} reaches ${terminals?.join(", ") ?? "every node"}${within}`;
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
  const columns = [
    estimateColumn("Importance", (row) => row.importance),
    column("Figure is", (row) => row.method.slice(7).toLowerCase()),
  ];
  mark(rows, {
    style: (row) => (row.importance.value > 0 ? "weight" : undefined),
    weight: (row) => row.importance.value,
    columns,
  });
  const tables = rows.length
    ? [{ title: "Importance", rows, columns: [...edgeColumns(), ...columns] }]
    : [];
  const figures = chanceFigures(response);
  const findings = [];
  const note = (what, edges, nodes) =>
    findings.push({
      what,
      names: [...edges, ...nodes].join(", "),
      items: partsOf(model, edges, nodes),
    });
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
  if (findings.length)
    tables.push({
      title: "Weak points",
      rows: findings,
      columns: [column("Kind", (row) => row.what), column("Elements", (row) => row.names)],
    });
  return {
    ...chanceView(response),
    title: "Connectivity",
    figures,
    tables,
    assumptions: [`The network works if ${criterionText(request)}. Capacities play no part.`],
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
  mark(rows, { style: () => "proposed", columns: [cost] });
  const figures = [
    ["Cost", amountText(response.cost)],
    ["Bound", amountText(response.cost_bound), "no design costs less"],
    ["New edges", amountText(rows.length), `of ${plural(response.candidates, "candidate")}`],
  ];
  for (const when of ["before", "after"].filter((name) => response[name].reliability)) {
    figures.push([`Reliability ${when}`, ...chanceFigures(response[when])[0].slice(1)]);
  }
  return {
    title: "Design",
    figures,
    verdict: response.proved_least ? "Proved" : "Not proved cheapest",
    proof: `With these edges, ${goalText(request)}. No design from these candidates costs less${response.proved_least ? "" : " than the bound"}.`,
    assumptions: ["Existing edges cost nothing. Directions and capacities play no part."],
    tables: [{ title: "To build", rows, columns: [...edgeColumns(), cost] }],
    chart: figureChart(
      response,
      { value: response.cost, lower: response.cost_bound },
      {
        title: "Cost over time",
        text: (v) => digitsText(v, 6),
        lines: [
          chartLine("best design", "best", "value"),
          chartLine("proved bound", "bound", "lower"),
        ],
      },
    ),
  };
}
