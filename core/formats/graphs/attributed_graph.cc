#include "core/formats/graphs/attributed_graph.h"

#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "core/formats/tables/elements.h"

namespace sureflow {
namespace {

Table Tabulate(const AttributedGraph::Items& list, const TableShape& shape, Reading& reading) {
  Table table(list.names, shape, 0, reading);
  for (const AttributedGraph::Item& item : list.items) {
    std::vector<std::string> cells = list.defaults;
    std::vector<bool> given(cells.size());
    for (const auto& [position, value] : item.values) {
      // An attribute that is given twice becomes a list, which no field takes for a number.
      if (!given[position]) cells[position].clear();
      cells[position] += given[position] ? "; " + value : value;
      given[position] = true;
    }
    table.AddRow(item.line, cells);
    reading.Hold(cells.size());
  }
  return table;
}

// Some writers give parallel edges the ids 0, 1 and so on, anew for each pair of nodes.
void RenumberUnlessDistinct(NetworkSpec& spec, Reading& reading) {
  absl::flat_hash_set<std::string> ids(spec.edges.size());
  bool distinct = true;
  for (size_t i = 0; distinct && i < spec.edges.size(); ++i) {
    reading.Poll();
    distinct = ids.insert(EdgeIdOf(spec.edges[i], i)).second;
  }
  if (!distinct)
    reading.Note("the file's edge ids are not distinct, so edges are numbered by position");
  for (size_t i = 0; i < spec.edges.size(); ++i) {
    if (!distinct) spec.edges[i].id.clear();
    spec.edges[i].id = EdgeIdOf(spec.edges[i], i);
  }
}

}  // namespace

AttributedGraph::Item& AttributedGraph::Items::Add(int line, Reading& reading) {
  reading.Limit(line, items.size() + 1, kMaxFileEdges, "elements");
  reading.Hold(sizeof(Item));
  return items.emplace_back(Item{.line = line});
}

int AttributedGraph::Items::Position(const std::string& name) {
  const auto [entry, added] = positions.try_emplace(name, names.size());
  if (added) {
    names.push_back(name);
    defaults.emplace_back();
  }
  return entry->second;
}

void AttributedGraph::Items::Set(Item& item, const std::string& name, std::string value,
                                 Reading& reading) {
  reading.Hold(sizeof item.values[0] + value.size());
  item.values.emplace_back(Position(name), std::move(value));
  reading.Limit(item.line, names.size(), kMaxHeadings, "different attributes");
}

NetworkSpec ToNetwork(const AttributedGraph& graph, Reading& reading) {
  if (graph.nodes.items.empty()) reading.Fail(0, "the graph has no nodes");
  NetworkSpec spec;
  spec.nodes.reserve(graph.nodes.items.size());
  spec.edges.reserve(graph.edges.items.size());
  const InputFile of_nodes{reading.file().name, {}, reading.options().node_attributes};
  Reading node_reading = reading.Of(of_nodes);
  Table nodes = Tabulate(graph.nodes, {.wanted = NodeAttributes(), .flag = "`node_attributes`"},
                         node_reading);
  reading.report().tables.back().file += ", nodes";
  absl::flat_hash_set<std::string_view> ids;
  for (int row = 0; row < nodes.rows(); ++row) {
    const AttributedGraph::Item& item = graph.nodes.items[row];
    if (item.id.empty()) reading.Fail(item.line, "this node has no id; give it one");
    if (!ids.insert(item.id).second) {
      reading.Fail(item.line, "an earlier node has the id %s too; give each its own",
                   Quoted(item.id));
    }
    NodeSpec node{.id = item.id};
    ReadAttributes(nodes, row, node);
    ReadRole(nodes, row, item.id, spec);
    reading.AddNode(spec, item.line, std::move(node));
  }
  Table edges = Tabulate(graph.edges, {.wanted = EdgeAttributes(), .flag = "`columns`"}, reading);
  reading.report().tables.back().file += ", edges";
  for (int row = 0; row < edges.rows(); ++row) {
    const AttributedGraph::Item& item = graph.edges.items[row];
    for (const std::string* end : {&item.from, &item.to}) {
      if (ids.contains(*end)) continue;
      reading.Fail(item.line, "this edge's %s is %s, which is no node's id; add the node",
                   end == &item.from ? "source" : "target", Quoted(*end));
    }
    EdgeSpec edge{.id = item.id, .from = item.from, .to = item.to, .directed = item.directed};
    ReadAttributes(edges, row, edge);
    reading.AddEdge(spec, item.line, std::move(edge));
  }
  spec.unit = graph.unit.empty() ? CapacityUnit(edges) : graph.unit;
  RenumberUnlessDistinct(spec, reading);
  internal::CompleteEdges(edges, spec, reading);
  std::vector<size_t> node_of_row(spec.nodes.size());
  std::iota(node_of_row.begin(), node_of_row.end(), 0);
  internal::CompleteNodes(nodes, node_of_row, spec, node_reading);
  return spec;
}

}  // namespace sureflow
