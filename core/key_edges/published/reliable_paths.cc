#include "core/key_edges/published/reliable_paths.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <limits>
#include <queue>
#include <utility>
#include <vector>

#include "core/flow/residual.h"

namespace sureflow {
namespace {

Amount Along(const Residual& residual, int arc) {
  return IsBackward(arc) ? -residual.flow(LinkOf(arc)) : residual.flow(LinkOf(arc));
}

// The arcs of one of the flow's paths that runs over `arc`.
std::vector<int> PathOver(const FlowProblem& problem, const Residual& residual, int arc) {
  const FlowGraph& graph = problem.graph;
  std::vector<int> path = {arc};
  for (const bool backwards : {false, true}) {
    const auto oriented = [&](int step_arc) { return backwards ? Reverse(step_arc) : step_arc; };
    for (int node = graph.To(oriented(arc)); node != (backwards ? problem.source : problem.sink);) {
      const FlowGraph::Step step = *std::ranges::find_if(
          graph.steps(node), [&](auto next) { return Along(residual, oriented(next.arc)) > 0; });
      path.push_back(oriented(step.arc));
      node = step.to;
    }
  }
  return path;
}

// Among equally reliable paths it takes one with the fewest arcs, which keeps their number down.
std::vector<int> MostReliablePath(const FlowProblem& problem, const Residual& residual) {
  const FlowGraph& graph = problem.graph;
  using Length = std::pair<double, int>;
  using Entry = std::pair<Length, int>;
  std::vector<Length> length(graph.num_nodes(), {std::numeric_limits<double>::infinity(), 0});
  std::vector<int> arc_into(graph.num_nodes(), -1);
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  queue.emplace(length[problem.source] = {0, 0}, problem.source);
  while (!queue.empty() && queue.top().second != problem.sink) {
    const auto [reached, node] = queue.top();
    queue.pop();
    if (reached > length[node]) continue;
    for (const auto [arc, to] : graph.steps(node)) {
      if (residual.spare(arc) == 0) continue;
      const double cost = residual.flow(LinkOf(arc)) == 0 ? graph.link(LinkOf(arc)).weight : 0;
      const Length next = {reached.first + cost, reached.second + 1};
      if (next >= length[to]) continue;
      arc_into[to] = arc;
      queue.emplace(length[to] = next, to);
    }
  }
  std::vector<int> path;
  for (int node = problem.sink; arc_into[node] >= 0; node = graph.From(path.back())) {
    path.push_back(arc_into[node]);
  }
  return path;
}

}  // namespace

std::optional<LinkFlow> AugmentReliablePaths(const FlowProblem& problem, int link, Amount value,
                                             const Budget& budget) {
  Residual residual(problem.graph);
  residual.SetFlow(problem.flow);
  const int lost_arc = 2 * link + (problem.flow[link] < 0 ? 1 : 0);
  while (residual.flow(link) != 0) {
    if (budget.Expired()) return std::nullopt;
    const std::vector<int> path = PathOver(problem, residual, lost_arc);
    Amount amount = kUnlimited;
    for (const int arc : path) amount = std::min(amount, Along(residual, arc));
    for (const int arc : path) residual.Send(Reverse(arc), amount);
  }
  residual.SetLink(link, 0);

  for (Amount carried = problem.demand - std::abs(problem.flow[link]); carried < value;) {
    if (budget.Expired()) return std::nullopt;
    const std::vector<int> path = MostReliablePath(problem, residual);
    Amount amount = value - carried;
    for (const int arc : path) amount = std::min(amount, residual.spare(arc));
    for (const int arc : path) residual.Send(arc, amount);
    carried += amount;
  }
  return residual.Flow();
}

}  // namespace sureflow
