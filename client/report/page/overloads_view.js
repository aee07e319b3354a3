// The view of Overloads. Choosing an outage draws the flows after it.

// A branch above this share of its limit is marked as near it.
const NEAR_LIMIT = 0.9;

const overloadAfter = (overload) => loadingOf(overload.flow, overload.rating);

// On a grid that is overloaded already, what matters is what an outage adds.
const growthOf = (line) => Math.min(line.excess, Math.abs(line.flow) - Math.abs(line.flow_before));

// Of the lines that the outage adds much to, the most loaded.
function mostWorsened({ overloads }) {
  const much = Math.max(1e-3, greatest(overloads.map(growthOf)) / 4);
  const loading = (line) => overloadAfter(line) ?? Infinity;
  return overloads
    .filter((line) => growthOf(line) > much)
    .sort((a, b) => loading(b) - loading(a))[0];
}

// The load that an outage loses beyond what is lost already, and those that lose it.
function newLoss(row, intact) {
  const already = new Map(intact.lost_loads.map((load) => [load.edge, load.unserved]));
  const loads = row.lost_loads.filter(
    (load) => load.unserved > (already.get(load.edge) ?? 0) + 1e-3,
  );
  const amount = row.load_lost - intact.load_lost;
  if (amount <= 1e-3) return { amount: 0, ids: [], count: 0 };
  const unlisted = row.lost_load_count - row.lost_loads.length;
  return { amount, ids: loads.map((load) => load.edge), count: loads.length + unlisted };
}

// "L9 (Abel → Adams) to 143 %".
function overloadText(model, overload) {
  const loading = overloadAfter(overload);
  const level = loading ? loadingText(loading) : roundText(Math.abs(overload.flow), model.unit);
  return `${titleOf(model.edges.get(overload.edge), overload.flow)} to ${level}`;
}

class OutageScenes {
  constructor(model, response, request) {
    Object.assign(this, { model, request, limit: request.threshold ?? 1 });
    const rows = edgeRows(model, response.flows);
    this.before = new Map(rows.map((row) => [row.items[0], row.amount]));
    const now = loadingColumn("Now", (row) => this.loadingNow(row.items[0]), this.limit);
    this.tableAfter = { ...this.table("Flows after", new Map(), true, [now]), fillsLater: true };
  }

  loadingNow(edge) {
    return loadingOf(this.before.get(edge) ?? 0, edge.capacity);
  }

  rating(edge, isAfter) {
    return (isAfter && this.request.emergency_ratings && edge.emergency_capacity) || edge.capacity;
  }

  table(title, flows, isAfter, more) {
    const rows = [...flows]
      .filter(([edge]) => isBranch(edge))
      .map(([edge, amount]) => ({ amount, rating: this.rating(edge, isAfter), items: [edge] }));
    return flowTable(this.model, title, rows, more, this.limit);
  }

  paint(state, flows, isAfter) {
    const model = this.model;
    model.clear();
    drawFlows(new Map([...flows].filter(([edge]) => isBranch(edge))));
    const listed = new Set(state.overloads.map((overload) => model.edges.get(overload.edge)));
    const hasMore = state.overload_count > listed.size;
    for (const [edge, flow] of flows) {
      const loading = isBranch(edge) ? loadingOf(flow, this.rating(edge, isAfter)) : undefined;
      if (isBranch(edge) || !isAfter) edge.facts.push(["Flow", roundText(Math.abs(flow), "MW")]);
      if (listed.has(edge) || (hasMore && loading > this.limit)) edge.style = "over";
      else if (loading > NEAR_LIMIT * this.limit) edge.style = "heavy";
      if (loading === undefined) continue;
      edge.facts.push(["Loading", loadingText(loading)]);
      if (isAfter) edge.facts.push(["Loading now", loadingText(this.loadingNow(edge) ?? 0)]);
      if (edge.style !== "flow")
        Object.assign(edge, { badge: loadingText(loading), urgency: loading });
    }
    for (const load of state.lost_loads) {
      const edge = Object.assign(model.edges.get(load.edge), { style: "short" });
      edge.facts.push(["Lost", roundText(load.unserved, "MW")]);
    }
  }

  // Each of these restyles the model, and returns the drawing's caption.
  drawNow(intact) {
    this.paint(intact, this.before, false);
    return "As the grid runs now";
  }

  drawAfter(row) {
    const hasFlows = this.request.with_flows && row.rank <= 100;
    const flows = new Map(hasFlows ? this.before : []);
    for (const { edge, amount } of row.changed_flows) flows.set(this.model.edges.get(edge), amount);
    for (const { edge, flow } of row.overloads) flows.set(this.model.edges.get(edge), flow);
    const lost = new Set(this.model.partsOf(row));
    const isLost = (edge) => [edge, edge.tail, edge.head].some((part) => lost.has(part));
    for (const edge of this.model.allEdges.filter(isLost)) flows.delete(edge);
    this.paint(row, flows, true);
    for (const edge of this.model.allEdges.filter(isLost)) edge.style = "lost";
    this.tableAfter.rows = this.table("", flows, true).rows;
    const caveat = !hasFlows
      ? "; only the overloads are known"
      : row.changed_flows.length >= 2000
        ? "; the smallest changes are left out"
        : "";
    return `After the loss of ${setText(this.model, row, " + ", 2) || row.name}${caveat}`;
  }
}

function outageColumns(model, intact, request, scenes) {
  const worst = (row) => row.worst;
  const line = (row) => model.edges.get(worst(row).edge);
  const ifAny = (value) => (row) => (worst(row) ? value(row) : undefined);
  const others = (row) => (row.overload_count > 1 ? `\nand ${row.overload_count - 1} more` : "");
  const lostAt = ({ loss: { ids, count } }) =>
    ids.length ? `load lost at ${loadPlaces(model, ids, count)}` : "";
  const effect = (row) =>
    [worst(row) && titleOf(line(row), worst(row).flow) + others(row), lostAt(row)]
      .filter(Boolean)
      .join("\n") || "nothing new";
  const byRisk = request.by === "OVERLOAD_RANKING_RISK";
  return [
    rankColumn((row) => row.proven),
    column("Name", (row) => (request.list ? row.name : undefined)),
    setColumn(model, "Outage"),
    column("Effect", effect),
    loadingColumn(
      "Now",
      ifAny((row) => scenes.loadingNow(line(row))),
      scenes.limit,
    ),
    loadingColumn(
      "After",
      ifAny((row) => overloadAfter(worst(row))),
      scenes.limit,
    ),
    amountColumn("Excess", "MW", (row) => unlessZero(row.overload)),
    amountColumn(intact.load_lost ? "More load lost" : "Load lost", "MW", (row) =>
      unlessZero(row.loss.amount),
    ),
    digitsColumn("Risk (MW)", (row) => (byRisk ? row.risk : undefined), { hasGauge: true }),
  ];
}

function overloadsLead(model, response, request, rows) {
  const intact = response.intact;
  const most = intact.most_loaded;
  const now = intact.overload_count
    ? `As it runs now, the grid overloads ${plural(intact.overload_count, "branch")}${intact.overload_count > 1 ? ", worst" : ":"} ${overloadText(model, intact.overloads[0])}.`
    : `Nothing${request.monitor ? " that is monitored" : ""} is overloaded now.`;
  if (request.order === 0) {
    const loads = !intact.overload_count && most && `The grid loads ${overloadText(model, most)}.`;
    return sentences(now, loads);
  }
  const first = rows[0];
  if (!(first?.severity > intact.severity + 0.001) && !Number(response.harmful_singles)) {
    const isComplete = response.missed_severity_bound === undefined;
    return `${now} No outage${isComplete && !scopeText(request) ? "" : " that was studied"} would make things worse.`;
  }
  const effects = first && [
    first.worst && `load ${overloadText(model, first.worst)}`,
    first.loss.amount > 0 &&
      `lose ${roundText(first.loss.amount, "MW")}${intact.load_lost ? " more" : ""} of load`,
  ];
  const worst = request.by === "OVERLOAD_RANKING_RISK" ? "riskiest" : "worst";
  return sentences(
    now,
    effects?.some(Boolean) &&
      `The ${worst} outage, of ${setText(model, first, " with ", 2)}, would ${effects.filter(Boolean).join(" and ")}.`,
  );
}

function overloadsView(model, response, request) {
  const scenes = new OutageScenes(model, response, request);
  const intact = response.intact;
  const rows = response.contingencies.map((row, i) => ({
    ...row,
    rank: i + 1,
    worst: mostWorsened(row),
    loss: newLoss(row, intact),
    items: [
      ...model.partsOf(row),
      ...model.named({ edges: row.overloads.filter((o) => growthOf(o) > 1).map((o) => o.edge) }),
      ...model.named({ edges: newLoss(row, intact).ids.slice(0, 5) }),
    ],
  }));
  const tables = [
    {
      title: "Outages",
      rows,
      columns: outageColumns(model, intact, request, scenes),
      draw: (row) => scenes.drawAfter(row),
    },
    ...(rows.length ? [scenes.tableAfter] : []),
    { ...scenes.table("Flows now", scenes.before, false), draw: () => scenes.drawNow(intact) },
  ];

  const figures = [];
  const limit = scenes.limit === 1 ? "" : `, above ${percentText(scenes.limit)} of their rating`;
  const alarm = (count) => (count > 0 ? "alarm" : "");
  const now = intact.overload_count;
  figures.push([
    "Overloaded now",
    amountText(now),
    `of ${plural(model.allEdges.filter(isBranch).length, "branch")}${limit}`,
    alarm(now),
  ]);
  if (intact.most_loaded && overloadAfter(intact.most_loaded) !== undefined) {
    const { edge, flow } = intact.most_loaded;
    const note = titleOf(model.edges.get(edge), flow);
    figures.push(["Most loaded now", loadingText(overloadAfter(intact.most_loaded)), note]);
  }
  if (request.order !== 0) {
    const [harmful, all] = [response.harmful_singles, response.singles_examined].map(Number);
    const note = `of ${amountText(all)} ${request.list ? "listed" : "single ones"}`;
    figures.push(["Harmful outages", amountText(harmful), note, alarm(harmful)]);
  }
  if (rows.length) {
    const severity = greatest(rows.map((row) => row.severity));
    figures.push(["Worst listed", roundText(severity, "MW"), "of excess and lost load"]);
  }
  const missed = response.missed_severity_bound;
  const isCut = rows.length === (request.top ?? (request.list ? Infinity : 20));
  return {
    title: "Overloads",
    physics: PHYSICS.PHYSICS_DC,
    lead: overloadsLead(model, response, request, rows),
    figures,
    verdict: missed === undefined ? "Proved" : "Partly proved",
    proof:
      missed === undefined
        ? sentences(
            "Every flow is computed in full.",
            request.order !== 0 &&
              (isCut ? "No outage outside the list ranks higher." : "The list is complete."),
          )
        : missedText(missed, request.by === "OVERLOAD_RANKING_RISK" ? "risk" : "severity", "MW"),
    assumptions: [
      request.emergency_ratings && "After an outage, emergency ratings apply.",
      request.monitor &&
        `Only ${plural(request.monitor.length, "named branch")} can count as overloaded.`,
      scopeText(request),
    ],
    tables,
    caption: scenes.drawNow(intact),
    picksFirst: rows.length > 0,
  };
}
