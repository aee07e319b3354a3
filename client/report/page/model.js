// The network as the page draws it. A question then sets `style`, `flow` and `facts` on its parts.

// A node's label is quoted if it could be read as part of its id.
function nameOf({ id, label, isNode }) {
  if (!label || label === id) return id;
  return isNode && /^\d/.test(label) ? `${id} "${label}"` : `${id} ${label}`;
}

// "101 Abel – 102 Adams", or with a `flow` "102 Adams → 101 Abel"; "at 101 Abel" for a generator.
function endsOf({ tail, head, members }, flow) {
  if (members) {
    const places = members.map((part) => (part.isNode ? nameOf(part) : endsOf(part)));
    return listText([...new Set(places)]);
  }
  if (!tail || !head) return `at ${nameOf(tail ?? head)}`;
  if (flow < 0) return `${nameOf(head)} → ${nameOf(tail)}`;
  return `${nameOf(tail)} ${flow > 0 ? "→" : "–"} ${nameOf(head)}`;
}

// What to call a node, an edge or a group in a sentence.
function titleOf(item, flow) {
  if (item.isNode) return `node ${nameOf(item)}`;
  if (!item.members) return `${item.id} (${endsOf(item, flow)})`;
  return `group ${item.id} (${listText(
    item.members.map((part) => part.id),
    3,
  )})`;
}

const isBranch = (edge) => Boolean(edge.tail && edge.head);
// A negative load supplies power too, but is no generator.
const isGenerator = (edge) => !edge.tail && edge.kind !== "EDGE_KIND_LOAD";
const isLoad = (edge) => !edge.head;

// Undefined if the element has no probability.
const failureOf = (item) =>
  item.failure_probability ?? (item.probability === undefined ? undefined : 1 - item.probability);

const UNMARKED = { share: undefined, badge: undefined, urgency: undefined };

class Model {
  constructor(network, places) {
    this.nodes = new Map(
      places.map(([id, x, y]) => [id, { id, x, y: -y, isNode: true, facts: [] }]),
    );
    for (const node of network.nodes ?? []) Object.assign(this.nodes.get(node.id) ?? {}, node);
    for (const [role, ids] of [
      ["source", network.sources],
      ["sink", network.sinks],
    ]) {
      for (const id of ids ?? []) this.markNode(id, { role });
    }
    this.edges = new Map();
    this.allEdges = []; // Those that are drawn.
    this.bundles = new Map();
    (network.edges ?? []).forEach((edge, i) => {
      const id = edge.id || `e${i + 1}`;
      this.edges.set(id, this.addEdge({ ...edge, id }));
    });
    this.allNodes = [...this.nodes.values()].filter((node) => !node.out_of_service);
    this.groups = new Map(
      (network.groups ?? []).map((group) => [
        group.id,
        { ...group, members: this.named(group), facts: [] },
      ]),
    );
    this.isGrid = [...this.edges.values()].some((edge) => !isBranch(edge));
    this.unit = network.unit ?? (this.isGrid ? "MW" : "");
    this.noun = this.isGrid ? "branch" : "edge";
  }

  // The groups, edges and nodes of these ids.
  named({ groups = [], edges = [], nodes = [] }) {
    return [
      ...groups.map((id) => this.groups.get(id)),
      ...edges.map((id) => this.edges.get(id)),
      ...nodes.map((id) => this.nodes.get(id)),
    ].filter(Boolean);
  }

  // The same, with each group's members in its place.
  partsOf(set) {
    return this.named(set).flatMap((item) => item.members ?? [item]);
  }

  // Takes back all that a view has drawn.
  clear() {
    for (const edge of this.allEdges) Object.assign(edge, { style: "plain", flow: 0 }, UNMARKED);
    for (const item of [...this.allEdges, ...this.allNodes])
      Object.assign(item, { facts: [], alert: undefined });
  }

  // A generator has no `tail`, and a load no `head`.
  addEdge(fields) {
    const edge = {
      ...fields,
      tail: this.nodes.get(fields.from),
      head: this.nodes.get(fields.to),
      facts: [],
      style: "plain",
    };
    edge.isOut =
      [edge, edge.tail, edge.head].some((part) => part?.out_of_service) || failureOf(edge) === 1;
    if (edge.isOut) return edge;
    const key = JSON.stringify([edge.from, edge.to].sort());
    if (!this.bundles.has(key)) this.bundles.set(key, []);
    edge.bundle = this.bundles.get(key);
    edge.lane = edge.bundle.push(edge) - 1;
    this.allEdges.push(edge);
    return edge;
  }

  // A request may name a node by its label.
  nodeNamed(name) {
    return this.nodes.get(name) ?? [...this.nodes.values()].find((node) => node.label === name);
  }

  markNode(id, fields) {
    return Object.assign(this.nodeNamed(id) ?? { id, facts: [] }, fields);
  }

  // Names and values for the tooltip.
  describe(item) {
    const facts = [];
    if (item.isNode) facts.push(["Node", item.role ?? ""]);
    else if (!item.tail)
      facts.push([isGenerator(item) ? "Generator at" : "Negative load at", nameOf(item.head)]);
    else if (!item.head) facts.push(["Load at", nameOf(item.tail)]);
    else
      facts.push([
        item.undirected ? "Between" : "From",
        `${nameOf(item.tail)} ${item.undirected ? "and" : "to"} ${nameOf(item.head)}`,
      ]);
    if (item.capacity !== undefined) facts.push(["Capacity", amountText(item.capacity, this.unit)]);
    if (failureOf(item) !== undefined)
      facts.push(["Failure probability", digitsText(failureOf(item))]);
    return [...facts, ...item.facts];
  }

  // Exact matches of an id or a label, or else every name that holds the text.
  find(text) {
    const wanted = text.trim().toLowerCase();
    if (!wanted) return [];
    const all = [...this.allNodes, ...this.allEdges];
    const exact = all.filter((item) =>
      [item.id, item.label].some((name) => name?.toLowerCase() === wanted),
    );
    return exact.length ? exact : all.filter((item) => nameOf(item).toLowerCase().includes(wanted));
  }
}
