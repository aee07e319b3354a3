// The views of Solve, KeyEdges, Contingencies and Reliability.

function alternativesTable(model, plans) {
  const rows = plans.map((plan, i) => ({
    ...plan,
    rank: i + 1,
    items: partsOf(
      model,
      [...plan.added_edges, ...plan.dropped_edges],
      [...plan.added_nodes, ...plan.dropped_nodes],
    ),
  }));
  return {
    title: "Alternatives",
    rows,
    columns: [
      column("Rank", (row) => row.rank, String),
      column("Reliability", (row) => row.log_reliability, logProbabilityText),
      column("Adds", (row) => [...row.added_edges, ...row.added_nodes].join(", ")),
      column("Drops", (row) => [...row.dropped_edges, ...row.dropped_nodes].join(", ")),
      column("Rank proved", (row) => yesNo(row.proven)),
    ],
  };
}

function solveView(model, response, { network }) {
  const rows = edgeRows(model, response.flows);
  const loading = ({ amount, items: [edge] }) => Math.abs(amount) / edge.capacity;
  const figures = [
    amountColumn("Flow", model.unit, (row) => row.amount),
    column("Loading", loading, percentText),
  ];
  styleAll(model, "idle");
  for (const row of rows) row.items[0].flow = row.amount;
  const isFullLine = (row) => row.items[0].tail && row.items[0].head && loading(row) >= 1;
  mark(rows, {
    style: (row) => (isFullLine(row) ? "full" : "flow"),
    weight: (row) => Math.abs(row.amount),
    columns: figures,
  });
  const servesLoads = !network.sinks || network.sinks.includes("LOAD");
  for (const edge of model.allEdges) {
    if (servesLoads && !edge.head && !edge.isOut && (edge.flow ?? 0) < edge.capacity * (1 - 1e-6))
      edge.style = "short";
  }

  const { log_reliability: log, log_reliability_bound: bound } = response;
  const isBest = response.termination === "TERMINATION_OPTIMAL" || log >= bound;
  const amount = amountText(response.flow_value, model.unit);
  const tables = [
    {
      title: "Flows",
      rows,
      columns: [
        ...edgeColumns(),
        ...figures,
        digitsColumn("Failure probability", (row) => failureOf(row.items[0])),
      ],
    },
  ];
  if (response.alternatives?.length) tables.push(alternativesTable(model, response.alternatives));
  return {
    title: "The most reliable flow",
    figures: [
      ["Flow", amount, network.demand === undefined ? "the maximum" : "the demand"],
      ["Reliability", logProbabilityText(log), "that everything in use works"],
      ["Bound", logProbabilityText(bound), "no plan can exceed this"],
      ["Edges in use", `${amountText(rows.length)} of ${amountText(model.edges.size)}`],
    ],
    verdict: isBest ? "Proved" : "Not proved best",
    proof: isBest
      ? `No plan that carries ${amount} is more reliable.`
      : `This plan carries ${amount}, and no plan that does can exceed the bound.`,
    assumptions: [FLOW_ASSUMPTION],
    tables,
    chart: figureChart(
      response,
      { value: log, upper: bound },
      {
        title: "Reliability over time",
        text: logProbabilityText,
        lines: [
          chartLine("best plan", "best", "value"),
          chartLine("proved bound", "bound", "upper"),
        ],
      },
    ),
  };
}

function keyEdgesView(model, response) {
  const rows = edgeRows(model, response.edges);
  const classOf = (row) => row.edge_class.at(-1);
  const doubt = (proven) => (proven ? "" : "?");
  const interval = (method, lower, upper) =>
    intervalText(method, logProbabilityText(lower), logProbabilityText(upper));
  const rank = column(
    "Rank",
    (row) => row.rank,
    (v, row) => v + doubt(row.rank_proven),
  );
  const figures = [
    column("Class", (row) => classOf(row) + doubt(row.class_proven)),
    amountColumn("Flow lost", model.unit, (row) => row.flow_lost),
    column(
      "Reliability after",
      (row) => row.log_reliability_after,
      (v, row) =>
        (({ METHOD_BOUNDS: "≥ ", METHOD_SAMPLED: "≈ " })[row.method] ?? "") + logProbabilityText(v),
    ),
    amountColumn("Risk", model.unit, (row) => row.risk),
    cutOffColumn(model),
    column("Proof", (row) =>
      interval(row.method, row.log_reliability_after_lower, row.log_reliability_after_upper),
    ),
  ];
  styleAll(model, "unranked");
  mark(rows, { style: classOf, weight: (row) => row.flow_lost, columns: [rank, ...figures] });
  for (const row of rows.filter((each) => !each.class_proven)) row.items[0].style = "open";

  const open = rows.filter((row) => !(row.proven && row.rank_proven && row.class_proven)).length;
  const isComplete = response.complete_below_flow === undefined;
  const isProved = open === 0 && response.termination === "TERMINATION_OPTIMAL";
  const count = (label, style) => [
    label,
    amountText(rows.filter((row) => row.items[0].style === style).length),
    `of ${amountText(rows.length)} listed`,
  ];
  return {
    title: "Key edges",
    figures: [
      ["Flow", amountText(response.flow_value, model.unit), "with every edge in place"],
      [
        "Reliability",
        logProbabilityText(response.log_reliability),
        interval(response.method, response.log_reliability_lower, response.log_reliability_upper),
      ],
      ...["A", "B", "C"].map((name) => count(`Class ${name}`, name)),
      ...(rows.every((row) => row.class_proven) ? [] : [count("B or C", "open")]),
    ],
    verdict: isProved ? "Proved" : "Partly proved",
    proof: isProved
      ? "Every figure, class and rank in the list is exact."
      : `Every flow is exact. Something else is open in ${plural(open, "row")}: “≥” marks a proved lower bound, “≈” a sampled figure, and “?” a class or rank that may change.` +
        (isComplete
          ? ""
          : ` Only the edges that leave less than ${amountText(response.complete_below_flow, model.unit)} are listed.`),
    assumptions: [
      FLOW_ASSUMPTION,
      response.model === "KEY_EDGE_MODEL_CAPACITY"
        ? "Reliability is the probability that the surviving network carries the flow."
        : "Reliability is that of the most reliable flow.",
    ],
    tables: [{ title: "Ranking", rows, columns: [rank, edgeColumns()[0], ...figures] }],
    chart: workChart(response),
  };
}

function contingenciesView(model, response, request) {
  const rows = response.contingencies.map((set, i) => ({
    ...set,
    rank: i + 1,
    items: partsOf(model, set.edges, set.nodes),
  }));
  styleAll(model, "unranked");
  for (const row of rows) {
    for (const item of row.items.filter((part) => !part.facts.length)) {
      Object.assign(
        item,
        item.isNode
          ? { alert: "node in a listed set" }
          : { style: "failing", badge: String(row.rank), share: 0.2 + 0.3 / row.rank },
      );
      item.facts.push([
        "Worst set",
        `rank ${row.rank}, which loses ${amountText(row.flow_lost, model.unit)}`,
      ]);
    }
  }
  const byRisk = request.severity === "SEVERITY_RISK";
  const isProved = response.termination === "TERMINATION_OPTIMAL";
  const missed = response.missed_severity_bound;
  return {
    title: "Contingencies",
    figures: [
      ["Flow", amountText(response.flow_value, model.unit), "with everything working"],
      [
        "The first set loses",
        amountText(rows[0]?.flow_lost ?? 0, model.unit),
        `ranked by ${byRisk ? "risk" : "flow lost"}`,
      ],
      ["Sets listed", amountText(rows.length), `of up to ${plural(request.order ?? 2, "element")}`],
    ],
    verdict: isProved ? "Proved" : "Partly proved",
    proof: isProved
      ? "Every flow is exact, and no set outside the list is worse."
      : "Every flow is exact, but sets may be missing." +
        (missed === undefined
          ? ""
          : ` None of those has a ${byRisk ? "risk" : "loss"} above ${amountText(missed, model.unit)}.`),
    assumptions: [
      FLOW_ASSUMPTION,
      "A set counts only if it leaves less flow than each of its subsets.",
    ],
    tables: [
      {
        title: "Worst sets",
        rows,
        columns: [
          column(
            "Rank",
            (row) => row.rank,
            (v, row) => (row.proven ? `${v}` : `${v}?`),
          ),
          column("Fail together", (row) => [...row.edges, ...row.nodes].join(" + ")),
          amountColumn("Flow lost", model.unit, (row) => row.flow_lost),
          digitsColumn("Probability", (row) => row.probability),
          amountColumn("Risk", model.unit, (row) => row.risk),
          cutOffColumn(model),
        ],
      },
    ],
    chart: workChart(response),
  };
}

function reliabilityView(model, response) {
  const columns = () => [
    column(
      "Rank",
      (row) => row.rank,
      (v, row) => (row.rank_settled ? `${v}` : `${v}?`),
    ),
    estimateColumn("Gain if perfect", (row) => row.gain),
    estimateColumn("Unreliability if out", (row) => row.unreliability_if_failed),
  ];
  const edges = edgeRows(model, response.edges, "id");
  const nodes = response.nodes.map((row) => ({ ...row, items: [model.markNode(row.id, {})] }));
  mark(edges, {
    style: (row) => (row.gain.value > 0 ? "weight" : undefined),
    weight: (row) => row.gain.value,
    columns: columns(),
  });
  mark(nodes, { style: () => undefined, columns: columns() });
  const tables = [
    ["Edge", edges],
    ["Node", nodes],
  ]
    .filter(([, rows]) => rows.length)
    .map(([kind, rows]) => {
      const [rank, ...rest] = columns();
      return {
        title: `${kind} importance`,
        rows,
        columns: [rank, column(kind, (row) => nameOf(row.items[0])), ...rest],
      };
    });
  const figures = [["Demand", amountText(response.demand, model.unit)], ...chanceFigures(response)];
  if (response.expected_shortfall) {
    figures.push(
      estimateFigure(
        "Expected shortfall",
        response.expected_shortfall,
        response.shortfall_method,
        (v) => amountText(v, model.unit),
      ),
    );
  }
  const view = chanceView(response);
  if (tables.length)
    view.proof += ` Importance: ${VERDICTS[response.importance_method].toLowerCase()}; a “?” marks an open rank.`;
  return { ...view, title: "Reliability", figures, tables, assumptions: [FLOW_ASSUMPTION] };
}
