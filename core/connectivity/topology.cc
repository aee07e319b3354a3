#include "core/connectivity/topology.h"

#include <algorithm>
#include <cassert>
#include <functional>
#include <numeric>
#include <utility>

#include "core/base/disjoint_sets.h"

namespace sureflow::connectivity {

Equipment::Equipment(const Network& network) : node_of(network.num_nodes(), kAbsent) {
  for (int i = 0; i < network.num_nodes(); ++i) {
    const Node& node = network.nodes()[i];
    if (node.kind == NodeKind::kGridTerminal || node.chance.up == 0) continue;
    node_of[i] = topology.num_nodes();
    topology.nodes.push_back(node.chance);
    node_ids.push_back(NodeId(i));
  }
  std::vector<int> link_of(network.num_groups() > 0 ? network.num_edges() : 0, kAbsent);
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    const int from = node_of[Index(edge.from)];
    const int to = node_of[Index(edge.to)];
    if (from == kAbsent || to == kAbsent || from == to || edge.chance.up == 0) continue;
    if (!link_of.empty()) link_of[i] = topology.num_links();
    topology.links.push_back(
        {from, to, edge.chance, edge.directed, network.spec().edges[i].delay.value_or(0)});
    edge_ids.push_back(EdgeId(i));
  }
  for (int i = 0; i < network.num_groups(); ++i) {
    Group group{.chance = network.groups()[i].chance};
    for (const EdgeId id : network.groups()[i].edges) group.links.push_back(link_of[Index(id)]);
    for (const NodeId id : network.groups()[i].nodes) group.nodes.push_back(node_of[Index(id)]);
    std::erase(group.links, kAbsent);
    std::erase(group.nodes, kAbsent);
    if (group.links.empty() && group.nodes.empty()) continue;
    assert(group.chance.up > 0);  // Or its members would be absent.
    topology.groups.push_back(std::move(group));
    group_ids.push_back(GroupId(i));
  }
}

Names Equipment::NamesIn(const Network& network) const {
  Names names;
  for (const NodeId id : node_ids) names.nodes.push_back(network.name(id));
  for (const EdgeId id : edge_ids) names.links.push_back(network.name(id));
  for (const GroupId id : group_ids) names.groups.push_back(network.name(id));
  return names;
}

Adjacency::Adjacency(const Topology& topology)
    : first_(topology.nodes.size() + 1), arms_(2 * topology.links.size()) {
  for (const Link& link : topology.links) {
    ++first_[link.from];
    ++first_[link.to];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (int i = topology.num_links() - 1; i >= 0; --i) {
    const Link& link = topology.links[i];
    arms_[--first_[link.from]] = {link.to, i};
    arms_[--first_[link.to]] = {link.from, i};
  }
}

std::vector<int> Adjacency::BreadthFirst(int start) const {
  std::vector<char> seen(num_nodes());
  std::vector<int> order = {start};
  seen[start] = true;
  for (size_t i = 0; i < order.size(); ++i) {
    for (const Arm& arm : (*this)[order[i]]) {
      if (!std::exchange(seen[arm.node], true)) order.push_back(arm.node);
    }
  }
  return order;
}

std::vector<std::vector<int>> Parts(const Topology& topology) {
  DisjointSets sets(topology.num_nodes());
  for (const Link& link : topology.links) sets.Join(link.from, link.to);
  std::vector<int> part_of(topology.num_nodes(), -1);
  std::vector<std::vector<int>> parts;
  for (int node = 0; node < topology.num_nodes(); ++node) {
    int& part = part_of[sets.Find(node)];
    if (part < 0) {
      part = static_cast<int>(parts.size());
      parts.emplace_back();
    }
    parts[part].push_back(node);
  }
  std::ranges::stable_sort(parts, std::greater(), &std::vector<int>::size);
  return parts;
}

}  // namespace sureflow::connectivity
