// What the questions' views share. A view's function styles the model, and returns a `title`,
// `figures`, a `verdict` with its `proof`, `assumptions`, `tables` and a `chart`.

const FLOW_ASSUMPTION = "Flows respect capacities, but not Kirchhoff's voltage law.";
const VERDICTS = {
  METHOD_EXACT: "Proved",
  METHOD_BOUNDS: "Bounded",
  METHOD_SAMPLED: "Sampled, not proved",
};

const amountColumn = (heading, unit, value) =>
  column(unit ? `${heading} (${unit})` : heading, value, (v) => amountText(v));
const digitsColumn = (heading, value) => column(heading, value, (v) => digitsText(v));
const edgeColumns = () => [
  column("Edge", (row) => nameOf(row.items[0])),
  column("From", (row) => row.items[0].from),
  column("To", (row) => row.items[0].to),
];
const edgeRows = (model, rows, key = "edge") =>
  rows.map((row) => ({ ...row, items: [model.edges.get(row[key])] }));
const partsOf = (model, edges, nodes) =>
  [...edges.map((id) => model.edges.get(id)), ...nodes.map((id) => model.nodes.get(id))].filter(
    Boolean,
  );
const cutOffColumn = (model) =>
  amountColumn("Load cut off", model.unit, (row) => row.cut_off?.total);

// Styles each row's element, gives it a width by `weight`, and repeats `columns` in its tooltip.
function mark(rows, { style, weight = () => undefined, columns = [] }) {
  const most = rows.reduce((sofar, row) => Math.max(sofar, weight(row) ?? 0), 0);
  for (const row of rows) {
    const item = row.items[0];
    item.style = style(row) ?? item.style;
    if (weight(row) > 0) item.share = weight(row) / most;
    for (const shown of columns) {
      if (shown.value(row) !== undefined) item.facts.push([shown.heading, cellText(shown, row)]);
    }
  }
}

function styleAll(model, style) {
  for (const edge of model.allEdges) if (!edge.isOut) edge.style = style;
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

function workChart(response) {
  // Each phase counts from 0.
  let [earlier, last] = [0, 0];
  const points = response.history.map((point) => {
    if (Number(point.done) < last) earlier += last;
    last = Number(point.done);
    return { seconds: point.seconds, done: earlier + last };
  });
  return {
    title: "Work over time",
    points,
    lines: [chartLine("steps done", "best", "done")],
    text: (v) => amountText(Math.round(v)),
  };
}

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

// What Reliability and Connectivity have in common.
function chanceView(response) {
  const proof = {
    METHOD_EXACT: "The reliability is exact.",
    METHOD_BOUNDS: "The true reliability is proved to lie between the two ends shown.",
    METHOD_SAMPLED: `The interval comes from ${plural(Number(response.samples), "sample")}, and holds the truth with 95 % confidence.`,
  }[response.method];
  const lines = [
    chartLine("estimate", "best", "value"),
    chartLine("upper end", "bound", "upper"),
    chartLine("lower end", "bound", "lower"),
  ];
  const chart = figureChart(response, response.unreliability, {
    title: "Unreliability over time",
    lines,
    text: digitsText,
    mayUseLog: true,
  });
  return { verdict: VERDICTS[response.method], proof, chart };
}

function estimateColumn(heading, value) {
  return column(
    heading,
    (row) => value(row).value,
    (v, row) => {
      const { lower, upper } = value(row);
      return lower === upper
        ? digitsText(v)
        : `${digitsText(v, 3)} (${digitsText(lower, 3)} to ${digitsText(upper, 3)})`;
    },
  );
}

function inputTables(model) {
  const shared = () => [
    amountColumn("Capacity", model.unit, (row) => row.items[0].capacity),
    digitsColumn("Failure probability", (row) => failureOf(row.items[0])),
    column("In service", ({ items: [item] }) => yesNo(!item.isOut && !item.out_of_service)),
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
      rows: rowsOf([...model.nodes.values()]),
      columns: [column("Node", (row) => nameOf(row.items[0])), ...shared()],
    },
  ];
}
