// The view of Reliability: the figures, where the risk comes from, and what to improve.

const CAUSES = {
  RISK_CAUSE_GENERATION: "lack of generation",
  RISK_CAUSE_NETWORK: "islanding and ratings",
  RISK_CAUSE_LOOP_FLOW: "loop flow",
};

function causesTable(model, causes) {
  const sum = total(causes.map((part) => part.unreliability.value));
  const rows = causes.map((part) => ({
    ...part,
    share: sum > 0 ? part.unreliability.value / sum : undefined,
    items: [],
  }));
  return {
    title: "Causes",
    rows,
    columns: [
      column("Cause", (row) => capitalised(CAUSES[row.cause] ?? "other")),
      column("Share", (row) => row.share, shareText, { hasGauge: true }),
      estimateColumn("Unreliability", (row) => row.unreliability),
      estimateColumn(`Expected shortfall (${model.unit})`, (row) => row.expected_shortfall),
    ],
  };
}

// A part is never rounded to all or nothing.
function shareText(share) {
  if (share > 0 && share < 0.005) return "under 1 %";
  return share < 1 && share > 0.995 ? "over 99 %" : percentText(share);
}

function importanceTables(model, response, request) {
  const rank = () => rankColumn((row) => row.rank_settled);
  const figures = () => [
    estimateColumn("Gain if it never failed", (row) => row.gain, { hasGauge: true }),
    digitsColumn("Unreliability if out", (row) => row.unreliability_if_failed?.value),
  ];
  const mayFail = (row) => request.edges || failureOf(row.items[0]) > 0;
  const edges = edgeRows(model, response.edges, "id").filter(mayFail);
  const nodes = response.nodes.map((row) => ({ ...row, items: [model.markNode(row.id, {})] }));
  const groups = response.groups.map((row) => groupRow(model, row, row.id));
  annotate([...edges, ...nodes], [rank(), ...figures()]);
  const table = (title, rows, names) => ({
    title,
    rows,
    columns: [rank(), ...names, ...figures()],
  });
  return [
    table("What to improve", edges, edgeColumns()),
    table("Groups", groups, edgeColumns("Group")),
    table("Nodes", nodes, [column("Node", (row) => nameOf(row.items[0]))]),
  ];
}

function reliabilityView(model, response, request) {
  const [edges, groups, nodes] = importanceTables(model, response, request);
  const gaining = (table) => table.rows.filter((row) => row.gain.value > 0);
  const gain = (row) => row.gain.value;
  // One that would gain a hundredth of the first does not stand out.
  const most = greatest([...edges.rows, ...groups.rows].map(gain));
  const standsOut = (row) => gain(row) > 0.01 * most;
  pickOut(edges.rows.filter(standsOut), "weight", gain);
  markGroups(gaining(groups).filter(standsOut));

  const binding = edgeRows(model, response.binding_branches);
  const binds = estimateColumn("Binds with probability", (row) => row.probability, {
    hasGauge: true,
  });
  annotate(binding, [binds]);
  for (const { items, probability } of binding.slice(0, STANDING_OUT)) {
    if (!items[0].badge) Object.assign(items[0], { style: "binding", urgency: probability.value });
  }
  const causes = causesTable(model, response.causes);

  const { demand, unreliability, expected_shortfall: shortfall } = response;
  const [up, down] = chanceFigures(response);
  const figures = [down, up, ["Demand", amountText(demand, model.unit)]];
  if (shortfall) {
    const text = (v) => amountText(Number(v.toPrecision(4)), model.unit);
    figures.push(estimateFigure("Expected shortfall", shortfall, response.shortfall_method, text));
  }

  const parts = causes.rows.filter((row) => row.share > 0).sort((a, b) => b.share - a.share);
  const [best, riskiest] = [gaining(edges)[0], gaining(groups)[0]];
  const lead = sentences(
    `The ${model.isGrid ? "grid" : "network"} falls short of ${amountText(demand, model.unit)} with probability ${oddsText(unreliability.value)}.`,
    parts.length &&
      `The cause: ${parts.map((row) => `${shareText(row.share)} ${CAUSES[row.cause]}`).join(", ")}.`,
    best &&
      `Making ${titleOf(best.items[0])} safe would ${best.rank_settled ? "" : "probably "}gain most.`,
    binding.length && `The rating of ${rowTitle(binding[0])} binds most often.`,
    riskiest && riskiestGroupText(riskiest),
  );

  const view = chanceView(response);
  const ranking = VERDICTS[response.importance_method];
  view.proof = sentences(
    view.proof,
    ranking && `Importance: ${ranking.toLowerCase()}; a “?” marks an open rank.`,
    response.left_out_as_noise > 0 &&
      `${plural(response.left_out_as_noise, "element")} cannot be told from noise, and none of those gains more than ${digitsText(response.most_gain_left_out, 2)}.`,
  );
  return {
    ...view,
    title: "Reliability",
    physics: physicsOf(request),
    lead,
    figures,
    caption: ranking ? "" : "Ask for importance, and this shows what to improve.",
    tables: [
      edges,
      groups,
      nodes,
      causes,
      { title: "Binding ratings", rows: binding, columns: [...edgeColumns("Branch"), binds] },
    ],
    assumptions: [],
  };
}
