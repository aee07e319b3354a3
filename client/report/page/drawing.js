// The drawing, on a canvas so that thousands of buses pan smoothly.

const MOST_BADGES = 16;
// With more generators and loads than this in view, only the marked ones are drawn.
const MOST_STUBS = 70;

class Drawing {
  // `onPick` gets the node or edge that was clicked, or undefined.
  constructor(model, onPick) {
    Object.assign(this, { model, canvas: $("drawing"), selected: [], previewed: [] });
    this.nodes = model.allNodes;
    this.spacing = spacingOf(this.nodes);
    aimStubs(model.allEdges);
    this.restyle();
    this.fit();
    this.listen(onPick);
    new ResizeObserver(() => (this.moved ? this.redraw() : this.fit())).observe(this.canvas);
  }

  // Follows a change in the model's styles.
  restyle() {
    const order = Object.keys(STYLES);
    const urgency = (edge) => edge.urgency ?? edge.share ?? 0;
    this.edges = [...this.model.allEdges].sort(
      (a, b) => order.indexOf(a.style) - order.indexOf(b.style) || urgency(a) - urgency(b),
    );
    drawLegend(this);
    this.redraw();
  }

  // Shows the given nodes and edges, or everything.
  fit(items) {
    const nodes =
      items?.flatMap((item) => (item.isNode ? [item] : [item.tail, item.head])).filter(Boolean) ??
      this.nodes;
    if (!nodes.length) return;
    const span = (axis) =>
      nodes.reduce(
        ([low, high], node) => [Math.min(low, node[axis]), Math.max(high, node[axis])],
        [Infinity, -Infinity],
      );
    const [[left, right], [top, bottom]] = [span("x"), span("y")];
    const least = this.spacing * (items ? 10 : 1);
    this.scale = Math.min(
      Math.max(this.canvas.clientWidth - 130, 50) / Math.max(right - left, least),
      Math.max(this.canvas.clientHeight - 70, 50) / Math.max(bottom - top, least),
    );
    if (!items) this.wholeScale = this.scale;
    else if (this.scale < 1.25 * this.wholeScale) return this.fit();
    if (!items) this.whole = [span("x"), span("y")];
    // As near the middle as can be without showing empty space beyond the network's rim.
    const room = [this.canvas.clientWidth - 130, this.canvas.clientHeight - 70];
    this.centre = [(left + right) / 2, (top + bottom) / 2].map((middle, axis) => {
      const [low, high] = this.whole[axis];
      const half = Math.min(room[axis] / this.scale, high - low) / 2;
      return Math.max(low + half, Math.min(middle, high - half));
    });
    this.moved = Boolean(items);
    this.redraw();
  }

  // Keeps the point that is [dx, dy] pixels from the middle in place.
  zoom(factor, dx = 0, dy = 0) {
    const scale = Math.min(
      Math.max(this.scale * factor, this.wholeScale / 4),
      this.wholeScale * 1e5,
    );
    this.pan(-dx, -dy);
    this.scale = scale;
    this.pan(dx, dy);
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale];
    this.moved = true;
    this.redraw();
  }

  highlight(kind, items) {
    this[kind] = items;
    this.redraw();
  }

  listen(onPick) {
    const canvas = this.canvas;
    let drag;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      drag = { x: event.offsetX, y: event.offsetY, distance: 0 };
    };
    canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
      if (!drag) return this.hover(this.itemAt([x, y]), x, y);
      this.pan(x - drag.x, y - drag.y);
      drag = { x, y, distance: drag.distance + Math.hypot(x - drag.x, y - drag.y) };
    };
    canvas.onpointerup = ({ offsetX: x, offsetY: y }) => {
      if (drag?.distance < 4) onPick(this.itemAt([x, y]));
      drag = undefined;
    };
    canvas.onpointerleave = canvas.onpointercancel = () => {
      drag = undefined;
      this.hover();
    };
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
        this.zoom(
          Math.exp(-pixels / 400),
          event.offsetX - canvas.clientWidth / 2,
          event.offsetY - canvas.clientHeight / 2,
        );
      },
      { passive: false },
    );
    $("zoom-in").onclick = () => this.zoom(1.6);
    $("zoom-out").onclick = () => this.zoom(1 / 1.6);
    $("fit").onclick = () => this.fit();
  }

  hover(item, x, y) {
    if (item !== this.previewed[0]) this.highlight("previewed", item ? [item] : []);
    const tip = $("tip");
    tip.hidden = !item;
    if (!item) return;
    const lines = this.model
      .describe(item)
      .map((fact) => element("div", {}, fact.filter((part) => part !== "").join(": ")));
    tip.replaceChildren(element("strong", {}, nameOf(item)), ...lines);
    const beside = (at, size, room) =>
      `${Math.max(0, at + size + 14 > room ? at - size - 14 : at + 14)}px`;
    tip.style.left = beside(x, tip.offsetWidth, this.canvas.clientWidth);
    tip.style.top = beside(y, tip.offsetHeight, this.canvas.clientHeight);
  }

  itemAt(point) {
    let [best, least] = [undefined, 7];
    const offer = (item, distance) => {
      if (distance <= least) [best, least] = [item, distance];
    };
    for (const edge of this.visible ?? []) {
      for (let i = 1; i < edge.points.length; ++i)
        offer(edge, distanceToSegment(point, edge.points[i - 1], edge.points[i]));
    }
    for (const node of this.nodes)
      offer(node, Math.hypot(node.at[0] - point[0], node.at[1] - point[1]) - 5 * this.detail);
    return best;
  }

  // An edge's course on the screen, from its tail to its head; the middle point takes the badge.
  course(edge) {
    if (isStub(edge)) {
      const at = (edge.tail ?? edge.head).at;
      const towards = (angle, length) => [
        at[0] + length * Math.cos(angle),
        at[1] + length * Math.sin(angle),
      ];
      const angle = edge.angle;
      const length = STUB * Math.max(this.detail, badgeOf(edge) ? 0.9 : 0);
      if (edge.tail === edge.head)
        return [at, towards(angle - 0.4, length), towards(angle + 0.4, length), at];
      const tip = towards(angle, length);
      return edge.tail ? [at, tip, tip] : [tip, tip, at];
    }
    const [a, b] = [edge.tail.at, edge.head.at];
    const [x, y] = between(a, b, 0.5);
    const across = heading(a, b) + ((edge.from < edge.to ? 1 : -1) * Math.PI) / 2;
    const offset = (edge.lane - (edge.bundle.length - 1) / 2) * 15 * this.detail;
    return [a, [x + offset * Math.cos(across), y + offset * Math.sin(across)], b];
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.paint();
    });
  }

  paint() {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const pen = canvasPen(this.canvas, width, height);
    // Symbols shrink, and the lesser ones vanish, while nodes are only a few pixels apart.
    this.detail = Math.max(0.25, Math.min(1, (this.spacing * this.scale) / 36));
    for (const node of this.nodes) {
      node.at = [
        (node.x - this.centre[0]) * this.scale + width / 2,
        (node.y - this.centre[1]) * this.scale + height / 2,
      ];
    }
    const inView = (points) =>
      [width, height].every(
        (size, axis) =>
          points.some((point) => point[axis] > -20) &&
          points.some((point) => point[axis] < size + 20),
      );
    for (const edge of this.edges) edge.points = this.course(edge);
    const lit = [...this.selected, ...this.previewed].filter((item) => item.at ?? item.points);
    const isLesser = (edge) => !isBranch(edge) && !badgeOf(edge) && !lit.includes(edge);
    const near = this.edges.filter((edge) => inView(edge.points));
    const hasRoom = this.detail > 0.4 && near.filter(isLesser).length <= MOST_STUBS;
    this.visible = hasRoom ? near : near.filter((edge) => !isLesser(edge));
    const nodes = this.nodes.filter((node) => inView([node.at]));

    for (const item of lit) this.paintHalo(pen, item);
    // From afar, the nodes' dots would bury the edges.
    const isBeneath = (node) => this.detail < 0.4 && !node.role && !node.alert;
    for (const node of nodes.filter(isBeneath))
      drawShape(pen, node.at, 1, STYLES.plain.colour, "transparent");
    for (const edge of this.visible) this.paintEdge(pen, edge);
    for (const node of nodes) if (!isBeneath(node)) this.paintNode(pen, node);
    this.paintTexts(pen, lit, nodes);
  }

  widthOf(edge) {
    const width = edge.share === undefined ? STYLES[edge.style].width : 1.5 + 6.5 * edge.share;
    const shrunk = width * (0.35 + 0.65 * this.detail);
    return badgeOf(edge) ? Math.max(shrunk, 2.5) : shrunk;
  }

  paintHalo(pen, item) {
    if (item.isNode) return drawShape(pen, item.at, 12, "#ffdf5e", INK);
    pen.lineCap = "round";
    strokeLine(pen, item.points, INK, this.widthOf(item) + 12);
    strokeLine(pen, item.points, "#ffdf5e", this.widthOf(item) + 10);
    pen.lineCap = "butt";
  }

  paintEdge(pen, edge) {
    const { colour, dash } = STYLES[edge.style];
    const [a, middle, b] = edge.points;
    const width = this.widthOf(edge);
    strokeLine(pen, edge.points, colour, width, dash);
    const fill = edge.flow ? colour : "#fff";
    if (!edge.tail) drawShape(pen, a, 5.5 * this.detail, fill, colour);
    else if (!edge.head) drawShape(pen, b, 6.5 * this.detail, fill, colour, 3, heading(a, b));
    else if ((edge.flow || !edge.undirected) && Math.hypot(a[0] - b[0], a[1] - b[1]) > 30) {
      const end = edge.flow < 0 ? a : b;
      drawShape(
        pen,
        between(middle, end, 0.45),
        4 + 0.8 * width,
        colour,
        "#fff",
        3,
        heading(middle, end),
      );
    }
  }

  paintNode(pen, node) {
    if (node.alert) drawShape(pen, node.at, 9, "#fff", STYLES.A.colour, 4);
    if (node.role)
      drawShape(
        pen,
        node.at,
        8,
        ["sink", "terminal"].includes(node.role) ? "#fff" : INK,
        INK,
        4,
        Math.PI / 4,
      );
    else drawShape(pen, node.at, 3.5 * this.detail, INK, INK);
  }

  // Badges, the weightiest first, and then names: of what is lit, of what has a badge, and from
  // near by of the rest. One that would cover another is left out.
  paintTexts(pen, lit, nodes) {
    const claim = spaceKeeper();
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const badged = [];
    for (const edge of this.visible.filter(badgeOf).reverse()) {
      const [[x, y], size] = [edge.points[1], badgeWidth(badgeOf(edge))];
      if (badged.length === MOST_BADGES || x < 0 || y < 0 || x > width || y > height) continue;
      const dy = [0, -19, 19].find((shift) => claim(x - size / 2 + 2, y + shift - 6, size - 4, 12));
      if (dy === undefined) continue;
      if (dy) strokeLine(pen, [edge.points[1], [x, y + dy]], STYLES[edge.style].colour, 1);
      badged.push({ edge, at: [x, y + dy] });
    }
    for (const { edge, at } of badged) drawBadge(pen, at, badgeOf(edge), STYLES[edge.style].colour);

    const isNear = this.detail > 0.7;
    const inView = new Set(nodes);
    const named = [...lit.slice(0, 20), ...badged.slice(0, 6).map(({ edge }) => edge)]
      .flatMap((item) => (item.isNode ? [item] : [item.tail, item.head]))
      .filter((node) => inView.has(node));
    if (isNear) {
      for (const edge of this.visible.filter(isStub))
        claim(edge.points[1][0] - 3, edge.points[1][1] - 3, 6, 6);
      for (const node of nodes) claim(node.at[0] - 2, node.at[1] - 2, 4, 4);
    }
    for (const node of new Set([...named, ...(isNear ? nodes : [])]))
      this.paintName(
        pen,
        node,
        claim,
        named.includes(node) || nodes.length < 50 ? [-14, 5, -28, 18] : [-14, 5],
      );
  }

  // `heights` are those above or below the node at which its name may stand.
  paintName(pen, node, claim, heights) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "left" });
    const name = nameOf(node).slice(0, 28);
    const width = pen.measureText(name).width;
    const spot = heights
      .flatMap((dy) => [7, -width - 7, -width / 2].map((dx) => [node.at[0] + dx, node.at[1] + dy]))
      .find(([x, y]) => x > 0 && x + width < this.canvas.clientWidth && claim(x, y, width, 10));
    if (!spot) return;
    if (Math.abs(spot[1] + 5 - node.at[1]) > 12) {
      const x = Math.max(spot[0], Math.min(node.at[0], spot[0] + width));
      strokeLine(pen, [node.at, [x, spot[1] + (spot[1] < node.at[1] ? 11 : 0)]], INK, 0.6);
    }
    Object.assign(pen, { textBaseline: "top", fillStyle: INK, strokeStyle: "#fff", lineWidth: 3 });
    pen.strokeText(name, ...spot);
    pen.fillText(name, ...spot);
  }
}

function drawLegend(drawing) {
  const { edges, nodes } = drawing;
  $("legend").replaceChildren();
  const add = (text, paint, width = 22) => {
    const canvas = element("canvas", { style: `width: ${width}px` });
    paint(canvasPen(canvas, width, 20));
    $("legend").append(element("li", {}, canvas, text));
  };
  const line = [0, 56].map((x) => [x, 10]);
  for (const name of new Set(edges.map((edge) => edge.style).reverse())) {
    const { colour, width, dash, badge, sample = badge, legend } = STYLES[name];
    if (!legend) continue;
    add(
      legend,
      (pen) => {
        strokeLine(pen, line, colour, width, dash);
        if (sample) drawBadge(pen, [28, 10], sample, colour);
      },
      56,
    );
  }
  const at = [11, 10];
  if (edges.some((edge) => !edge.tail))
    add("generator", (pen) => drawShape(pen, at, 5.5, "#fff", INK));
  if (edges.some(isLoad))
    add("load", (pen) => drawShape(pen, at, 6.5, "#fff", INK, 3, Math.PI / 2));
  for (const [text, node] of new Map(nodes.map((node) => [node.alert ?? node.role, node]))) {
    if (text) add(text, (pen) => drawing.paintNode(pen, { ...node, at }));
  }
}
