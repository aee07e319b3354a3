// The view of Solve in the transport model, and what it shares with the dispatch under DC.

function alternativesTable(model, plans) {
  const rows = plans.map((plan, i) => {
    const adds = { edges: plan.added_edges, nodes: plan.added_nodes };
    const drops = { edges: plan.dropped_edges, nodes: plan.dropped_nodes };
    return {
      ...plan,
      rank: i + 1,
      adds,
      drops,
      items: [adds, drops].flatMap((set) => model.partsOf(set)),
    };
  });
  return {
    title: "Alternatives",
    rows,
    columns: [
      rankColumn((row) => row.proven),
      column("Reliability", (row) => row.log_reliability, logProbabilityText, {
        saved: [["Log reliability", (row) => row.log_reliability]],
      }),
      setColumn(model, "Adds", (row) => row.adds),
      setColumn(model, "Drops", (row) => row.drops),
    ],
  };
}

// What a flow and a dispatch have in common.
function planView(model, response, network) {
  const { log_reliability: log, log_reliability_bound: bound } = response;
  const isBest = response.termination === "TERMINATION_OPTIMAL" || log >= bound;
  const [reliability, most] = [log, bound].map(logProbabilityText);
  const rows = edgeRows(model, response.flows).map((row) => ({
    ...row,
    rating: row.items[0].capacity,
  }));
  drawFlows(new Map(rows.map((row) => [row.items[0], row.amount])));
  annotate(rows, [
    amountColumn("Flow", model.unit, (row) => Math.abs(row.amount)),
    loadingColumn("Loading", (row) => loadingOf(row.amount, row.rating)),
  ]);

  const loads =
    !network.sinks || network.sinks.includes("LOAD") ? model.allEdges.filter(isLoad) : [];
  const short = loads
    .map((edge) => ({ edge: edge.id, unserved: edge.capacity - (edge.flow ?? 0) }))
    .filter(({ unserved }) => unserved > 1e-4 && unserved < Infinity)
    .sort((a, b) => b.unserved - a.unserved);
  for (const { edge } of short) model.edges.get(edge).style = "short";

  const isNegativeLoad = ({ items: [edge] }) => !edge.tail && !isGenerator(edge);
  const given = total(rows.filter(isNegativeLoad).map((row) => row.amount));
  const demand =
    network.demand === undefined && !network.demand_is_load ? "the maximum" : "the demand";
  const flowNote =
    (loads.length && !short.length ? "all of the load" : demand) +
    (given > 0 ? `; negative loads give ${roundText(given, model.unit)} of it` : "");
  return {
    rows,
    shortTable: { ...shortLoadsTable(model, short), title: "Loads left short" },
    flowFigure: ["Flow", roundText(response.flow_value, model.unit), flowNote],
    reliabilityFigure: [
      "Reliability",
      reliability,
      isBest
        ? "no plan is more reliable"
        : reliability === most
          ? "the best, to the digits shown"
          : `no plan can exceed ${most}`,
    ],
    verdict: isBest ? "Proved" : "Not proved best",
    proof: isBest
      ? `No plan that carries ${roundText(response.flow_value, model.unit)} is more reliable.`
      : "The plan is valid, but a more reliable one may exist.",
    chart: figureChart(
      response,
      { value: log, upper: bound },
      {
        title: "Reliability, as the job went on",
        text: logProbabilityText,
        lines: [
          chartLine("best plan", "best", "value"),
          chartLine("proved bound", "bound", "upper"),
        ],
      },
    ),
  };
}

function solveView(model, response, request) {
  if (response.physics === "PHYSICS_DC") return dispatchView(model, response, request);
  for (const edge of model.allEdges) edge.style = "idle";
  const plan = planView(model, response, request.network);
  const lines = plan.rows.filter((row) => isBranch(row.items[0]));
  const full = lines.filter((row) => loadingOf(row.amount, row.rating) >= 1 - 1e-9);
  for (const row of full) row.items[0].style = "full";
  const real = edgeRows(model, response.dc_overloads).map((row) => ({ ...row, amount: row.flow }));
  for (const { flow, rating, items } of real) {
    const loading = loadingOf(flow, rating) ?? 1;
    Object.assign(items[0], { style: "overDc", badge: loadingText(loading), urgency: loading });
  }
  const running = plan.rows.filter((row) => isGenerator(row.items[0]));
  const inUse = (rows, test, noun) =>
    `${amountText(rows.length)} of ${plural(model.allEdges.filter(test).length, noun)}`;
  const used = [
    model.allEdges.some(isGenerator) && inUse(running, isGenerator, "generator"),
    inUse(lines, isBranch, model.noun),
  ].filter(Boolean);
  return {
    ...plan,
    title: "The most reliable flow",
    physics: PHYSICS.PHYSICS_TRANSPORT,
    lead: sentences(
      `This plan carries ${roundText(response.flow_value, model.unit)} on ${used.join(" and ")}. All of those work with probability ${logProbabilityText(response.log_reliability)}.`,
      real.length &&
        `But real power divides by reactance, and these outputs would load ${overloadText(model, real[0])}.`,
    ),
    figures: [
      plan.reliabilityFigure,
      plan.flowFigure,
      ["At their limit", amountText(full.length), `of ${plural(lines.length, model.noun)} in use`],
    ],
    assumptions: [],
    tables: [
      flowTable(model, "Flows", lines, [failureColumn()]),
      {
        title: "Generators",
        rows: running.sort((a, b) => b.amount - a.amount),
        columns: [
          ...edgeColumns("Generator"),
          amountColumn("Output", model.unit, (row) => row.amount, { hasGauge: true }),
          amountColumn("Capacity", model.unit, (row) => row.rating),
          failureColumn(),
        ],
      },
      flowTable(model, "Overloads under DC", real),
      plan.shortTable,
      {
        title: "Groups",
        rows: response.groups.map((row) => groupRow(model, row, row.group)),
        columns: [
          ...edgeColumns("Group"),
          digitsColumn("Failure probability", (row) => failureOf(row.group), { hasGauge: true }),
        ],
      },
      alternativesTable(model, response.alternatives),
    ],
  };
}
