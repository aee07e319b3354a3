#include "core/key_edges/equivalent_links.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/base/disjoint_sets.h"

namespace sureflow {
namespace {

void JoinSeries(const FlowProblem& problem, DisjointSets& sets) {
  const FlowGraph& graph = problem.graph;
  std::vector<int> present;
  for (int node = 0; node < graph.num_nodes(); ++node) {
    if (node == problem.source || node == problem.sink) continue;
    present.clear();
    for (const auto [arc, to] : graph.steps(node)) {
      if (graph.link(LinkOf(arc)).capacity > 0) present.push_back(LinkOf(arc));
    }
    if (present.size() == 2) sets.Join(present[0], present[1]);
  }
}

void JoinTwins(const FlowGraph& graph, DisjointSets& sets) {
  const auto traits = [&](int index) {
    Link link = graph.link(index);
    if (link.undirected && link.tail > link.head) std::swap(link.tail, link.head);
    return std::tuple(link.tail, link.head, link.undirected, link.capacity, link.chance.up,
                      link.chance.down);
  };
  const auto same_groups = [&](int a, int b) {
    return std::ranges::equal(graph.groups_of(a), graph.groups_of(b));
  };
  std::vector<int> links(graph.num_links());
  std::iota(links.begin(), links.end(), 0);
  std::ranges::sort(links, {}, traits);
  for (size_t i = 1; i < links.size(); ++i) {
    if (traits(links[i - 1]) == traits(links[i]) && same_groups(links[i - 1], links[i])) {
      sets.Join(links[i - 1], links[i]);
    }
  }
}

}  // namespace

std::vector<int> EquivalentLinks(const FlowProblem& problem) {
  DisjointSets sets(problem.graph.num_links());
  JoinSeries(problem, sets);
  JoinTwins(problem.graph, sets);
  std::vector<int> representative(problem.graph.num_links());
  for (int link = 0; link < problem.graph.num_links(); ++link) {
    representative[link] = sets.Find(link);
  }
  return representative;
}

}  // namespace sureflow
