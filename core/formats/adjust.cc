#include "core/formats/adjust.h"

#include <algorithm>
#include <unordered_map>

#include "core/formats/decode.h"
#include "core/formats/tables/elements.h"
#include "core/formats/tables/groups.h"
#include "core/formats/tables/outages.h"
#include "core/formats/tables/states.h"
#include "core/formats/tables/units.h"
#include "core/formats/text.h"
#include "core/network/names.h"

namespace sureflow {
namespace {

// A plain table with the nodes GEN and LOAD is a grid, as Network::Create also finds.
void RecogniseGrid(NetworkSpec& spec, bool undirected) {
  bool generation = false;
  bool load = false;
  for (const EdgeSpec& edge : spec.edges) {
    const bool outward = edge.from == kGenerationNode || edge.to == kLoadNode;
    if (edge.to == kGenerationNode || edge.from == kLoadNode) return;
    if (outward && !edge.directed && !undirected) return;
    generation |= edge.from == kGenerationNode;
    load |= edge.to == kLoadNode;
  }
  if (!generation || !load) return;
  for (EdgeSpec& edge : spec.edges) {
    if (edge.kind != EdgeKind::kOrdinary) continue;
    if (edge.to == kLoadNode) edge.kind = EdgeKind::kLoad;
    if (edge.from == kGenerationNode) edge.kind = EdgeKind::kGenerator;
  }
}

void MakeUndirected(NetworkSpec& spec, Reading& reading) {
  int changed = 0;
  for (EdgeSpec& edge : spec.edges) {
    if (edge.kind == EdgeKind::kGenerator || edge.kind == EdgeKind::kLoad ||
        edge.kind == EdgeKind::kDcLink) {
      continue;
    }
    changed += std::exchange(edge.directed, false);
  }
  reading.Note("`undirected` changed %s", Counted(changed, "edge"));
}

void FillCapacities(NetworkSpec& spec, double capacity, Reading& reading) {
  if (!(capacity >= 0)) {
    reading.Fail(0, "`capacity` is %s; use 0 or more, or inf for unlimited", Decimal(capacity));
  }
  int filled = 0;
  for (EdgeSpec& edge : spec.edges) {
    if (edge.capacity) continue;
    edge.capacity = capacity;
    ++filled;
  }
  if (filled == 0) {
    reading.Warn("`capacity` changed nothing, since every edge has a capacity or is unlimited");
  } else {
    reading.Assume("capacity %s for %s with none", Decimal(capacity), Counted(filled, "edge"));
  }
}

// Gives each device that has no chance the one that `chance_of` its kind returns, if any, and
// counts them. A device with several edges fails through its star node, not through each edge.
template <typename ChanceOfKind>
int FillChances(NetworkSpec& spec, ChanceOfKind chance_of) {
  std::unordered_map<std::string_view, NodeSpec*> stars;
  for (NodeSpec& node : spec.nodes) {
    if (node.kind == NodeKind::kStar) stars[node.id] = &node;
  }
  int filled = 0;
  for (EdgeSpec& edge : spec.edges) {
    if (edge.chance || edge.kind == EdgeKind::kLoad) continue;
    auto star = stars.find(edge.to);
    if (star == stars.end()) star = stars.find(edge.from);
    std::optional<Chance>& device = star == stars.end() ? edge.chance : star->second->chance;
    if (!device) {
      device = chance_of(edge.kind);
      filled += device && !edge.out_of_service;
    }
    if (device && !edge.chance) edge.chance = Chance();
  }
  return filled;
}

void ApplyProfile(NetworkSpec& spec, const std::string& profile, Reading& reading) {
  if (profile != "ieee-rts") {
    reading.Fail(0, "the outage profile %s is unknown; use ieee-rts", Quoted(profile));
  }
  const bool is_grid = std::ranges::any_of(
      spec.edges, [](const EdgeSpec& edge) { return edge.kind != EdgeKind::kOrdinary; });
  const int filled = FillChances(spec, [](EdgeKind kind) {
    return Chance::Working(kind == EdgeKind::kGenerator     ? 0.96
                           : kind == EdgeKind::kTransformer ? 0.99825
                           : kind == EdgeKind::kSwitch      ? 1
                                                            : 0.9995);
  });
  if (filled == 0) {
    reading.Warn("the profile ieee-rts changed nothing, since every edge has a probability");
    return;
  }
  reading.Assume(
      "outage profile ieee-rts for %s: lines 0.9995, transformers 0.99825, generators 0.96; these "
      "are typical figures, not this grid's own%s",
      Counted(filled, "element"), is_grid ? "" : " (every edge is taken as a line)");
}

void ApplyProbability(NetworkSpec& spec, double probability, Reading& reading) {
  const Chance chance = Chance::Working(probability);
  if (!chance.valid()) {
    reading.Fail(0, "`probability` is %s; use a value in [0, 1]", Decimal(probability));
  }
  const int filled = FillChances(spec, [&](EdgeKind) { return chance; });
  if (filled == 0) {
    reading.Warn("`probability` changed nothing, since every edge has a probability");
  } else {
    reading.Assume("probability %s for %s with none", Decimal(probability),
                   Counted(filled, "element"));
  }
}

void ConvertCapacities(NetworkSpec& spec, const std::string& unit, Reading& reading) {
  const std::optional<double> factor = internal::FactorBetween(spec.unit, unit);
  if (!factor) {
    reading.Fail(0, "capacities are in %s, and those of the network in %s; use one unit",
                 Quoted(spec.unit), Quoted(unit));
  }
  const auto convert = [&](std::optional<double>& value) {
    if (value) value = internal::Rescaled(*value, *factor);
  };
  for (NodeSpec& node : spec.nodes) {
    convert(node.capacity);
    node.shunt = internal::Rescaled(node.shunt, *factor);
  }
  for (EdgeSpec& edge : spec.edges) {
    for (auto* value : {&edge.capacity, &edge.emergency_capacity, &edge.scheduled}) convert(*value);
    edge.minimum = internal::Rescaled(edge.minimum, *factor);
    for (StateSpec& state : edge.states)
      state.capacity = internal::Rescaled(state.capacity, *factor);
  }
  convert(spec.demand);
  spec.unit = unit;
}

// A group stands for all its members.
void TakeOut(NetworkSpec& spec, const std::vector<std::string>& typed, Reading& reading) {
  using internal::Named;
  constexpr size_t kMostNamed = 20;
  ListAllNodes(spec, reading);
  internal::Names names(spec);
  const auto take_out = [&](const std::string& name, int kinds) {
    reading.Poll();
    const absl::StatusOr<Named> found = names.One(name, kinds, "`without`");
    if (!found.ok()) reading.Fail(0, "%s", found.status().message());
    if (found->kind == Named::kEdge) spec.edges[found->index].out_of_service = true;
    if (found->kind == Named::kNode) spec.nodes[found->index].out_of_service = true;
    return *found;
  };
  std::vector<std::string> named;
  for (const std::string& name : typed) {
    const Named found = take_out(name, Named::kEdge | Named::kNode | Named::kGroup);
    if (found.kind == Named::kGroup) {
      for (const std::string& id : spec.groups[found.index].edges) take_out(id, Named::kEdge);
      for (const std::string& id : spec.groups[found.index].nodes) take_out(id, Named::kNode);
    }
    const std::string id = names.IdOf(found);
    if (named.size() < kMostNamed)
      named.push_back(name.ends_with(":" + id) || name == id ? name : id + " (" + name + ")");
  }
  if (typed.size() > kMostNamed) named.emplace_back("and more");
  for (const std::string& warning : names.warnings()) reading.Warn("%s", warning);
  reading.Assume("out of service now: %s", Join(named));
}

// Labels become ids. A name that means nothing is left for the question that needs terminals.
void SetTerminals(NetworkSpec& spec, Reading& reading) {
  internal::Names names(spec);
  const auto set = [&](const std::vector<std::string>& typed, const char* what,
                       std::vector<std::string>& terminals) {
    if (typed.empty()) return;
    terminals = typed;
    for (std::string& name : terminals) {
      reading.Poll();
      const auto matches = names.Find(name, internal::Named::kNode, what);
      if (matches.size() == 1) name = names.IdOf(matches[0]);
    }
  };
  const auto has_label = [](const NodeSpec& node) { return !node.label.empty(); };
  if (std::ranges::any_of(spec.nodes, has_label)) ListAllNodes(spec, reading);
  set(reading.options().sources, "`sources`", spec.sources);
  set(reading.options().sinks, "`sinks`", spec.sinks);
  for (const std::string& warning : names.warnings()) reading.Warn("%s", warning);
}

}  // namespace

void Adjust(NetworkSpec& spec, Reading& reading) {
  const ImportOptions& options = reading.options();
  if (!options.unit.empty() && !spec.unit.empty()) ConvertCapacities(spec, options.unit, reading);
  std::vector<std::string> meant_groups;
  if (reading.report().format == Format::kJson) {
    for (const GroupSpec& group : spec.groups) meant_groups.push_back(group.id);
  }
  if (options.nodes) {
    Reading table = reading.Of(*options.nodes);
    ReadNodeTable(internal::DecodeSheet(table, internal::NodeSheet(table)), table, spec);
  }
  RecogniseGrid(spec, options.undirected);
  if (options.undirected) MakeUndirected(spec, reading);
  if (options.capacity) FillCapacities(spec, *options.capacity, reading);
  for (std::string& id : internal::ReadGroupTables(options.groups, reading, spec)) {
    meant_groups.push_back(std::move(id));
  }
  std::vector<InputFile> outages = options.more_outages;
  if (options.outages) outages.insert(outages.begin(), *options.outages);
  internal::ReadOutageTables(outages, reading, spec);
  if (options.candidates && !spec.groups.empty()) {
    reading.Warn("%s: the column \"group\" is ignored, since new edges are in no group",
                 reading.file().name);
    spec.groups.clear();
  }
  internal::DropMereCategories(meant_groups, reading, spec);
  if (!options.outage_profile.empty()) ApplyProfile(spec, options.outage_profile, reading);
  if (options.probability) ApplyProbability(spec, *options.probability, reading);
  FillChances(spec, [](EdgeKind) { return std::nullopt; });
  internal::ReadStateTables(options.states, reading, spec);
  if (!options.without.empty()) TakeOut(spec, options.without, reading);
  if (!options.sources.empty() || !options.sinks.empty()) SetTerminals(spec, reading);
}

}  // namespace sureflow
