#include "core/formats/write.h"

#include <algorithm>
#include <functional>
#include <map>
#include <pugixml.hpp>
#include <set>
#include <sstream>

#include "core/formats/import.h"
#include "core/formats/tables/csv.h"
#include "core/formats/tables/fields.h"
#include "core/formats/text.h"
#include "core/network/network.h"

namespace sureflow {
namespace {

constexpr Needs kNoNeeds{.flow = false, .probabilities = false};

// Numbers with semicolons between: text to GraphML, but no name that a spreadsheet must keep.
constexpr std::string_view kNumberList = "numbers";

// One attribute of every element, as text. An empty cell is one that is not given.
struct Attribute {
  Field field;
  std::string_view type;           // As GraphML names it, or kNumberList.
  std::vector<std::string> cells;  // Up to the last that is not empty.

  bool used() const { return !cells.empty(); }
  std::string_view operator[](size_t row) const {
    return row < cells.size() ? std::string_view(cells[row]) : "";
  }
};

std::string Cell(std::optional<double> number) { return number ? Decimal(*number) : ""; }
std::string Cell(bool flag) { return flag ? "true" : ""; }

std::string UnlessZero(double number) { return number == 0 ? "" : Decimal(number); }

// Whichever of the two forms reads back to the same pair of doubles.
bool AsFailure(const Chance& chance) { return Chance::Working(chance.up) != chance; }

template <typename Spec>
class Attributes {
 public:
  explicit Attributes(const std::vector<Spec>& elements) : elements_(elements) {}

  void Add(Field field, std::string_view type,
           const std::function<std::string(const Spec&)>& cell) {
    Attribute& attribute = list.emplace_back(Attribute{field, type});
    for (size_t row = 0; row < elements_.size(); ++row) {
      std::string text = cell(elements_[row]);
      if (text.empty()) continue;
      attribute.cells.resize(row);
      attribute.cells.push_back(std::move(text));
    }
  }
  void AddFigures() {
    Add(Field::kCapacity, "double", [](const Spec& e) { return Cell(e.capacity); });
    Add(Field::kProbability, "double", [](const Spec& e) {
      return e.chance && !AsFailure(*e.chance) ? Decimal(e.chance->up) : "";
    });
  }
  void AddTheRest() {
    Add(Field::kFailureProbability, "double", [](const Spec& e) {
      return e.chance && AsFailure(*e.chance) ? Decimal(e.chance->down) : "";
    });
    Add(Field::kLabel, "string", [](const Spec& e) { return e.label; });
    Add(Field::kKind, "string", [](const Spec& e) { return KindName(e.kind); });
    Add(Field::kOutOfService, "boolean", [](const Spec& e) { return Cell(e.out_of_service); });
  }
  void AddGroups(const std::vector<GroupSpec>& groups,
                 std::vector<std::string> GroupSpec::* members) {
    std::map<std::string_view, std::vector<const GroupSpec*>> groups_of;
    for (const GroupSpec& group : groups) {
      for (const std::string& id : group.*members) groups_of[id].push_back(&group);
    }
    for (auto& [id, own] : groups_of) std::ranges::sort(own, {}, &GroupSpec::id);
    const auto joined = [&](const Spec& element, const auto& text_of) {
      std::vector<std::string> texts;
      if (const auto own = groups_of.find(element.id); own != groups_of.end()) {
        for (const GroupSpec* group : own->second) texts.push_back(text_of(*group));
      }
      return Join(texts, ";");
    };
    Add(Field::kGroup, "string",
        [&](const Spec& e) { return joined(e, [](const GroupSpec& group) { return group.id; }); });
    Add(Field::kGroupFailureProbability, kNumberList, [&](const Spec& e) {
      return joined(e, [](const GroupSpec& g) { return g.chance ? Decimal(g.chance->down) : ""; });
    });
  }

  std::vector<Attribute> list;

 private:
  const std::vector<Spec>& elements_;
};

// The first kUsualEdgeColumns are always written to CSV, and the others where they are used.
constexpr size_t kUsualEdgeColumns = 6;
std::vector<Attribute> OfEdges(const NetworkSpec& spec) {
  Attributes<EdgeSpec> all(spec.edges);
  all.Add(Field::kId, "string", [](const EdgeSpec& e) { return e.id; });
  all.Add(Field::kFrom, "string", [](const EdgeSpec& e) { return e.from; });
  all.Add(Field::kTo, "string", [](const EdgeSpec& e) { return e.to; });
  all.AddFigures();
  all.Add(Field::kDirected, "boolean",
          [](const EdgeSpec& e) { return e.directed ? "true" : "false"; });
  all.AddTheRest();
  all.Add(Field::kCost, "double", [](const EdgeSpec& e) { return Cell(e.cost); });
  all.Add(Field::kReactance, "double", [](const EdgeSpec& e) { return Cell(e.reactance); });
  all.Add(Field::kPhaseShift, "double",
          [](const EdgeSpec& e) { return UnlessZero(e.phase_shift); });
  all.Add(Field::kEmergencyCapacity, "double",
          [](const EdgeSpec& e) { return Cell(e.emergency_capacity); });
  all.Add(Field::kScheduled, "double", [](const EdgeSpec& e) { return Cell(e.scheduled); });
  all.Add(Field::kMinimum, "double", [](const EdgeSpec& e) { return UnlessZero(e.minimum); });
  std::set<std::string_view> unmarked;  // Reference buses whose first generator is yet to come.
  for (const NodeSpec& node : spec.nodes) {
    if (node.reference) unmarked.insert(node.id);
  }
  all.Add(Field::kReference, "boolean", [&](const EdgeSpec& e) {
    return Cell(e.kind == EdgeKind::kGenerator && e.from == kGenerationNode &&
                unmarked.erase(e.to) > 0);
  });
  all.Add(Field::kDelay, "double", [](const EdgeSpec& e) { return Cell(e.delay); });
  all.AddGroups(spec.groups, &GroupSpec::edges);
  all.Add(Field::kPartialStates, "string", [](const EdgeSpec& e) {
    std::vector<std::string> states;
    for (const StateSpec& state : e.states) {
      states.push_back(Decimal(state.capacity) + ":" + Decimal(state.probability));
    }
    return Join(states, ";");
  });
  return std::move(all.list);
}

std::vector<Attribute> OfNodes(const NetworkSpec& spec) {
  Attributes<NodeSpec> all(spec.nodes);
  all.Add(Field::kNode, "string", [](const NodeSpec& n) { return n.id; });
  all.AddFigures();
  all.AddTheRest();
  for (const Field field : {Field::kX, Field::kY, Field::kLongitude, Field::kLatitude}) {
    all.Add(field, "double", [field](const NodeSpec& n) -> std::string {
      if (!n.position || n.position->geographic != (field >= Field::kLongitude)) return "";
      return Decimal(field == Field::kX || field == Field::kLongitude ? n.position->x
                                                                      : n.position->y);
    });
  }
  all.Add(Field::kNoTransit, "boolean", [](const NodeSpec& n) { return Cell(n.no_transit); });
  const std::set<std::string> sources(spec.sources.begin(), spec.sources.end());
  const std::set<std::string> sinks(spec.sinks.begin(), spec.sinks.end());
  all.Add(Field::kRole, "string", [&](const NodeSpec& n) {
    return sources.contains(n.id) ? "source" : sinks.contains(n.id) ? "sink" : "";
  });
  all.Add(Field::kReference, "boolean", [](const NodeSpec& n) { return Cell(n.reference); });
  all.Add(Field::kShunt, "double", [](const NodeSpec& n) { return UnlessZero(n.shunt); });
  all.AddGroups(spec.groups, &GroupSpec::nodes);
  return std::move(all.list);
}

std::string AsCsv(std::vector<Attribute> columns, size_t usual) {
  columns.erase(
      std::remove_if(columns.begin() + usual, columns.end(), std::not_fn(&Attribute::used)),
      columns.end());
  std::string text;
  for (const Attribute& column : columns) text += FieldName(column.field) + ',';
  text.back() = '\n';
  for (size_t row = 0; row < columns[0].cells.size(); ++row) {
    for (const Attribute& column : columns) {
      text += column.type == "string" ? NameToCell(column[row])
                                      : internal::QuotedCell(column[row], ";");
      text += ',';
    }
    text.back() = '\n';
  }
  // Without the mark, spreadsheets read UTF-8 in the machine's legacy code page.
  return std::ranges::all_of(text, IsAscii) ? text : "\ufeff" + text;
}

// Elements are matched by id, which is the first attribute.
void CompareElements(const std::vector<Attribute>& before, const std::vector<Attribute>& after,
                     const std::string& element, std::vector<std::string>& losses) {
  std::map<std::string_view, size_t> row_of;
  for (const std::string& id : after[0].cells) row_of.emplace(id, row_of.size());
  Tally missing;
  std::vector<Tally> changed(before.size());
  for (size_t row = 0; row < before[0].cells.size(); ++row) {
    const std::string& id = before[0].cells[row];
    const auto match = row_of.find(id);
    if (match == row_of.end()) missing.Add(id);
    for (size_t i = 1; match != row_of.end() && i < before.size(); ++i) {
      if (before[i][row] != after[i][match->second]) changed[i].Add(id);
    }
  }
  if (missing) losses.push_back(missing.Of(element));
  for (size_t i = 1; i < before.size(); ++i) {
    if (changed[i])
      losses.push_back(Quoted(FieldName(before[i].field)) + " of " + changed[i].Of(element));
  }
}

absl::StatusOr<Written> WithLosses(const NetworkSpec& spec, Written written, Format format) {
  ImportOptions options{.format = format};
  if (!written.node_table.empty())
    options.nodes = {.name = "the node table", .bytes = written.node_table};
  auto imported = Import({{.name = "the output", .bytes = written.text}}, options,
                         Budget().WithMemory(SIZE_MAX));
  const auto network =
      imported.ok() ? Network::Create(std::move(imported->spec), kNoNeeds) : imported.status();
  if (!network.ok()) {
    return BadInput("%s cannot hold this network (%s); write JSON", FormatName(format),
                    network.status().message());
  }
  const NetworkSpec& read = network->spec();
  std::vector<std::string>& losses = written.losses;
  CompareElements(OfEdges(spec), OfEdges(read), "edge", losses);
  CompareElements(OfNodes(spec), OfNodes(read), "node", losses);
  if (spec.name != read.name) losses.emplace_back("the network's name");
  if (spec.unit != read.unit) losses.push_back("the unit " + Quoted(spec.unit));
  if (spec.demand != read.demand || spec.demand_is_load != read.demand_is_load) {
    losses.emplace_back("the demand");
  }
  if (spec.electrical_faults != read.electrical_faults) {
    losses.emplace_back("the faults in its electrical data, which questions under DC will not see");
  }
  if (spec.assumptions != read.assumptions) losses.emplace_back("the list of assumptions");
  return written;
}

void AddData(pugi::xml_node owner, const std::string& key, const std::string& text) {
  if (text.empty()) return;
  pugi::xml_node data = owner.append_child("data");
  data.append_attribute("key") = key.c_str();
  data.text() = text.c_str();
}

void AddKey(pugi::xml_node root, const std::string& owner, const std::string& name,
            std::string_view type) {
  pugi::xml_node key = root.insert_child_before("key", root.last_child());
  key.append_attribute("id") = (owner + "_" + name).c_str();
  key.append_attribute("for") = owner.c_str();
  key.append_attribute("attr.name") = name.c_str();
  key.append_attribute("attr.type") = type == kNumberList ? "string" : std::string(type).c_str();
}

void AddElements(pugi::xml_node graph, const std::string& tag, std::vector<Attribute> attributes,
                 bool directed) {
  static const std::map<Field, const char*> kInTag = {{Field::kId, "id"},
                                                      {Field::kNode, "id"},
                                                      {Field::kFrom, "source"},
                                                      {Field::kTo, "target"},
                                                      {Field::kDirected, "directed"}};
  const size_t rows = attributes[0].cells.size();
  std::erase_if(attributes, std::not_fn(&Attribute::used));
  for (const Attribute& attribute : attributes) {
    if (!kInTag.contains(attribute.field))
      AddKey(graph.parent(), tag, FieldName(attribute.field), attribute.type);
  }
  for (size_t row = 0; row < rows; ++row) {
    pugi::xml_node element = graph.append_child(tag.c_str());
    for (const Attribute& attribute : attributes) {
      const Field field = attribute.field;
      const std::string cell(attribute[row]);
      if (!kInTag.contains(field)) {
        AddData(element, tag + "_" + FieldName(field),
                attribute.type == "double" && cell == "inf" ? "Infinity" : cell);
      } else if (field != Field::kDirected || (cell == "true") != directed) {
        element.append_attribute(kInTag.at(field)) = cell.c_str();
      }
    }
  }
}

}  // namespace

absl::StatusOr<Written> WriteCsv(const NetworkSpec& spec, bool with_node_table) {
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, Network::Create(spec, kNoNeeds));
  const NetworkSpec& whole = network.spec();
  return WithLosses(
      whole,
      {AsCsv(OfEdges(whole), kUsualEdgeColumns), with_node_table ? AsCsv(OfNodes(whole), 1) : ""},
      Format::kCsv);
}

absl::StatusOr<Written> WriteGraphml(const NetworkSpec& spec) {
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, Network::Create(spec, kNoNeeds));
  const NetworkSpec& whole = network.spec();
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("graphml");
  root.append_attribute("xmlns") = "http://graphml.graphdrawing.org/xmlns";
  pugi::xml_node graph = root.append_child("graph");
  const bool directed = std::ranges::all_of(whole.edges, &EdgeSpec::directed);
  graph.append_attribute("edgedefault") = directed ? "directed" : "undirected";
  const std::pair<std::string, std::string> facts[] = {
      {"name", whole.name},
      {"sureflow.unit", whole.unit},
      {"sureflow.demand", Cell(whole.demand)},
      {"sureflow.demand_is_load", Cell(whole.demand_is_load)},
      {"sureflow.electrical_faults", Join(whole.electrical_faults, "\n")},
      {"sureflow.assumptions", Join(whole.assumptions, "\n")}};
  for (const auto& [name, text] : facts) {
    if (!text.empty()) AddKey(root, "graph", name, "string");
    AddData(graph, "graph_" + name, text);
  }
  AddElements(graph, "node", OfNodes(whole), directed);
  AddElements(graph, "edge", OfEdges(whole), directed);
  std::ostringstream text;
  document.save(text, "  ");
  return WithLosses(whole, {std::move(text).str()}, Format::kGraphml);
}

}  // namespace sureflow
