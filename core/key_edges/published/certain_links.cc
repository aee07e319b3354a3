#include "core/key_edges/published/certain_links.h"

#include "core/flow/residual.h"

namespace sureflow {

std::vector<int> MinimumCutLinks(const FlowProblem& problem) {
  const FlowGraph& graph = problem.graph;
  Residual residual(graph);
  residual.SetFlow(problem.flow);
  std::vector<int> cut;
  std::vector<bool> inside(graph.num_nodes());
  std::vector<int> queue;
  std::vector<FlowGraph::Step> full;
  const auto enter = [&](int node) {
    if (!inside[node]) queue.push_back(node);
    inside[node] = true;
  };
  enter(problem.source);
  for (size_t next = 0; next < queue.size();) {
    for (; next < queue.size(); ++next) {
      for (const FlowGraph::Step step : graph.steps(queue[next])) {
        if (residual.spare(step.arc) > 0) {
          enter(step.to);
        } else if (graph.Capacity(step.arc) > 0) {
          full.push_back(step);
        }
      }
    }
    if (inside[problem.sink]) break;
    // No spare capacity leaves the set, so what leaves it is a minimum cut. Step across it.
    std::erase_if(full, [&](FlowGraph::Step step) { return inside[step.to]; });
    for (const FlowGraph::Step step : full) {
      cut.push_back(LinkOf(step.arc));
      if (step.to != problem.sink) enter(step.to);
    }
    full.clear();
  }
  return cut;
}

std::vector<int> DanglingLinks(const FlowProblem& problem) {
  const FlowGraph& graph = problem.graph;
  std::vector<int> entering(graph.num_nodes());
  std::vector<int> leaving(graph.num_nodes());
  for (int arc = 0; arc < 2 * graph.num_links(); ++arc) {
    if (graph.Capacity(arc) == 0) continue;
    ++leaving[graph.From(arc)];
    ++entering[graph.To(arc)];
  }
  const auto useful = [&](int arc) {
    const int from = graph.From(arc);
    const int to = graph.To(arc);
    const int own = graph.link(LinkOf(arc)).undirected ? 1 : 0;
    return graph.Capacity(arc) > 0 && to != problem.source && from != problem.sink &&
           (from == problem.source || entering[from] > own) &&
           (to == problem.sink || leaving[to] > own);
  };
  std::vector<int> dangling;
  for (int link = 0; link < graph.num_links(); ++link) {
    if (graph.link(link).capacity > 0 && !useful(2 * link) && !useful(2 * link + 1)) {
      dangling.push_back(link);
    }
  }
  return dangling;
}

}  // namespace sureflow
