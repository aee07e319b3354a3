// Puts the page together.

const QUESTIONS = {
  SolveRequest: solveView,
  OverloadsRequest: overloadsView,
  KeyEdgesRequest: keyEdgesView,
  ContingenciesRequest: contingenciesView,
  ReliabilityRequest: reliabilityView,
  AdequacyRequest: adequacyView,
  ConnectivityRequest: connectivityView,
  DesignRequest: designView,
};

// Load that cannot be served comes before all else, since the other figures may leave it out.
function addUnserved(view, model, figure) {
  const amount = (figure.at_least ? "at least " : "") + roundText(figure.unserved, model.unit);
  const ids = figure.loads.map((load) => load.edge);
  const where = ids.length ? `, at ${loadPlaces(model, ids, figure.count)}` : "";
  const when = figure.when || "even with everything working";
  $("lead").append(
    element("strong", {}, `${capitalised(amount)} of load cannot be served ${when}${where}. `),
  );
  view.figures.splice(1, 0, [
    "Unserved load",
    amount,
    `of ${roundText(figure.load, model.unit)}`,
    "alarm",
  ]);
  view.tables.push(shortLoadsTable(model, figure.loads));
  const drawn = new Set(model.allEdges);
  for (const edge of model.named({ edges: ids })) {
    if (drawn.has(edge)) edge.style = "short";
    else edge.tail.alert = "load not served in full";
  }
}

function subjectText({ request, response }, view, model) {
  const edges = [...model.edges.values()];
  const live = edges.filter((edge) => !edge.isOut);
  const count = (noun, items) => items.length > 0 && plural(items.length, noun);
  const size = [
    plural(model.allNodes.length, "node"),
    count(model.noun, live.filter(isBranch)),
    count("generator", live.filter(isGenerator)),
    count("load", live.filter(isLoad)),
    count("group", [...model.groups.values()]),
  ];
  const absent = edges.length - live.length;
  return [
    request.network.name,
    model.isGrid && view.physics?.name,
    size.filter(Boolean).join(", "),
    absent > 0 && `${plural(absent, "edge")} out of service and left out`,
    `${ENDINGS[response.termination] ?? "stopped early"} after ${secondsText(response.solve_seconds)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

function showSummary(view, data, model) {
  const { request, response, layout } = data;
  const name = request.network.name;
  document.title = name ? `${view.title}: ${name}` : view.title;
  $("title").textContent = view.title;
  $("subject").textContent = subjectText(data, view, model);
  $("lead").append(view.lead.replace(/(?<=\d) (?=%|MW)/g, "\u00a0"));
  for (const [label, value, note, className = ""] of view.figures) {
    const figure = element("dd", { className }, value, element("small", {}, note ?? ""));
    $("figures").append(element("div", {}, element("dt", {}, label), figure));
  }
  $("proof").append(element("strong", {}, `${view.verdict}. `), view.proof);
  $("proof").classList.toggle("open", view.verdict !== "Proved");
  for (const text of response.warnings)
    $("warnings").append(element("li", {}, element("strong", {}, "Warning: "), text));
  const assumptions = [
    `Edges and nodes fail independently of each other${model.groups.size ? ", and also together in their groups" : ""}.`,
    view.physics?.assumption,
    ...view.assumptions,
    ...response.assumptions,
    !view.calendar && layout.origin,
  ];
  for (const text of assumptions.filter(Boolean))
    $("assumptions").append(element("li", {}, capitalised(text)));
  $("caption").textContent = view.caption ?? "";
}

function start() {
  const data = JSON.parse($("data").textContent, numbersRevived);
  const model = new Model(data.request.network, data.layout.places);
  const view = QUESTIONS[data.type](model, data.response, data.request);
  if (data.response.unserved_load) addUnserved(view, model, data.response.unserved_load);
  showSummary(view, data, model);
  document.body.style.setProperty("--header", `${document.querySelector("main").offsetTop}px`);
  drawChart(view.chart ?? { points: [], lines: [] });
  const listed = view.tables.filter((table) => table.rows.length || table.fillsLater);

  if (view.calendar) {
    [$("map").hidden, $("calendar").hidden] = [true, false];
    const calendar = new Calendar(view.calendar, (period) => tables.reveal(period));
    const onPick = (row) => calendar.highlight(row.items);
    const tables = new Tables(listed, { onPick, onPreview: () => {} });
    return { model, calendar };
  }

  const drawing = new Drawing(model, (item) => {
    drawing.highlight("selected", item ? [item] : []);
    tables.reveal(item);
  });
  const goTo = (items) => {
    drawing.highlight("selected", items);
    drawing.fit(items.length ? items : undefined);
  };
  const tables = new Tables([...listed, ...inputTables(model)], {
    onPick: (row, table) => {
      goTo(row.items);
      if (!table.draw) return;
      $("caption").textContent = table.draw(row);
      // The new styles mark an outage better than a halo would.
      if (row.items.length > 1) drawing.highlight("selected", []);
      drawing.restyle();
    },
    onPreview: (items) => drawing.highlight("previewed", items),
  });
  if (view.picksFirst) tables.pickFirst();
  $("search").oninput = () => {
    const text = $("search").value.trim();
    const found = model.find(text);
    $("found").value = text ? `${amountText(found.length)} found` : "";
    tables.filter(text ? found : undefined);
    goTo(found);
  };
  return { model, drawing };
}

const page = start();
