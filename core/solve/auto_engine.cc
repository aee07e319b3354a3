#include "core/solve/auto_engine.h"

#include <algorithm>

#include "core/flow/residual.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/reroute.h"

namespace sureflow {
namespace {

// Branches on a used link: either it is closed, or its weight is paid.
bool Branch(const FlowGraph& original, FlowProblem node, double paid, const Budget& budget,
            SearchResult& best) {
  if (budget.Expired()) return false;
  Residual residual(node.graph);
  if (residual.Push(node.source, node.sink, node.demand) < node.demand) return true;
  Rerouter moves(node.graph, residual.Flow());
  int heaviest = -1;
  for (int link = 0; link < node.graph.num_links() && !budget.Expired(); ++link) {
    const double before = moves.weight();
    if (moves.flow()[link] == 0 || !moves.Empty(link, moves.ChainWeight(link))) continue;
    if (moves.weight() >= before) moves.Undo();
    moves.Commit();
  }
  node.flow = moves.flow();
  if (original.WeightOf(node.flow) < best.weight) {
    best.flow = node.flow;
    best.weight = original.WeightOf(node.flow);
  }
  for (int link = 0; link < node.graph.num_links(); ++link) {
    const double most = heaviest < 0 ? 0 : node.graph.link(heaviest).weight;
    if (node.flow[link] != 0 && node.graph.link(link).weight > most) heaviest = link;
  }
  if (heaviest < 0 || paid + QuickBound(node, budget) >= best.weight * (1 - kOptimalityTolerance)) {
    return true;
  }
  FlowProblem closed = node;
  closed.graph.SetCapacity(heaviest, 0);
  const double weight = node.graph.link(heaviest).weight;
  node.graph.SetChance(heaviest, {});
  return Branch(original, closed, paid, budget, best) &&
         Branch(original, node, paid + weight, budget, best);
}

}  // namespace

SearchResult SolveAuto(const FlowProblem& problem, const AutoOptions& options, const Budget& budget,
                       const ProgressSink& progress) {
  SearchResult best{problem.flow, problem.graph.WeightOf(problem.flow)};
  best.bound = std::max(options.known_bound, QuickBound(problem, budget));
  if (progress) progress({"search", Estimate{-best.weight, -best.weight, -best.bound}});
  if (Branch(problem.graph, problem, 0, budget, best)) {
    best.bound = best.weight;
  } else {
    best.termination = budget.reason();
  }
  return best;
}

}  // namespace sureflow
