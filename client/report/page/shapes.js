// How edges look, and the geometry and strokes that the drawing is made of.

const INK = "#1b2430";
const STUB = 21;

// Styles differ in dash, width or badge as well as in colour. Later ones are drawn on top, and are
// the first to get their badges. An edge's own `badge` replaces its style's, and `sample` shows one.
const STYLES = {
  plain: { colour: "#a9b3bf", width: 1.3 },
  idle: { colour: "#a9b3bf", width: 1.2, dash: [2, 4], legend: "unused" },
  flow: { colour: "#6f9fd0", width: 4, legend: "flow, by width" },
  radial: { colour: "#525e6e", width: 2.5, dash: [8, 4], legend: "its loss splits the grid" },
  lesser: { colour: "#d9776f", width: 2, legend: "loses less flow" },
  full: { colour: "#12355b", width: 4, badge: "F", legend: "full" },
  heavy: { colour: "#a85200", width: 4, sample: "95 %", legend: "near its rating" },
  binding: { colour: "#a85200", width: 3, dash: [8, 4], badge: "R", legend: "its rating binds" },
  bridge: { colour: "#b3261e", width: 3, dash: [8, 3], legend: "a bridge" },
  grouped: { colour: "#7b3fa0", width: 3, sample: "#1", legend: "in a risky group, with its rank" },
  weight: { colour: "#0b5cad", width: 4, sample: "1", legend: "matters most, with its rank" },
  B: { colour: "#0b5cad", width: 3, dash: [8, 4], sample: "1", legend: "lowers reliability most" },
  A: { colour: "#b3261e", width: 4, sample: "1", legend: "loses most flow, with its rank" },
  failing: { colour: "#b3261e", width: 4, sample: "1", legend: "in a worst set, with its rank" },
  short: { colour: "#b3261e", width: 3, badge: "!", legend: "load not served in full" },
  lowered: { colour: "#7b3fa0", width: 3, sample: "−20", legend: "lower its output" },
  raised: { colour: "#00753f", width: 3, sample: "+20", legend: "raise its output" },
  critical: { colour: "#b3261e", width: 4, badge: "!", legend: "its loss overloads another" },
  over: { colour: "#b3261e", width: 4, sample: "120 %", legend: "overloaded" },
  overDc: { colour: "#b3261e", width: 4, sample: "120 %", legend: "overloaded under DC" },
  lost: { colour: INK, width: 3, dash: [5, 4], badge: "×", legend: "the outage" },
  proposed: { colour: "#00753f", width: 4, dash: [12, 5], badge: "+", legend: "proposed" },
};

const badgeOf = (edge) => edge.badge ?? STYLES[edge.style].badge;
const badgeWidth = (text) => Math.max(16, 7 + 6.5 * text.length);

function strokeLine(pen, points, colour, width, dash = []) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dash);
  pen.stroke();
}

// A circle, or with `corners` a regular polygon whose first corner points along `angle`.
function drawShape(pen, [x, y], radius, fill, outline, corners = 0, angle = 0) {
  pen.beginPath();
  if (!corners) pen.arc(x, y, radius, 0, 2 * Math.PI);
  for (let i = 0; i < corners; ++i) {
    const turn = angle + (2 * Math.PI * i) / corners;
    pen.lineTo(x + radius * Math.cos(turn), y + radius * Math.sin(turn));
  }
  pen.closePath();
  Object.assign(pen, { fillStyle: fill, strokeStyle: outline, lineWidth: 1.2 });
  pen.setLineDash([]);
  pen.fill();
  pen.stroke();
}

function drawBadge(pen, [x, y], text, colour) {
  const width = badgeWidth(text);
  pen.beginPath();
  pen.roundRect(x - width / 2, y - 8, width, 16, 8);
  Object.assign(pen, { fillStyle: "#fff", strokeStyle: colour, lineWidth: 1.4 });
  pen.setLineDash([]);
  pen.fill();
  pen.stroke();
  Object.assign(pen, {
    fillStyle: colour,
    font: "bold 10px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
  });
  pen.fillText(text, x, y + 0.5);
}

// Returns a function that reserves a rectangle of the screen, unless some of it is taken.
function spaceKeeper() {
  const taken = new Set();
  return (x, y, width, height) => {
    const cells = [];
    for (let i = x >> 2; i <= (x + width) >> 2; ++i) {
      for (let j = y >> 2; j <= (y + height) >> 2; ++j) cells.push(i * 4096 + j);
    }
    return !cells.some((cell) => taken.has(cell)) && cells.every((cell) => taken.add(cell));
  };
}

const between = ([ax, ay], [bx, by], t) => [ax + (bx - ax) * t, ay + (by - ay) * t];
const heading = ([ax, ay], [bx, by]) => Math.atan2(by - ay, bx - ax);

function distanceToSegment([x, y], a, b) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const t = ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1);
  const [nearX, nearY] = between(a, b, Math.max(0, Math.min(1, t)));
  return Math.hypot(x - nearX, y - nearY);
}

function canvasPen(canvas, width, height) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  return pen;
}

// The median distance to the nearest node, over a sample of the nodes.
function spacingOf(nodes) {
  const sample = nodes.filter((_, i) => i % Math.ceil(nodes.length / 50) === 0);
  const nearest = sample.map((a) =>
    nodes.reduce(
      (least, b) => Math.min(least, Math.hypot(a.x - b.x, a.y - b.y) || least),
      Infinity,
    ),
  );
  return nearest.filter(Number.isFinite).sort((a, b) => a - b)[nearest.length >> 1] ?? 1;
}

const isStub = (edge) => !edge.tail || !edge.head || edge.tail === edge.head;

// Spreads each node's generators, loads and loops over the widest gap between its other edges.
function aimStubs(edges) {
  const around = new Map();
  const at = (node) => around.get(node) ?? around.set(node, { angles: [], stubs: [] }).get(node);
  for (const edge of edges) {
    if (isStub(edge)) {
      at(edge.tail ?? edge.head).stubs.push(edge);
      continue;
    }
    for (const [a, b] of [
      [edge.tail, edge.head],
      [edge.head, edge.tail],
    ])
      at(a).angles.push(heading([a.x, a.y], [b.x, b.y]));
  }
  for (const { angles, stubs } of around.values()) {
    angles.sort((a, b) => a - b);
    const gaps = angles.map((angle, i) => [
      angle,
      (angles[i + 1] ?? angles[0] + 2 * Math.PI) - angle,
    ]);
    const [start, width] = gaps.reduce(
      (a, b) => (b[1] > a[1] ? b : a),
      [0, angles.length ? 0 : 2 * Math.PI],
    );
    stubs.forEach((stub, i) => (stub.angle = start + (width * (i + 1)) / (stubs.length + 1)));
  }
}
