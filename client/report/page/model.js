// The network as the page draws it. A question then sets `style`, `flow` and `facts` on its parts.

const nameOf = (item) =>
  item.label && item.label !== item.id ? `${item.id} ${item.label}` : item.id;

// Undefined if the element has no probability.
const failureOf = (item) =>
  item.failure_probability ?? (item.probability === undefined ? undefined : 1 - item.probability);

class Model {
  constructor(network, places) {
    this.unit = network.unit ?? "";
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
    this.allEdges = [];
    this.bundles = new Map();
    (network.edges ?? []).forEach((edge, i) => {
      const id = edge.id || `e${i + 1}`;
      this.edges.set(id, this.addEdge({ ...edge, id }));
    });
  }

  // A generator has no `tail`, and a load no `head`.
  addEdge(fields) {
    const edge = {
      ...fields,
      tail: this.nodes.get(fields.from),
      head: this.nodes.get(fields.to),
      facts: [],
    };
    edge.isOut =
      [edge, edge.tail, edge.head].some((part) => part?.out_of_service) || failureOf(edge) === 1;
    edge.style = edge.isOut ? "out" : "plain";
    const key = JSON.stringify([edge.from, edge.to].sort());
    if (!this.bundles.has(key)) this.bundles.set(key, []);
    edge.bundle = this.bundles.get(key);
    edge.lane = edge.bundle.push(edge) - 1;
    this.allEdges.push(edge);
    return edge;
  }

  markNode(id, fields) {
    return Object.assign(this.nodes.get(id) ?? { id, facts: [] }, fields);
  }

  // Names and values for the tooltip.
  describe(item) {
    const facts = [];
    if (item.isNode) facts.push(["Node", item.role ?? ""]);
    else if (!item.tail) facts.push(["Generator at", nameOf(item.head)]);
    else if (!item.head) facts.push(["Load at", nameOf(item.tail)]);
    else
      facts.push([
        item.undirected ? "Between" : "From",
        `${nameOf(item.tail)} ${item.undirected ? "and" : "to"} ${nameOf(item.head)}`,
      ]);
    if (item.capacity !== undefined) facts.push(["Capacity", amountText(item.capacity, this.unit)]);
    if (failureOf(item) !== undefined)
      facts.push(["Failure probability", digitsText(failureOf(item))]);
    if (item.isOut || item.out_of_service) facts.push(["Out of service", ""]);
    return [...facts, ...item.facts];
  }

  // Exact matches of an id or a label, or else every name that holds the text.
  find(text) {
    const wanted = text.trim().toLowerCase();
    if (!wanted) return [];
    const all = [...this.nodes.values(), ...this.allEdges];
    const exact = all.filter((item) =>
      [item.id, item.label].some((name) => name?.toLowerCase() === wanted),
    );
    return exact.length ? exact : all.filter((item) => nameOf(item).toLowerCase().includes(wanted));
  }
}
