// The view of Solve under DC: what to move, and the outages that remain critical.

const changeText = (change) =>
  (change > 0 ? "+" : change < 0 ? "−" : "") + roundText(Math.abs(change));

function movesTable(model, points) {
  const rows = edgeRows(model, points).map((row) => {
    const change = row.output - row.scheduled;
    return { ...row, change: Math.abs(change) < 1e-4 ? 0 : change };
  });
  const columns = [
    amountColumn("Now", "MW", (row) => row.scheduled),
    amountColumn("New", "MW", (row) => row.output),
    column("Change (MW)", (row) => unlessZero(row.change), changeText),
  ];
  annotate(rows, columns);
  const moved = rows.filter((row) => row.change && !isLoad(row.items[0]));
  for (const { change, items } of moved.slice(0, STANDING_OUT)) {
    const style = change > 0 ? "raised" : "lowered";
    const badge = changeText(Math.abs(change) < 1 ? change : Math.round(change));
    Object.assign(items[0], { style, badge, share: undefined, urgency: Math.abs(change) });
  }
  const capacity = amountColumn("Capacity", "MW", (row) => row.items[0].capacity);
  return { title: "Set points", rows, columns: [...edgeColumns("Unit"), ...columns, capacity] };
}

function criticalTable(model, title, outages, request) {
  const line = (row) => model.edges.get(row.worst.edge);
  const rows = outages.map((row) => ({
    ...row,
    items: [...model.partsOf(row), ...(row.worst ? [line(row)] : [])],
  }));
  const ifAny = (value) => (row) => (row.worst ? value(row) : undefined);
  const more = (row) => (row.overload_count > 1 ? `\nand ${row.overload_count - 1} more` : "");
  return {
    title,
    rows,
    columns: [
      column("Name", (row) => (request.list ? row.name : undefined)),
      setColumn(model, "Outage"),
      column(
        "Overloads",
        ifAny((row) => titleOf(line(row), row.worst.flow) + more(row)),
      ),
      loadingColumn(
        "To",
        ifAny((row) => overloadAfter(row.worst)),
      ),
      digitsColumn("Probability", (row) => row.probability, { hasGauge: true }),
      column(
        "Unavoidable",
        ifAny((row) => (row.unavoidable ? "yes" : "not proved")),
      ),
    ],
  };
}

function dispatchLead(model, response, moves) {
  const { present, critical, splits } = response;
  const count = (sign) =>
    moves.filter((row) => isGenerator(row.items[0]) && sign * row.change > 0).length;
  const steps = [
    count(1) && `raise ${plural(count(1), "generator")}`,
    count(-1) && `lower ${count(1) ? count(-1) : plural(count(-1), "generator")}`,
  ].filter(Boolean);
  const left = critical.length ? plural(critical.length, "outage") : "no outage";
  const now = present.overload_count
    ? `; as scheduled, it overloads ${plural(present.overload_count, "branch")} with no outage at all`
    : present.critical_count !== critical.length
      ? `, against ${amountText(present.critical_count)} now`
      : "";
  return sentences(
    steps.length
      ? `${capitalised(steps.join(" and "))}, by ${roundText(response.moved, "MW")} in all.`
      : "No generator needs to move.",
    present.mismatch < -0.05 &&
      `The schedule is ${roundText(-present.mismatch, "MW")} above the load, perhaps for losses, which DC leaves out.`,
    `${steps.length ? "Then" : "As it is,"} ${left} would overload the grid${now}.`,
    splits.length && `Whatever the dispatch, ${plural(splits.length, "outage")} would split it.`,
  );
}

function dispatchView(model, response, request) {
  const plan = planView(model, response, request.network);
  const { present, critical, splits } = response;
  for (const [outages, style] of [
    [splits, "radial"],
    [critical, "critical"],
  ]) {
    for (const outage of outages) {
      for (const edge of model.partsOf(outage).filter((part) => part.tail && part.head))
        Object.assign(edge, { style, share: undefined, urgency: outage.probability });
    }
  }
  const moves = movesTable(model, response.set_points);
  const now = present.overload_count
    ? ["As scheduled", "overloaded", `loads ${overloadText(model, present.worst)}`, "alarm"]
    : ["As scheduled", logProbabilityText(present.log_reliability), "its reliability now"];
  const isSettled = plan.verdict === "Proved" && response.fewest_moved;
  return {
    ...plan,
    title: "The most reliable dispatch",
    physics: PHYSICS.PHYSICS_DC,
    lead: dispatchLead(model, response, moves.rows),
    figures: [
      plan.reliabilityFigure,
      now,
      [
        "Moved",
        roundText(response.moved, "MW"),
        response.fewest_moved ? "the least" : "less may do",
      ],
      [
        "Still critical",
        amountText(critical.length),
        `and ${plural(splits.length, "split")}`,
        critical.length ? "alarm" : "",
      ],
      plan.flowFigure,
    ],
    proof: isSettled
      ? "No dispatch is more reliable, and none with the same critical outages moves less."
      : plan.proof,
    assumptions: [
      "A dispatch's reliability is the probability that none of its critical outages happens.",
    ],
    tables: [
      moves,
      criticalTable(model, "Still critical", critical, request),
      criticalTable(model, "Splits", splits, request),
      flowTable(
        model,
        "Flows",
        plan.rows.filter((row) => isBranch(row.items[0])),
      ),
      plan.shortTable,
    ],
  };
}
