#include "core/outages/cut_off.h"

#include <algorithm>
#include <utility>

namespace sureflow {

CutOffFinder::CutOffFinder(const Network& network, const FlowProblem& problem)
    : network_(network),
      graph_(problem.graph),
      arc_into_(graph_.num_nodes(), -1),
      supplied_(graph_.num_nodes()) {
  const auto is_load = [](const Edge& edge) { return edge.kind == EdgeKind::kLoad; };
  if (std::ranges::any_of(network.edges(), is_load)) GrowTree(problem.source);
}

void CutOffFinder::GrowTree(int source) {
  std::vector<int> queue = {source};
  supplied_[source] = true;
  for (size_t i = 0; i < queue.size(); ++i) {
    for (const auto [arc, to] : graph_.steps(queue[i])) {
      if (supplied_[to] || graph_.Capacity(arc) == 0 || IsLoad(LinkOf(arc))) continue;
      supplied_[to] = true;
      arc_into_[to] = arc;
      queue.push_back(to);
    }
  }
}

bool CutOffFinder::IsLoad(int link) const {
  return link < network_.num_edges() && network_.edges()[link].kind == EdgeKind::kLoad;
}

CutOffLoads CutOffFinder::Without(std::span<const int> links) {
  const std::vector<int> nodes = DisconnectBelow(links);
  Reconnect(nodes, links);
  CutOffLoads loads = UnsuppliedLoadsAt(nodes);
  for (const int node : nodes) supplied_[node] = true;
  return loads;
}

std::vector<int> CutOffFinder::DisconnectBelow(std::span<const int> links) {
  std::vector<int> nodes;
  const auto follow = [&](int arc, int to) {
    if (arc_into_[to] != arc || !supplied_[to]) return;
    supplied_[to] = false;
    nodes.push_back(to);
  };
  for (const int link : links) {
    for (const int arc : {2 * link, 2 * link + 1}) follow(arc, graph_.To(arc));
  }
  for (size_t i = 0; i < nodes.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows.
    for (const auto [arc, to] : graph_.steps(nodes[i])) follow(arc, to);
  }
  return nodes;
}

void CutOffFinder::Reconnect(std::span<const int> nodes, std::span<const int> links) {
  const auto open = [&](int arc) {
    return graph_.Capacity(arc) > 0 && !IsLoad(LinkOf(arc)) &&
           std::ranges::find(links, LinkOf(arc)) == links.end();
  };
  std::vector<int> stack;
  for (const int node : nodes) {
    const bool fed = std::ranges::any_of(graph_.steps(node), [&](FlowGraph::Step step) {
      return supplied_[step.to] && open(Reverse(step.arc));
    });
    if (!fed) continue;
    supplied_[node] = true;
    stack.push_back(node);
  }
  while (!stack.empty()) {
    const int node = stack.back();
    stack.pop_back();
    for (const auto [arc, to] : graph_.steps(node)) {
      if (supplied_[to] || !open(arc)) continue;
      supplied_[to] = true;
      stack.push_back(to);
    }
  }
}

CutOffLoads CutOffFinder::UnsuppliedLoadsAt(std::span<const int> nodes) const {
  const auto size = [&](EdgeId load) { return network_.edge(load).capacity; };
  CutOffLoads loads;
  for (const int node : nodes) {
    if (supplied_[node]) continue;
    for (const auto [arc, to] : graph_.steps(node)) {
      if (!IsLoad(LinkOf(arc)) || graph_.Capacity(arc) == 0) continue;
      loads.largest.push_back(EdgeId(LinkOf(arc)));
      loads.total = std::min(kUnlimited, loads.total + size(loads.largest.back()));
    }
  }
  loads.count = static_cast<int>(loads.largest.size());
  std::ranges::sort(loads.largest, {}, [&](EdgeId load) { return std::pair(-size(load), load); });
  loads.largest.resize(std::min(loads.count, CutOffLoads::kMostListed));
  loads.largest.shrink_to_fit();
  return loads;
}

}  // namespace sureflow
