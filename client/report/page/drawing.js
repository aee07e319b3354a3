// The drawing, on a canvas so that thousands of buses pan smoothly.

class Drawing {
  // `onPick` gets the node or edge that was clicked, or undefined.
  constructor(model, onPick) {
    Object.assign(this, { model, canvas: $("drawing"), selected: [], previewed: [] });
    this.nodes = [...model.nodes.values()];
    const order = Object.keys(STYLES);
    this.edges = [...model.allEdges].sort(
      (a, b) => order.indexOf(a.style) - order.indexOf(b.style) || (a.share ?? 0) - (b.share ?? 0),
    );
    this.spacing = spacingOf(this.nodes);
    aimStubs(this.edges);
    this.fit();
    this.listen(onPick);
    this.makeLegend();
    new ResizeObserver(() => (this.moved ? this.redraw() : this.fit())).observe(this.canvas);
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
    const least = this.spacing * (items ? 8 : 1);
    this.scale = Math.min(
      Math.max(this.canvas.clientWidth - 130, 50) / Math.max(right - left, least),
      Math.max(this.canvas.clientHeight - 70, 50) / Math.max(bottom - top, least),
    );
    if (!items) this.wholeScale = this.scale;
    this.scale = Math.max(this.scale, this.wholeScale);
    this.centre = [(left + right) / 2, (top + bottom) / 2];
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
      const length = STUB * Math.max(this.detail, STYLES[edge.style].badge ? 0.5 : 0);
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
    const isLesser = (edge) =>
      !(edge.tail && edge.head) && !STYLES[edge.style].badge && edge.style !== "weight";
    this.visible = this.edges.filter(
      (edge) => inView(edge.points) && (this.detail > 0.4 || !isLesser(edge)),
    );
    const nodes = this.nodes.filter((node) => inView([node.at]));

    const lit = [...this.selected, ...this.previewed];
    for (const item of lit) this.paintHalo(pen, item);
    // From afar, the nodes' dots would bury the edges.
    const isBeneath = (node) => this.detail < 0.4 && !node.role && !node.alert;
    for (const node of nodes.filter(isBeneath))
      drawShape(pen, node.at, 1, STYLES.plain.colour, "transparent");
    for (const edge of this.visible) this.paintEdge(pen, edge);
    for (const node of nodes) if (!isBeneath(node)) this.paintNode(pen, node);
    this.paintTexts(pen, [
      ...lit.filter((item) => item.isNode && inView([item.at])),
      ...(this.detail > 0.7 ? nodes : []),
    ]);
  }

  widthOf(edge) {
    const width = edge.share === undefined ? STYLES[edge.style].width : 1.5 + 7.5 * edge.share;
    return width * (0.35 + 0.65 * this.detail);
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
    else drawShape(pen, node.at, 3.5 * this.detail, node.out_of_service ? "#fff" : INK, INK);
  }

  // Badges, the weightiest first, and then names. One that would cover another is left out.
  paintTexts(pen, nodes) {
    const taken = new Set();
    const claim = (x, y, width, height) => {
      const cells = [];
      for (let i = x >> 2; i <= (x + width) >> 2; ++i) {
        for (let j = y >> 2; j <= (y + height) >> 2; ++j) cells.push(i * 4096 + j);
      }
      return !cells.some((cell) => taken.has(cell)) && cells.every((cell) => taken.add(cell));
    };
    const room = this.detail > 0.7 ? 5 : 16;
    for (const edge of [...this.visible].reverse()) {
      const { badge, colour } = STYLES[edge.style];
      const [x, y] = edge.points[1];
      if (badge && claim(x - room, y - room, 2 * room, 2 * room))
        drawBadge(pen, [x, y], edge.badge ?? badge, colour);
    }
    for (const edge of this.visible) {
      if (isStub(edge) && !STYLES[edge.style].badge && this.detail > 0.7)
        claim(edge.points[1][0] - 3, edge.points[1][1] - 3, 6, 6);
    }
    for (const node of nodes) claim(node.at[0] - 2, node.at[1] - 2, 4, 4);
    Object.assign(pen, {
      font: "11px system-ui, sans-serif",
      textAlign: "left",
      textBaseline: "top",
      fillStyle: INK,
      strokeStyle: "#fff",
      lineWidth: 3,
    });
    pen.setLineDash([]);
    for (const node of new Set(nodes)) {
      const letters = [...nameOf(node)];
      const name = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : letters.join("");
      const width = pen.measureText(name).width;
      const spot = [
        [7, -14],
        [7, 5],
        [-width / 2, -17],
        [-width / 2, 8],
        [-width - 7, -14],
        [-width - 7, 5],
      ]
        .map(([dx, dy]) => [node.at[0] + dx, node.at[1] + dy])
        .find(([x, y]) => x + width < this.canvas.clientWidth && claim(x, y, width, 10));
      if (!spot) continue;
      pen.strokeText(name, ...spot);
      pen.fillText(name, ...spot);
    }
  }

  makeLegend() {
    const add = (text, paint) => {
      const canvas = element("canvas");
      paint(canvasPen(canvas, 44, 20));
      $("legend").append(element("li", {}, canvas, text));
    };
    for (const name of new Set(this.edges.map((edge) => edge.style).reverse())) {
      const { colour, width, dash, badge, legend } = STYLES[name];
      if (!legend) continue;
      add(legend, (pen) => {
        strokeLine(
          pen,
          [
            [0, 10],
            [44, 10],
          ],
          colour,
          width,
          dash,
        );
        if (badge) drawBadge(pen, [22, 10], badge, colour);
      });
    }
    const at = [34, 10];
    if (this.edges.some((edge) => !edge.tail))
      add("generator", (pen) => drawShape(pen, at, 5.5, "#fff", INK));
    if (this.edges.some((edge) => !edge.head))
      add("load", (pen) => drawShape(pen, at, 6.5, "#fff", INK, 3, Math.PI / 2));
    for (const node of new Map(
      this.nodes.map((node) => [node.alert ?? node.role, node]),
    ).values()) {
      if (node.alert ?? node.role)
        add(node.alert ?? node.role, (pen) => this.paintNode(pen, { ...node, at }));
    }
  }
}
