#include "core/connectivity/importance.h"

#include <algorithm>
#include <functional>

#include "core/connectivity/assess.h"
#include "core/reliability/confidence.h"

namespace sureflow::internal {
namespace {

using connectivity::Assessment;
using connectivity::Criterion;
using connectivity::Equipment;
using connectivity::Topology;

void RemoveLink(int link, Topology& topology) {
  topology.links.erase(topology.links.begin() + link);
  for (connectivity::Group& group : topology.groups) {
    std::erase(group.links, link);
    for (int& member : group.links) member -= member > link ? 1 : 0;
  }
}

// Adds an absent edge that now fails only with its groups. False if it lacks a delay that matters.
bool AddWorkingEdge(const Network& network, const Equipment& equipment, EdgeId id,
                    const Criterion& criterion, Topology& topology) {
  const Edge& edge = network.edge(id);
  const std::optional<double> delay = network.spec().edges[Index(id)].delay;
  connectivity::Link link{equipment.node_of[Index(edge.from)], equipment.node_of[Index(edge.to)],
                          Chance(), edge.directed, delay.value_or(0)};
  for (int i = 0; i < network.num_groups(); ++i) {
    if (!std::ranges::binary_search(network.groups()[i].edges, id)) continue;
    const auto known = std::ranges::find(equipment.group_ids, GroupId(i));
    if (known == equipment.group_ids.end()) {
      link.chance = Both(link.chance, network.groups()[i].chance);
    } else {
      topology.groups[known - equipment.group_ids.begin()].links.push_back(topology.num_links());
    }
  }
  if (link.chance.up > 0) {
    topology.links.push_back(link);
  } else {
    topology = equipment.topology;
  }
  return delay || !criterion.max_delay;
}

// An edge that always or never works leaves no trace in the main pass, so each gets a run of its
// own in the opposite state.
Termination RankEquipmentEdges(const Network& network, const std::optional<Criterion>& criterion,
                               connectivity::Precision precision, const Budget& budget,
                               ConnectivityResult& result) {
  const Equipment& equipment = result.equipment;
  Assessment& base = result.assessment;
  precision.importance = false;
  Termination worst = Termination::kOptimal;
  int link = 0;
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    if (network.node(edge.from).kind == NodeKind::kGridTerminal ||
        network.node(edge.to).kind == NodeKind::kGridTerminal) {
      continue;
    }
    EdgeImportance& item =
        result.importance.emplace_back(EdgeImportance{EdgeId(i), {}, Method::kExact});
    const int from = equipment.node_of[Index(edge.from)];
    const int to = equipment.node_of[Index(edge.to)];
    if (!criterion || from == Equipment::kAbsent || to == Equipment::kAbsent || from == to)
      continue;
    const bool present = edge.chance.up > 0;
    link += present;
    if (edge.chance.uncertain()) {
      item.importance = base.importance[link - 1];
      item.method = base.method;
      continue;
    }
    if (budget.Expired()) {
      item = {EdgeId(i), {0, 0, 1}, Method::kBounds};
      worst = std::max(worst, budget.reason());
      continue;
    }
    Topology changed = equipment.topology;
    if (present) {
      RemoveLink(link - 1, changed);
    } else if (!AddWorkingEdge(network, equipment, EdgeId(i), *criterion, changed)) {
      item = {EdgeId(i), {0, 0, 1}, Method::kBounds};
      continue;
    }
    const Assessment other = Assess(changed, *criterion, precision, budget.WithShareOfTime(0.25));
    const Estimate& without = present ? other.unreliability : base.unreliability;
    const Estimate& with = present ? base.unreliability : other.unreliability;
    item.importance = {std::max(0.0, without.value - with.value),
                       std::max(0.0, without.lower - with.upper),
                       std::max(0.0, without.upper - with.lower)};
    item.method = std::max(base.method, other.method);
    worst = std::max(worst, other.termination);
    if (!other.fault.empty()) base.fault = other.fault;
  }
  std::ranges::stable_sort(result.importance, std::greater(),
                           [](const EdgeImportance& item) { return item.importance.value; });
  return worst;
}

void RankEquipmentGroups(ConnectivityResult& result) {
  const Topology& topology = result.equipment.topology;
  for (int group = 0; group < topology.num_groups(); ++group) {
    const double strikes = topology.groups[group].chance.down;
    if (strikes == 0) continue;
    const Estimate& figure = result.assessment.importance[topology.num_links() + group];
    result.groups.push_back({result.equipment.group_ids[group], figure, Scaled(figure, strikes),
                             result.assessment.method});
  }
  std::ranges::stable_sort(result.groups, std::greater(),
                           [](const GroupImportance& item) { return item.risk.value; });
}

}  // namespace

Termination RankCauses(const Network& network, const std::optional<Criterion>& criterion,
                       const connectivity::Precision& precision, const Budget& budget,
                       ConnectivityResult& result) {
  RankEquipmentGroups(result);
  return RankEquipmentEdges(network, criterion, precision, budget, result);
}

}  // namespace sureflow::internal
