// What the questions' views share. A view's function styles the model, and returns a `title`, a
// `lead` that says what matters, `figures` (the main one first), a `verdict` with its `proof`,
// `assumptions`, `tables`, and perhaps its `physics`, a `caption`, a `chart` and a `calendar`.

// How many of a ranking's rows the drawing picks out.
const STANDING_OUT = 10;

const PHYSICS = {
  PHYSICS_DC: { name: "DC power flow" }, // The response states its assumptions.
  PHYSICS_COPPER_PLATE: {
    name: "copper plate",
    assumption: "All buses are taken as one, so branches and their ratings play no part.",
  },
  PHYSICS_TRANSPORT: {
    name: "transport model",
    assumption: "Flows respect capacities, but not Kirchhoff's voltage law.",
  },
};
const physicsOf = (request) => PHYSICS[request.physics] ?? PHYSICS.PHYSICS_TRANSPORT;

const VERDICTS = {
  METHOD_EXACT: "Proved",
  METHOD_BOUNDS: "Bounded",
  METHOD_SAMPLED: "Sampled, not proved",
};

const unlessZero = (value) => value || undefined;
const amountColumn = (heading, unit, value, more) =>
  column(unit ? `${heading} (${unit})` : heading, value, (v) => roundText(v), more);
const digitsColumn = (heading, value, more) =>
  column(heading, value, (v) => digitsText(v, 3), more);
const failureColumn = () => digitsColumn("Failure probability", (row) => failureOf(row.items[0]));
const loadingColumn = (heading, value, limit = 1) =>
  column(heading, value, loadingText, { isAlarm: (row) => value(row) > limit + 1e-6 });

// "3?" where `isSettled` does not hold.
const rankColumn = (isSettled) =>
  column(
    "Rank",
    (row) => row.rank,
    (rank, row) => (isSettled(row) ? `${rank}` : `${rank}?`),
    {
      saved: [
        ["Rank", (row) => row.rank],
        ["Rank settled", (row) => yesNo(isSettled(row))],
      ],
    },
  );

// An edge, or the row's `group`, and its ends; in the direction of the flow if `flow` gives one.
function edgeColumns(heading = "Edge", flow = () => undefined) {
  const end = (row, side) => {
    const edge = row.group ?? row.items[0];
    const node = (side === "From") === flow(row) < 0 ? edge.head : edge.tail;
    return node && nameOf(node);
  };
  return [
    column(heading, (row) => (row.group ? `group ${row.group.id}` : nameOf(row.items[0]))),
    column("Where", (row) => endsOf(row.group ?? row.items[0], flow(row)), undefined, {
      saved: ["From", "To"].map((side) => [side, (row) => end(row, side)]),
    }),
  ];
}

function groupRow(model, row, id) {
  const group = model.groups.get(id);
  return { ...row, group, items: group.members.filter((part) => !part.isOut) };
}

const rowTitle = (row) => titleOf(row.group ?? row.items[0]);

// Without the rows of edges that are out of service.
const edgeRows = (model, rows, key = "edge") =>
  rows
    .map((row) =>
      row.is_group
        ? groupRow(model, row, row[key])
        : { ...row, items: [model.edges.get(row[key])] },
    )
    .filter(({ items: [edge] }) => edge && !edge.isOut);

// The elements of a set, one to a line.
function setText(model, set, joint = "\n+ ", most = 4) {
  const titles = model.named(set).map((item) => titleOf(item));
  const rest = titles.length > most ? [`${titles.length - most} more`] : [];
  return [...titles.slice(0, most), ...rest].join(joint);
}

const setColumn = (model, heading, set = (row) => row) =>
  column(heading, (row) => setText(model, set(row)) || undefined, undefined, {
    saved: [[heading, (row) => setText(model, set(row), " + ", Infinity)]],
  });

// The buses of some loads, of `count` in all.
function loadPlaces(model, ids, count) {
  const buses = ids.map((id) => nameOf(model.edges.get(id).tail));
  return listText(buses, 2, count);
}

const cutOffColumn = (model) =>
  column("Loads cut off", (row) =>
    row.cut_off ? loadPlaces(model, row.cut_off.loads, row.cut_off.count) : undefined,
  );

// Under DC, the branches whose ratings hold the flow back.
function bindingColumn(model) {
  const titles = (row) => model.named({ edges: row.binding }).map((edge) => titleOf(edge));
  return column("Held back by", (row) => listText(titles(row), 1) || undefined, undefined, {
    saved: [["Held back by", (row) => titles(row).join(" + ")]],
  });
}

// Marks the binding branches of the first rows, unless they are marked already.
function markBinding(model, rows) {
  for (const row of rows.slice(0, STANDING_OUT / 2)) {
    for (const edge of model.named({ edges: row.binding }).filter((each) => !each.badge))
      edge.style = "binding";
  }
}

// Repeats `columns` in the tooltip of each row's element.
function annotate(rows, columns) {
  for (const row of rows) {
    for (const shown of columns.filter(({ value }) => value(row) !== undefined))
      (row.group ?? row.items[0]).facts.push([shown.heading, cellText(shown, row)]);
  }
}

// Draws the first rows of a ranking in `style`, with their ranks, and by `weight` as width. An
// element that is in several rows keeps its first.
function pickOut(rows, style, weight = () => undefined, most = STANDING_OUT) {
  const first = rows.slice(0, most);
  const heaviest = greatest(first.map((row) => weight(row) ?? 0));
  for (const row of first) {
    for (const item of row.items.filter((part) => part.badge === undefined)) {
      const share = weight(row) > 0 ? 0.2 + (0.8 * weight(row)) / heaviest : undefined;
      if (item.isNode) item.alert = "a node that ranks high";
      else Object.assign(item, { style, share, badge: `${row.rank}`, urgency: -row.rank });
    }
  }
}

// Draws the members of the riskiest groups, with the groups' ranks.
function markGroups(rows) {
  for (const row of rows.slice(0, STANDING_OUT / 2)) {
    for (const edge of row.items.filter((part) => !part.isNode && !part.badge))
      Object.assign(edge, { style: "grouped", badge: `#${row.rank}`, urgency: -row.rank });
  }
}

const riskiestGroupText = ({ group }) => `The riskiest group is ${group.id}.`;

// Draws `flows`, a map from edges to signed amounts, as widths and arrows.
function drawFlows(flows) {
  const most = greatest([...flows].map(([edge, flow]) => (isBranch(edge) ? Math.abs(flow) : 0)));
  for (const [edge, flow] of flows) {
    const share = isBranch(edge) && most > 0 ? Math.abs(flow) / most : 0;
    Object.assign(edge, { style: "flow", flow, share });
  }
}

// Undefined for an edge without a limit.
const loadingOf = (flow, rating) =>
  rating > 0 && rating < Infinity ? Math.abs(flow) / rating : undefined;

// Rows of `amount` and `rating`: the most loaded first, each in the direction of its flow.
function flowTable(model, title, rows, more = [], limit = 1) {
  const loading = (row) => loadingOf(row.amount, row.rating);
  const size = (row) => Math.abs(row.amount);
  return {
    title,
    rows: rows.sort((a, b) => (loading(b) ?? 0) - (loading(a) ?? 0) || size(b) - size(a)),
    columns: [
      ...edgeColumns(capitalised(model.noun), (row) => row.amount),
      amountColumn("Flow", model.unit, size),
      amountColumn(model.isGrid ? "Rating" : "Capacity", model.unit, (row) => row.rating),
      loadingColumn("Loading", loading, limit),
      ...more,
    ],
  };
}

function shortLoadsTable(model, loads) {
  const rows = loads.map((load) => ({ ...load, items: [model.edges.get(load.edge)] }));
  return {
    title: "Unserved load",
    rows,
    columns: [
      ...edgeColumns("Load"),
      amountColumn("Size", model.unit, (row) => row.items[0].capacity),
      amountColumn("Unserved", model.unit, (row) => row.unserved, { hasGauge: true }),
    ],
  };
}

// The history of the main figure, ending in the answer's own.
function figureChart(response, last, fields) {
  const points = response.history
    .filter((point) => point.figure)
    .map((point) => ({ seconds: point.seconds, ...point.figure }));
  points.push({ ...last, seconds: Math.max(response.solve_seconds, points.at(-1)?.seconds ?? 0) });
  return { points, ...fields };
}

const chartLine = (name, kind, field) => ({ name, kind, value: (point) => point[field] });

function estimateFigure(label, { value, lower, upper }, method, text) {
  return [label, text(value), intervalText(method, text(lower), text(upper))];
}

// The complement keeps the digits of a reliability that rounds to 1.
function chanceFigures({ reliability: up, unreliability: down, method }) {
  const ends = intervalText(
    method,
    probabilityText(up.lower, down.upper),
    probabilityText(up.upper, down.lower),
  );
  return [
    ["Reliability", probabilityText(up.value, down.value), ends],
    estimateFigure("Unreliability", down, method, (v) => probabilityText(v)),
  ];
}

// What Reliability, Connectivity and Adequacy have in common.
function chanceView(response, name = "Unreliability", figure = response.unreliability) {
  const isAlike =
    response.method === "METHOD_BOUNDS" &&
    probabilityText(figure.lower) === probabilityText(figure.upper);
  const method = isAlike ? "METHOD_EXACT" : response.method;
  const proof = {
    METHOD_EXACT: isAlike ? "The bounds agree in every digit shown." : "The figures are exact.",
    METHOD_BOUNDS: "The true figures are proved to lie between the ends shown.",
    METHOD_SAMPLED: `The interval comes from ${plural(Number(response.samples), "sample")}, and holds the truth with 95 % confidence.`,
  }[method];
  const lines = [
    chartLine("estimate", "best", "value"),
    chartLine("upper end", "bound", "upper"),
    chartLine("lower end", "bound", "lower"),
  ];
  const chart = figureChart(response, figure, {
    title: `${name}, as the job went on`,
    lines,
    text: digitsText,
    mayUseLog: true,
  });
  return { verdict: VERDICTS[method], proof, chart };
}

function estimateColumn(heading, value, more = {}) {
  const text = (v, row) => {
    const [middle, lower, upper] = [v, value(row).lower, value(row).upper].map((x) =>
      digitsText(x, 3),
    );
    return lower === upper ? middle : `${middle} (${lower} to ${upper})`;
  };
  const saved = ["value", "lower", "upper"].map((part, i) => [
    i ? `${heading}, ${part}` : heading,
    (row) => value(row)?.[part],
  ]);
  return column(heading, (row) => value(row)?.value, text, { saved, ...more });
}

// "0.036 (1 in 28)".
const oddsText = (p) =>
  probabilityText(Number(p.toPrecision(3)) < 1 ? Number(p.toPrecision(3)) : p) +
  (p > 1e-12 && p < 0.2 ? ` (1 in ${amountText(Number((1 / p).toPrecision(2)))})` : "");

function inputTables(model) {
  const shared = () => [
    amountColumn("Capacity", model.unit, (row) => row.items[0].capacity),
    failureColumn(),
  ];
  const rowsOf = (items) => items.map((item) => ({ items: [item] }));
  return [
    {
      title: "All edges",
      rows: rowsOf(model.allEdges.filter((edge) => edge.style !== "proposed")),
      columns: [...edgeColumns(), ...shared()],
    },
    {
      title: "All nodes",
      rows: rowsOf(model.allNodes),
      columns: [column("Node", (row) => nameOf(row.items[0])), ...shared()],
    },
  ];
}
