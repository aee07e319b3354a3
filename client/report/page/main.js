// Puts the page together.

const QUESTIONS = {
  SolveRequest: solveView,
  KeyEdgesRequest: keyEdgesView,
  ContingenciesRequest: contingenciesView,
  ReliabilityRequest: reliabilityView,
  ConnectivityRequest: connectivityView,
  DesignRequest: designView,
};

function showSummary(view, { request, response, layout }, model) {
  const name = request.network.name;
  document.title = name ? `${view.title}: ${name}` : view.title;
  $("title").textContent = view.title;
  const count = (noun, test) => {
    const found = [...model.edges.values()].filter(test).length;
    return found > 0 && plural(found, noun);
  };
  const size = [
    plural(model.nodes.size, "node"),
    count("edge", (edge) => edge.tail && edge.head),
    count("generator", (edge) => !edge.tail),
    count("load", (edge) => !edge.head),
  ]
    .filter(Boolean)
    .join(", ");
  const ending = `${ENDINGS[response.termination] ?? "stopped early"} after ${secondsText(response.solve_seconds)}`;
  $("subject").textContent = [name, size, ending].filter(Boolean).join(" · ");
  for (const [label, value, note] of view.figures) {
    $("figures").append(
      element(
        "div",
        {},
        element("dt", {}, label),
        element("dd", {}, value, element("small", {}, note ?? "")),
      ),
    );
  }
  $("proof").append(element("strong", {}, `${view.verdict}. `), view.proof);
  $("proof").classList.toggle("open", view.verdict !== "Proved");
  for (const text of response.warnings)
    $("warnings").append(element("li", {}, element("strong", {}, "Warning. "), text));
  const assumptions = [
    "Edges and nodes fail independently of each other.",
    ...view.assumptions,
    ...response.assumptions,
    layout.origin,
  ];
  for (const text of assumptions)
    $("assumptions").append(element("li", {}, text.charAt(0).toUpperCase() + text.slice(1)));
}

function start() {
  const data = JSON.parse($("data").textContent, numbersRevived);
  const model = new Model(data.request.network, data.layout.places);
  const view = QUESTIONS[data.type](model, data.response, data.request);
  showSummary(view, data, model);
  drawChart(view.chart);

  const drawing = new Drawing(model, (item) => {
    drawing.highlight("selected", item ? [item] : []);
    tables.reveal(item);
  });
  const goTo = (items) => {
    drawing.highlight("selected", items);
    drawing.fit(items.length ? items : undefined);
  };
  const tables = new Tables([...view.tables, ...inputTables(model)], {
    onPick: goTo,
    onPreview: (items) => drawing.highlight("previewed", items),
  });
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
