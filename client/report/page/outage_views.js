// The views of KeyEdges and Contingencies.

// What is known of the sets that a search did not reach.
function missedText(bound, measure, unit) {
  const limit =
    bound < Infinity && `None of those has a ${measure} above ${roundText(bound, unit)}.`;
  return sentences(
    "Every figure is exact, but sets may be missing; “?” marks an open rank.",
    limit,
  );
}

// Whether only some of the elements may fail, and which.
function scopeText({ list, edges, branches_only: branchesOnly, shard }) {
  if (shard) return `This is one shard of ${shard.count}.`;
  if (list || edges) return `Only the ${list ? "listed outages" : "named elements"} are studied.`;
  return branchesOnly && "Generators do not fail.";
}

// Three digits are enough to rank by, and more where the `lower` end starts with nines.
function briefLogText(log, lower = log) {
  if (log < -700 || lower > -1e-12) return logProbabilityText(log);
  return digitsText(Math.exp(log), Math.max(3, 2 + Math.floor(-Math.log10(-Math.expm1(lower)))));
}

function reliabilityAfterColumn() {
  const ends = (row) => [row.log_reliability_after_lower, row.log_reliability_after_upper];
  const text = (log, row) => {
    if (row.method === "METHOD_EXACT") return logProbabilityText(log);
    if (ends(row)[0] === -Infinity && ends(row)[1] === 0) return "not reached";
    if (ends(row)[1] === 0 && row.method === "METHOD_BOUNDS") return `≥ ${briefLogText(log)}`;
    return (
      (row.method === "METHOD_SAMPLED" ? "≈ " : "") +
      rangeText(...ends(row).map((end) => briefLogText(end, ends(row)[0])))
    );
  };
  return column("Reliability after", (row) => row.log_reliability_after, text, {
    saved: [
      ["Reliability after, lower", (row) => Math.exp(ends(row)[0])],
      ["Reliability after, upper", (row) => Math.exp(ends(row)[1])],
      ["Figure is", (row) => row.method.slice(7).toLowerCase()],
    ],
  });
}

function keyEdgesView(model, response, request) {
  const rows = edgeRows(model, response.edges);
  const classOf = (row) => (row.class_proven ? row.edge_class.at(-1) : "B or C");
  const ofClass = (name) => rows.filter((row) => classOf(row) === name);
  const [dropping, weakening] = [ofClass("A"), ofClass("B")];
  for (const item of dropping.flatMap((row) => row.items)) item.style = "lesser";
  pickOut(dropping, "A", (row) => row.flow_lost);
  const leading = new Set(rows.slice(0, STANDING_OUT));
  pickOut(
    weakening.filter((row) => leading.has(row)),
    "B",
  );
  markBinding(model, dropping);

  const rank = rankColumn((row) => row.rank_proven);
  const figures = [
    column("Class", classOf),
    amountColumn("Flow lost", model.unit, (row) => unlessZero(row.flow_lost), { hasGauge: true }),
    digitsColumn(model.unit ? `Risk (${model.unit})` : "Risk", (row) => unlessZero(row.risk)),
    reliabilityAfterColumn(),
    bindingColumn(model),
  ];
  annotate(rows, [rank, ...figures, cutOffColumn(model)]);

  const open = rows.filter((row) => !(row.proven && row.rank_proven && row.class_proven)).length;
  const isComplete = response.complete_below_flow === undefined;
  const isProved = open === 0 && response.termination === "TERMINATION_OPTIMAL";
  const isAll = isComplete && !scopeText(request);
  const mayBeMore = !isComplete || (dropping.length === rows.length && request.top === rows.length);
  const count = (name, note) => [`Class ${name}`, amountText(ofClass(name).length), note];
  const ends = [response.log_reliability_lower, response.log_reliability_upper];
  const worst = dropping[0];
  return {
    title: "Key edges",
    physics: physicsOf(request),
    lead: sentences(
      worst
        ? `The loss of ${rowTitle(worst)} would hurt most: ${roundText(worst.flow_lost, model.unit)} of ${roundText(response.flow_value, model.unit)}.`
        : `No single loss${isAll ? "" : " among those listed"} lowers the flow.`,
      dropping.length > 1 &&
        `In all, ${mayBeMore ? "at least " : ""}${amountText(dropping.length)} single losses lower the flow.`,
      !worst &&
        weakening.length &&
        `That of ${rowTitle(weakening[0])} ${weakening[0].rank_proven ? "lowers" : "seems to lower"} the reliability most.`,
    ),
    figures: [
      ["Flow", roundText(response.flow_value, model.unit), "with every edge in place"],
      [
        response.model === "KEY_EDGE_MODEL_CAPACITY" ? "Reliability" : "Best plan's reliability",
        logProbabilityText(response.log_reliability),
        intervalText(response.method, ...ends.map(logProbabilityText)),
      ],
      count("A", "the flow drops"),
      ...[
        count("B", "only reliability drops"),
        count("C", "neither drops"),
        count("B or C", "not settled"),
      ].filter(([, number]) => number !== "0"),
    ],
    verdict: isProved ? "Proved" : "Partly proved",
    proof: isProved
      ? "Every figure, class and rank in the list is exact."
      : sentences(
          `Every flow is exact. The reliability after is open in ${plural(open, "row")}: a range or “≥” is proved, “≈” is sampled, and “?” is a rank that may change.`,
          !isComplete &&
            `Only the edges that leave less than ${roundText(response.complete_below_flow, model.unit)} are listed.`,
        ),
    assumptions: [
      response.model === "KEY_EDGE_MODEL_CAPACITY"
        ? "Reliability is the probability that the surviving network carries the flow."
        : "Reliability is that of the most reliable flow.",
      "Risk is the flow lost times the edge's failure probability.",
      scopeText(request),
    ],
    tables: [{ title: "Ranking", rows, columns: [rank, ...edgeColumns(), ...figures] }],
  };
}

function contingenciesView(model, response, request) {
  const rows = response.contingencies.map((set, i) => ({
    ...set,
    rank: i + 1,
    items: model.partsOf(set),
  }));
  const byRisk = request.severity === "SEVERITY_RISK";
  pickOut(rows, "failing", (row) => (byRisk ? row.risk : row.flow_lost), STANDING_OUT / 2);
  markBinding(model, rows);
  for (const row of rows) {
    const loss = `rank ${row.rank}, which loses ${roundText(row.flow_lost, model.unit)}`;
    for (const item of row.items.filter((part) => !part.facts.length))
      item.facts.push(["Worst set", loss]);
  }
  const missed = response.missed_severity_bound;
  const [first, order] = [rows[0], request.order ?? 2];
  const isCertain = missed === undefined || first?.proven;
  return {
    title: "Contingencies",
    physics: physicsOf(request),
    lead: first
      ? `The ${byRisk ? "riskiest" : "worst"} failure${isCertain ? "" : " found"} is of ${setText(model, first, " with ")}. It would lose ${roundText(first.flow_lost, model.unit)} of ${roundText(response.flow_value, model.unit)}.`
      : `No failure of up to ${plural(order, "element")} ${isCertain && !scopeText(request) ? "lowers" : "was found to lower"} the flow.`,
    figures: [
      ["Flow", roundText(response.flow_value, model.unit), "with everything working"],
      [
        "The first set loses",
        roundText(first?.flow_lost ?? 0, model.unit),
        `ranked by ${byRisk ? "risk" : "flow lost"}`,
      ],
      ["Sets listed", amountText(rows.length), `of up to ${plural(order, "element")}`],
    ],
    verdict: missed === undefined ? "Proved" : "Partly proved",
    proof:
      missed === undefined
        ? "Every flow is exact, and no set outside the list is worse."
        : missedText(missed, byRisk ? "risk" : "loss", model.unit),
    assumptions: [
      "A set counts only if it leaves less flow than each of its subsets.",
      "Risk is the flow lost times the set's probability.",
      scopeText(request),
    ],
    tables: [
      {
        title: "Worst sets",
        rows,
        columns: [
          rankColumn((row) => row.proven),
          setColumn(model, "Fail together"),
          amountColumn("Flow lost", model.unit, (row) => row.flow_lost, { hasGauge: !byRisk }),
          digitsColumn("Probability", (row) => row.probability),
          digitsColumn(model.unit ? `Risk (${model.unit})` : "Risk", (row) => row.risk, {
            hasGauge: byRisk,
          }),
          cutOffColumn(model),
          bindingColumn(model),
        ],
      },
    ],
  };
}
