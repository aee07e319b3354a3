// The course of the job: its best answer and its bounds over time, as steps.

const PLOT = { left: 84, right: 700, top: 26, bottom: 172 };

function addToChart(tag, attributes, text = "") {
  const made = document.createElementNS($("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  $("chart").append(made);
  return made;
}

// Each of `lines` has a `name`, a `kind` ("best" or "bound") and a `value` for each of `points`.
function drawChart({ title, points, lines, text, mayUseLog }) {
  const values = lines.flatMap((line) => points.map(line.value)).filter(Number.isFinite);
  $("chart-title").textContent = title;
  $("course").hidden = points.length < 2 || !values.length;
  if ($("course").hidden) return;

  const positive = values.filter((value) => value > 0);
  const isLog = mayUseLog && Math.max(...positive) > 100 * Math.min(...positive);
  const [forward, back] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const shown = (isLog ? positive : values).map((value) => forward(value));
  const [low, high] = [Math.min(...shown), Math.max(...shown)];
  const isFlat = high - low <= 1e-9 * Math.abs(high);
  const end = Math.max(...points.map((point) => point.seconds), 1e-6);
  const x = (seconds) => PLOT.left + (seconds / end) * (PLOT.right - PLOT.left);
  const y = (share) => PLOT.bottom - share * (PLOT.bottom - PLOT.top);
  const shareOf = (value) => (isFlat ? 0.5 : Math.max(0, (forward(value) - low) / (high - low)));
  if (isLog) $("chart-title").append(" (logarithmic)");

  for (const share of isFlat ? [0.5] : [0, 1 / 3, 2 / 3, 1]) {
    addToChart("path", { class: "grid", d: `M${PLOT.left},${y(share)}H${PLOT.right}` });
    addToChart(
      "text",
      { x: PLOT.left - 8, y: y(share) + 4, "text-anchor": "end" },
      text(back(low + share * (high - low))),
    );
  }
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    addToChart(
      "text",
      { x: x(share * end), y: PLOT.bottom + 20, "text-anchor": share < 1 ? "middle" : "end" },
      secondsText(share * end),
    );
  }
  lines.forEach(({ name, kind, value }, i) => {
    const known = points.filter((point) => Number.isFinite(value(point)));
    const steps = known.map(
      (point, j) =>
        `${j ? "H" : "M"}${x(point.seconds)}${j ? "V" : ","}${y(shareOf(value(point)))}`,
    );
    addToChart("path", { class: kind, d: steps.join("") });
    for (const point of known) {
      const dot = addToChart("circle", {
        class: kind,
        cx: x(point.seconds),
        cy: y(shareOf(value(point))),
        r: kind === "best" ? 2 : 0.5,
      });
      dot.append(
        addToChart("title", {}, `${name}: ${text(value(point))} at ${secondsText(point.seconds)}`),
      );
    }
    addToChart("path", { class: kind, d: `M${PLOT.left + 170 * i},8h28` });
    addToChart("text", { x: PLOT.left + 170 * i + 34, y: 12 }, name);
  });
}
