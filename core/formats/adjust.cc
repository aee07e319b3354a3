#include "core/formats/adjust.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "core/formats/decode.h"
#include "core/formats/tables/elements.h"
#include "core/formats/tables/outages.h"
#include "core/formats/text.h"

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
  reading.Note("--undirected changed %s", Counted(changed, "edge"));
}

void FillCapacities(NetworkSpec& spec, double capacity, Reading& reading) {
  if (!(capacity >= 0)) {
    reading.Fail(0, "--capacity is %s; use 0 or more, or inf for unlimited", Decimal(capacity));
  }
  int filled = 0;
  for (EdgeSpec& edge : spec.edges) {
    if (edge.capacity) continue;
    edge.capacity = capacity;
    ++filled;
  }
  if (filled == 0) {
    reading.Warn("--capacity changed nothing, since every edge has a capacity or is unlimited");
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
    reading.Warn("--outages ieee-rts changed nothing, since every edge has a probability");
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
    reading.Fail(0, "--probability is %s; use a value in [0, 1]", Decimal(probability));
  }
  const int filled = FillChances(spec, [&](EdgeKind) { return chance; });
  if (filled == 0) {
    reading.Warn("--probability changed nothing, since every edge has a probability");
  } else {
    reading.Assume("probability %s for %s with none", Decimal(probability),
                   Counted(filled, "element"));
  }
}

// An id means an edge if there is one, and a node otherwise; "node:" before it means a node.
void TakeOut(NetworkSpec& spec, const std::vector<std::string>& ids, Reading& reading) {
  ListAllNodes(spec, reading);
  std::unordered_map<std::string, bool*> flag_of;
  for (size_t i = 0; i < spec.edges.size(); ++i) {
    flag_of.try_emplace(EdgeIdOf(spec.edges[i], i), &spec.edges[i].out_of_service);
  }
  std::unordered_set<std::string> shared;
  for (NodeSpec& node : spec.nodes) {
    reading.Poll();
    if (!flag_of.try_emplace(node.id, &node.out_of_service).second) shared.insert(node.id);
    flag_of.try_emplace("node:" + node.id, &node.out_of_service);
  }
  std::vector<std::string> named;
  for (const std::string& id : ids) {
    const auto flag = flag_of.find(id);
    if (flag == flag_of.end()) {
      reading.Fail(0, "--without names %s, which is no edge or node here; `convert` lists the ids",
                   Quoted(id));
    }
    if (shared.contains(id)) {
      reading.Warn("--without took %s as the edge; write node: before it for the node", Quoted(id));
    }
    *flag->second = true;
    if (named.size() <= 20) named.push_back(named.size() < 20 ? id : "and more");
  }
  reading.Assume("out of service now: %s", Join(named));
}

}  // namespace

void Adjust(NetworkSpec& spec, Reading& reading) {
  const ImportOptions& options = reading.options();
  if (options.nodes) {
    Reading table = reading.Of(*options.nodes);
    ReadNodeTable(Decode(table), table, spec);
  }
  RecogniseGrid(spec, options.undirected);
  if (options.undirected) MakeUndirected(spec, reading);
  if (options.capacity) FillCapacities(spec, *options.capacity, reading);
  if (options.outages) {
    Reading table = reading.Of(*options.outages);
    ReadOutageTable(Decode(table), table, spec);
  }
  if (!options.outage_profile.empty()) ApplyProfile(spec, options.outage_profile, reading);
  if (options.probability) ApplyProbability(spec, *options.probability, reading);
  FillChances(spec, [](EdgeKind) { return std::nullopt; });
  if (!options.without.empty()) TakeOut(spec, options.without, reading);
  if (!options.sources.empty()) spec.sources = options.sources;
  if (!options.sinks.empty()) spec.sinks = options.sinks;
}

}  // namespace sureflow
