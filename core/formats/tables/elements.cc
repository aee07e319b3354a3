#include "core/formats/tables/elements.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "core/formats/tables/electrical.h"
#include "core/formats/tables/groups.h"
#include "core/formats/tables/states.h"
#include "core/formats/tables/typed_number.h"
#include "core/formats/tables/units.h"
#include "core/formats/text.h"
#include "core/network/names.h"

namespace sureflow {
namespace {

using internal::Joined;

std::vector<Field> CommonAttributes() {
  return Joined(Joined({Field::kCapacity}, internal::ChanceFields()),
                {Field::kLabel, Field::kKind, Field::kInService, Field::kOutOfService,
                 Field::kGroup, Field::kGroupFailureProbability, Field::kGroupProbability});
}

template <typename Spec>
void ReadCommonAttributes(Table& table, int row, Spec& element) {
  if (const auto capacity = table.NonNegative(row, Field::kCapacity)) element.capacity = capacity;
  if (const auto chance = table.ChanceOf(row)) element.chance = chance;
  if (std::string label = table.Name(row, Field::kLabel); !label.empty()) {
    element.label = std::move(label);
  }
  if (table.Flag(row, Field::kInService) == false ||
      table.Flag(row, Field::kOutOfService) == true) {
    element.out_of_service = true;
  }
}

std::optional<Position> PositionOf(Table& table, int row, Field x, Field y) {
  std::optional<double> values[] = {table.Number(row, x), table.Number(row, y)};
  if (!values[0] && !values[1]) return std::nullopt;
  const bool geographic = x == Field::kLongitude;
  for (const int i : {0, 1}) {
    if (!values[i]) table.Fail(row, i == 0 ? y : x, "give both coordinates or neither");
    const auto unit = internal::UnitNamed(table.unit(i == 0 ? x : y));
    if (geographic && unit && unit->measure == internal::Measure::kAngle)
      *values[i] *= unit->factor;
    if (!(std::abs(*values[i]) <= (!geographic ? 1e300 : i == 0 ? 360 : 90))) {
      table.Fail(row, i == 0 ? x : y, geographic ? "give degrees" : "use a finite number");
    }
  }
  return Position{*values[0], *values[1], geographic};
}

// The edge's direction, if the row gives it. Gephi has it in a column called Type.
std::optional<bool> IsDirected(const Table& table, int row) {
  const std::optional<bool> directed = table.Flag(row, Field::kDirected);
  const std::optional<bool> undirected = table.Flag(row, Field::kUndirected);
  if (directed && directed == undirected) {
    table.Fail(row, Field::kUndirected, "that contradicts the column \"directed\"; keep one");
  }
  if (directed || undirected) return directed ? *directed : !*undirected;
  const std::string type = KeyOf(table.Text(row, Field::kType));
  return IsOneOf(type, "directed undirected") ? std::optional(type == "directed") : std::nullopt;
}

// In a table without a header, a row such as a,b or u,v passes for one.
void RefuseFalseHeader(const Table& table, int row, const EdgeSpec& edge, Reading& reading) {
  const Column& from = table.column(Field::kFrom);
  const Column& to = table.column(Field::kTo);
  if (!from.loose && !to.loose) return;
  for (const std::string* name : {&edge.from, &edge.to}) {
    if (*name != from.heading && *name != to.heading) continue;
    reading.Fail(table.line(row),
                 "%s is both a node and a heading, so the table may have no header; start it with "
                 "the row from,to",
                 Quoted(*name));
  }
}

TableShape EdgeShape(bool candidates) {
  return {.wanted = Joined({Field::kId, Field::kFrom, Field::kTo, Field::kDirected,
                            Field::kUndirected, Field::kType},
                           EdgeAttributes()),
          .suffices = [](const Columns& c) { return c.Has(Field::kFrom) && c.Has(Field::kTo); },
          .needs = "the columns \"from\" and \"to\"",
          .flag = candidates ? "`candidates.columns`" : "`columns`",
          .sheets = candidates ? "candidates" : "edges network grid lines branches links"};
}

TableShape NodeShape() {
  return {.wanted = Joined({Field::kNode}, NodeAttributes()),
          .suffices = [](const Columns& c) { return c.Has(Field::kNode); },
          .needs = "the column \"id\"",
          .flag = "`nodes.columns`",
          .sheets = "nodes buses substations stations sites"};
}

// A candidate's cost is that of the whole edge.
void RefuseCostPerAmount(const Table& table) {
  const std::string unit = Lower(table.unit(Field::kCost));
  for (const std::string bar : {"/", "per "}) {
    const size_t at = unit.find(bar);
    if (at == std::string::npos || internal::UnitNamed("1/" + unit.substr(at + bar.size())))
      continue;
    table.Fail(0, Field::kCost,
               "its unit " + Quoted(table.unit(Field::kCost)) +
                   " cannot be converted; give what "
                   "the whole edge costs");
  }
}

// The node that each row names, by id or label. Those that the network lacks are added.
std::vector<size_t> NodesOfRows(const Table& table, NetworkSpec& spec, Reading& reading,
                                Tally& unknown) {
  internal::Names names(spec);
  std::vector<size_t> nodes;
  std::vector<NodeSpec> added;
  absl::flat_hash_map<std::string, size_t> index_of_added;
  for (int row = 0; row < table.rows(); ++row) {
    reading.Poll();
    const std::string name = table.Name(row, Field::kNode);
    if (name.empty()) table.Fail(row, Field::kNode, "name the node, or remove the row");
    const auto matches = names.Find(name, internal::Named::kNode, reading.file().name);
    if (matches.size() > 1) {
      reading.Fail(table.line(row), "%s", names.Node(name, "the row").status().message());
    }
    if (matches.empty() &&
        index_of_added.try_emplace(name, spec.nodes.size() + added.size()).second) {
      unknown.Add(name);
      added.push_back({.id = name});
    }
    nodes.push_back(matches.empty() ? index_of_added[name] : matches[0].index);
  }
  for (const std::string& warning : names.warnings()) reading.Warn("%s", warning);
  for (NodeSpec& node : added) reading.AddNode(spec, 0, std::move(node));
  return nodes;
}

}  // namespace

std::vector<Field> EdgeAttributes() {
  return Joined(Joined(CommonAttributes(), {Field::kCost, Field::kPartialStates}),
                internal::ElectricalEdgeFields());
}

std::vector<Field> NodeAttributes() {
  return Joined(
      Joined(CommonAttributes(), internal::ElectricalNodeFields()),
      {Field::kX, Field::kY, Field::kLongitude, Field::kLatitude, Field::kNoTransit, Field::kRole});
}

void ReadAttributes(Table& table, int row, EdgeSpec& edge) {
  ReadCommonAttributes(table, row, edge);
  edge.cost = table.NonNegative(row, Field::kCost);
  edge.states = internal::StatesInCell(table, row);
  // Other programs have kinds of their own, such as "cable": those are ordinary edges.
  edge.kind = EdgeKindNamed(table.Text(row, Field::kKind)).value_or(EdgeKind::kOrdinary);
  if (const auto type = EdgeKindNamed(table.Text(row, Field::kType));
      edge.kind == EdgeKind::kOrdinary &&
      (type == EdgeKind::kLine || type == EdgeKind::kTransformer)) {
    edge.kind = *type;
  }
}

void ReadAttributes(Table& table, int row, NodeSpec& node) {
  ReadCommonAttributes(table, row, node);
  if (const auto at = PositionOf(table, row, Field::kX, Field::kY)) node.position = at;
  if (const auto at = PositionOf(table, row, Field::kLongitude, Field::kLatitude)) {
    node.position = at;
  }
  node.no_transit = table.Flag(row, Field::kNoTransit).value_or(node.no_transit);
  if (const std::string_view kind = table.Text(row, Field::kKind); !kind.empty()) {
    node.kind = NodeKindNamed(kind).value_or(node.kind);
  }
}

void ReadRole(const Table& table, int row, const std::string& id, NetworkSpec& spec) {
  const std::string role = KeyOf(table.Text(row, Field::kRole));
  if (role == "source") spec.sources.push_back(id);
  if (role == "sink") spec.sinks.push_back(id);
}

std::string CapacityUnit(const Table& table) {
  const std::string& unit = table.unit(Field::kCapacity);
  if (KeyOf(table.column(Field::kCapacity).heading) == "linkspeedraw") return "bit/s";
  for (const char* usual : {"MW", "kW", "GW", "MVA", "kVA", "Mbps", "Gbps"}) {
    if (unit == Lower(usual)) return usual;
  }
  return unit;
}

void ListAllNodes(NetworkSpec& spec, Reading& reading) {
  absl::flat_hash_set<std::string> listed;
  for (const NodeSpec& node : spec.nodes) listed.insert(node.id);
  for (const EdgeSpec& edge : spec.edges) {
    reading.Poll();
    for (const std::string* name : {&edge.from, &edge.to}) {
      if (listed.insert(*name).second) reading.AddNode(spec, 0, {.id = *name});
    }
  }
}

NetworkSpec ReadEdgeTable(std::string_view text, Reading& reading) {
  const bool candidates = reading.options().candidates;
  const TableShape shape = EdgeShape(candidates);
  Table table = Table::FromText(text, shape, reading);
  if (table.rows() == 0) reading.Fail(0, "the table has a header but no edges");
  NetworkSpec spec;
  spec.edges.reserve(std::min(table.rows(), 1 << 20));
  absl::flat_hash_map<std::string, int> line_of(table.rows());
  Tally undeclared;
  for (int row = 0; row < table.rows(); ++row) {
    EdgeSpec edge{.id = table.Name(row, Field::kId),
                  .from = table.Name(row, Field::kFrom),
                  .to = table.Name(row, Field::kTo)};
    if (edge.from.empty() || edge.to.empty()) {
      table.Fail(row, edge.from.empty() ? Field::kFrom : Field::kTo,
                 row == 0 ? "name the node at that end or, if this row holds units, move them into "
                            "the headings, as in Rating (MW)"
                          : "name the node at that end, or remove the row");
    }
    if (edge.id.empty()) edge.id = (candidates ? "new" : "e") + std::to_string(row + 1);
    if (const auto [first, added] = line_of.try_emplace(edge.id, table.line(row)); !added) {
      reading.Fail(table.line(row),
                   "the id %s is that of line %d too; give each edge its own, or have them "
                   "numbered with %s id=",
                   Quoted(edge.id), first->second, shape.flag);
    }
    RefuseFalseHeader(table, row, edge, reading);
    const std::optional<bool> directed = IsDirected(table, row);
    if (!directed) undeclared.Add(edge.id);
    edge.directed = directed.value_or(!candidates);
    ReadAttributes(table, row, edge);
    reading.AddEdge(spec, table.line(row), std::move(edge));
  }
  if (undeclared && !candidates && !reading.options().undirected) {
    reading.Assume("%s taken as directed; set `undirected` or fill a \"directed\" column if not",
                   undeclared.count() == table.rows() ? "edges are" : undeclared.Of("edge"));
  }
  spec.unit = CapacityUnit(table);
  if (candidates) RefuseCostPerAmount(table);
  internal::CompleteEdges(table, spec, reading);
  return spec;
}

void ReadNodeTable(std::string_view text, Reading& reading, NetworkSpec& spec) {
  Table table = Table::FromText(text, NodeShape(), reading);
  // A network whose file lists no nodes takes their order from the table.
  const Format format = reading.report().format;
  const bool reorder = spec.nodes.empty() || format == Format::kCsv || format == Format::kXlsx;
  ListAllNodes(spec, reading);
  Tally unknown;
  std::vector<size_t> order = NodesOfRows(table, spec, reading, unknown);
  std::vector<int> line_of(spec.nodes.size());
  NetworkSpec roles;
  for (int row = 0; row < table.rows(); ++row) {
    reading.Poll();
    if (const int first = std::exchange(line_of[order[row]], table.line(row))) {
      table.Fail(row, Field::kNode, absl::StrFormat("line %d has it too; keep one row", first));
    }
    ReadAttributes(table, row, spec.nodes[order[row]]);
    ReadRole(table, row, spec.nodes[order[row]].id, roles);
  }
  if (!roles.sources.empty()) spec.sources = roles.sources;
  if (!roles.sinks.empty()) spec.sinks = roles.sinks;
  internal::CompleteNodes(table, order, spec, reading);
  if (unknown) {
    reading.Warn("%s: no edge touches %s; check the spelling", reading.file().name,
                 unknown.Of("node"));
  }
  if (!reorder) return;
  for (size_t i = 0; i < line_of.size(); ++i) {
    if (line_of[i] == 0) order.push_back(i);
  }
  std::vector<NodeSpec> nodes;
  for (const size_t i : order) nodes.push_back(std::move(spec.nodes[i]));
  spec.nodes = std::move(nodes);
}

namespace internal {

std::vector<Field> Joined(std::vector<Field> fields, const std::vector<Field>& more) {
  fields.insert(fields.end(), more.begin(), more.end());
  return fields;
}

std::vector<Field> ChanceFields() {
  return {Field::kProbability, Field::kFailureProbability, Field::kOutageRate, Field::kRepairTime,
          Field::kMttf};
}

bool GivesChance(const Columns& columns) {
  return columns.Has(Field::kProbability) || columns.Has(Field::kFailureProbability) ||
         columns.Has(Field::kOutageRate) || columns.Has(Field::kMttf);
}

SheetWanted EdgeSheet(Reading& reading) {
  return SheetFor(EdgeShape(reading.options().candidates), reading);
}

SheetWanted NodeSheet(Reading& reading) { return SheetFor(NodeShape(), reading); }

void CompleteEdges(Table& table, NetworkSpec& spec, Reading& reading) {
  ElectricalReader electrical(table, spec, reading);
  GroupCollector groups(spec, reading);
  for (int row = 0; row < table.rows(); ++row) {
    reading.Poll();
    electrical.Read(row, spec.edges[row]);
    groups.AddColumns(table, row, Named::kEdge, spec.edges[row].id);
  }
  electrical.MarkReferenceBuses();
}

void CompleteNodes(Table& table, const std::vector<size_t>& node_of_row, NetworkSpec& spec,
                   Reading& reading) {
  ElectricalReader electrical(table, spec, reading);
  GroupCollector groups(spec, reading);
  for (int row = 0; row < table.rows(); ++row) {
    reading.Poll();
    NodeSpec& node = spec.nodes[node_of_row[row]];
    if (!IsNoValue(table.Text(row, Field::kCapacity))) {
      node.capacity = Rescaled(*node.capacity, table.FactorTo(spec.unit, row, Field::kCapacity));
    }
    electrical.Read(row, node);
    groups.AddColumns(table, row, Named::kNode, node.id);
  }
}

}  // namespace internal

}  // namespace sureflow
