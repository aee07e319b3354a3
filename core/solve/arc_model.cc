#include "core/solve/arc_model.h"

#include <algorithm>
#include <utility>

#include "core/network/scale.h"
#include "core/solve/group_weights.h"

namespace sureflow {
namespace {

// Lowers each arc leaving `node` to what the others can bring there, and each arc entering it to
// what the others can take away:
//   capacity(out) <= balance + sum(capacity(in), but for out's own reverse), and the mirror image.
// Returns whether anything changed.
bool TightenAt(const FlowGraph& links, int node, Amount balance, std::vector<Amount>& capacity) {
  bool changed = false;
  for (const int side : {0, 1}) {
    Amount available = side == 0 ? balance : -balance;
    for (const auto [arc, to] : links.steps(node)) {
      available = std::min(kUnlimited, available + capacity[Reverse(arc ^ side)]);
    }
    for (const auto [arc, to] : links.steps(node)) {
      const Amount most = std::max<Amount>(0, available - capacity[Reverse(arc ^ side)]);
      if (capacity[arc ^ side] <= most) continue;
      capacity[arc ^ side] = most;
      changed = true;
    }
  }
  return changed;
}

}  // namespace

ArcModel::ArcModel(const FlowGraph& links, const LinkFlow& flow) : balance(links.num_nodes()) {
  for (int link = 0; link < links.num_links(); ++link) {
    balance[links.link(link).tail] += flow[link];
    balance[links.link(link).head] -= flow[link];
  }
  for (const Amount amount : balance) total_supply += std::max<Amount>(amount, 0);
  const auto supply = [&](int node) { return std::max<Amount>(balance[node], 0); };
  const auto demand = [&](int node) { return std::max<Amount>(-balance[node], 0); };

  // Without cycles, an arc carries nothing that starts at its head or ends at its tail.
  std::vector<Amount> capacity(2 * links.num_links());
  for (int arc = 0; arc < capacity.size(); ++arc) {
    const int from = links.From(arc);
    const int to = links.To(arc);
    if (from == to) continue;
    capacity[arc] =
        std::min(links.Capacity(arc), total_supply - std::max(supply(to), demand(from)));
  }
  constexpr int kMostPasses = 4;  // More: tighter capacities along long chains, a later start.
  bool changed = true;
  for (int pass = 0; changed && pass < kMostPasses; ++pass) {
    changed = false;
    for (int node = 0; node < links.num_nodes(); ++node) {
      changed |= TightenAt(links, node, balance[node], capacity);
    }
  }

  std::vector<Link> arcs;
  tolls.resize(links.num_groups());
  for (int arc = 0; arc < capacity.size(); ++arc) {
    if (capacity[arc] == 0) continue;
    const Link& link = links.link(LinkOf(arc));
    const int index = static_cast<int>(arcs.size());
    arcs.push_back({links.From(arc), links.To(arc), capacity[arc], false, link.chance,
                    internal::WeightWithShares(links, LinkOf(arc))});
    own_weight.push_back(link.weight);
    tolled.push_back(!links.groups_of(LinkOf(arc)).empty());
    for (const int group : links.groups_of(LinkOf(arc))) tolls[group].push_back(index);
    origin.push_back(arc);
    twin.push_back(capacity[Reverse(arc)] == 0 ? -1 : index + (IsBackward(arc) ? -1 : 1));
  }
  first_toll = static_cast<int>(arcs.size());
  for (const LinkGroup& group : links.groups()) {
    arcs.push_back({0, 0, 1, false, group.chance, group.weight});
    own_weight.push_back(group.weight);
    tolled.push_back(true);
    origin.push_back(0);
    twin.push_back(-1);
  }
  graph = FlowGraph(links.num_nodes(), std::move(arcs));
}

ArcModel ArcModel::Without(const std::vector<bool>& marked) const {
  std::vector<Link> arcs = graph.links();
  for (int arc = 0; arc < num_arcs(); ++arc) {
    if (!marked[arc]) continue;
    arcs[arc].head = arcs[arc].tail;
    arcs[arc].capacity = 0;
  }
  ArcModel smaller = *this;
  smaller.graph = FlowGraph(num_nodes(), std::move(arcs));
  return smaller;
}

int internal::LargestTerminal(const ArcModel& model) {
  const auto size = [](Amount balance) { return std::abs(balance); };
  return static_cast<int>(std::ranges::max_element(model.balance, {}, size) -
                          model.balance.begin());
}

bool internal::IsSpanning(const ArcModel& model) {
  const int64_t terminals = model.num_nodes() - std::ranges::count(model.balance, 0);
  return 5 * (terminals - 2) > model.num_nodes();
}

LinkFlow ArcModel::ToArcFlow(const LinkFlow& link_flow) const {
  LinkFlow flow(num_arcs());
  for (int arc = 0; arc < first_toll; ++arc) {
    const Amount amount = link_flow[LinkOf(origin[arc])];
    flow[arc] = std::max<Amount>(0, IsBackward(origin[arc]) ? -amount : amount);
  }
  return flow;
}

LinkFlow ArcModel::ToLinkFlow(const LinkFlow& arc_flow, int num_links) const {
  LinkFlow flow(num_links);
  for (int arc = 0; arc < first_toll; ++arc) {
    flow[LinkOf(origin[arc])] += IsBackward(origin[arc]) ? -arc_flow[arc] : arc_flow[arc];
  }
  return flow;
}

}  // namespace sureflow
