#include "core/solve/heuristic/improver.h"

#include <algorithm>
#include <limits>

namespace sureflow {
namespace {

// Of a link that the relaxation does not use. Higher: flows closer to it, and less varied.
constexpr double kUnhintedCost = 2;

}  // namespace

Improver::Improver(const FlowGraph& graph, const ArcModel& model, Incumbent& incumbent,
                   uint64_t seed, const Budget& budget)
    : graph_(graph),
      model_(model),
      incumbent_(incumbent),
      budget_(budget),
      random_(seed, 1),
      cheapest_(model),
      search_(graph, incumbent, seed, budget) {}

double Improver::LinearBound(const std::vector<double>& weights) {
  std::vector<double> costs;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    costs.push_back(weights[arc] / static_cast<double>(model_.arc(arc).capacity));
  }
  const std::optional<LinkFlow> amounts = cheapest_.Solve(costs, budget_);
  if (!amounts) return 0;
  incumbent_.Offer(model_.ToLinkFlow(*amounts, graph_.num_links()));
  return cheapest_.Bound();
}

void Improver::ScaleSlopes(const std::vector<double>& hint, int rounds, double noise) {
  std::vector<double> weights;
  std::vector<double> costs;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    const double favour = hint.empty() ? 0 : std::min(1.0, hint[LinkOf(model_.origin[arc])]);
    const double factor = hint.empty() ? 1 : favour == 0 ? kUnhintedCost : 1.02 - favour;
    weights.push_back(model_.arc(arc).weight * factor * (1 + noise * random_.Uniform()));
    costs.push_back(weights.back() / static_cast<double>(model_.arc(arc).capacity));
  }
  LinkFlow best;
  LinkFlow last;
  double best_weight = std::numeric_limits<double>::infinity();
  for (int round = 0; round < rounds; ++round) {
    std::optional<LinkFlow> amounts = cheapest_.Solve(costs, budget_);
    work_ += 10 * model_.num_arcs();
    if (!amounts || *amounts == last) break;
    last = *std::move(amounts);
    for (int arc = 0; arc < model_.num_arcs(); ++arc) {
      if (last[arc] > 0) costs[arc] = weights[arc] / static_cast<double>(last[arc]);
    }
    LinkFlow flow = model_.ToLinkFlow(last, graph_.num_links());
    if (const double weight = graph_.WeightOf(flow); weight < best_weight) {
      best_weight = weight;
      best = std::move(flow);
      incumbent_.Offer(best);
    }
  }
  if (best.empty()) return;
  search_.DescendFrom(best, 1'000'000 + 20'000 * static_cast<int64_t>(graph_.num_links()));
}

void Improver::Anneal(const std::vector<double>& hint, bool from_incumbent, int64_t work) {
  if (from_incumbent && search_.weight() > incumbent_.weight())
    search_.DescendFrom(incumbent_.flow(), 0);
  search_.Anneal(hint, work);
}

}  // namespace sureflow
