"""Says where the edges in an answer are."""

from collections.abc import Iterable

from sureflow import v1

GENERATION_NODE = "GEN"
LOAD_NODE = "LOAD"


class Names:
    """Of an empty network, it leaves ids as they are."""

    def __init__(self, network: v1.Network) -> None:
        self.network = network
        self.edges = {edge.id or f"e{i}": edge for i, edge in enumerate(network.edges, 1)}
        self.labels = {n.id: n.label for n in network.nodes if n.label and n.label != n.id}

    def node(self, node: str) -> str:
        """Such as `101 Abel`, or `20 "21"` where the label could pass for another id."""
        label = self.labels.get(node)
        if label is None:
            return node
        return f'{node} "{label}"' if label[0].isdigit() else f"{node} {label}"

    def edge(self, edge: str) -> str:
        """Such as "L1 (101 Abel - 102 Adams)", or for a generator "G1 (at 101 Abel)"."""
        if edge not in self.edges:
            return edge
        tail, head = getattr(self.edges[edge], "from"), self.edges[edge].to
        if tail == GENERATION_NODE or head == LOAD_NODE:
            return f"{edge} (at {self.node(tail if head == LOAD_NODE else head)})"
        return f"{edge} ({self.node(tail)} - {self.node(head)})"

    def outage(
        self, edges: Iterable[str], nodes: Iterable[str] = (), groups: Iterable[str] = ()
    ) -> str:
        named = [f"group {group}" for group in groups] + [f"node {self.node(n)}" for n in nodes]
        return " + ".join([*named, *map(self.edge, edges)])
