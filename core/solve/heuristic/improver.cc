#include "core/solve/heuristic/improver.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/flow/cycles.h"

namespace sureflow {
namespace {

// Of a link that the relaxation does not use. Higher: flows closer to it, and less varied.
constexpr double kUnhintedCost = 2;
constexpr int kScalings = 3;
// Every other turn starts afresh, until the work so far is this many turns long.
constexpr double kFreshPatience = 20;
// The shares of a turn that go before its pivots. Higher: better choices of large links, with less
// time for the small ones.
constexpr double kDescentShare = 0.15;
constexpr double kKickShare = 0.25;
constexpr int64_t kSettlingWork = 250;  // Per link: about four sweeps.

}  // namespace

Improver::Improver(const FlowGraph& graph, const ArcModel& model, Incumbent& incumbent,
                   uint64_t seed, const Budget& budget)
    : graph_(graph),
      model_(model),
      incumbent_(incumbent),
      budget_(budget),
      random_(seed, 1),
      cheapest_(model),
      search_(graph, incumbent, seed, budget),
      turns_(static_cast<int>(seed % 2)) {
  if (internal::IsSpanning(model)) pivots_.emplace(graph, seed);
}

void Improver::StartFromIncumbent() {
  LinkFlow flow = incumbent_.flow();
  CancelCycles(graph_, flow);
  cheapest_.StartFrom(model_.ToArcFlow(flow));
}

double Improver::LinearBound(const std::vector<double>& weights) {
  std::vector<double> costs;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    costs.push_back(weights[arc] / static_cast<double>(model_.arc(arc).capacity));
  }
  const bool solved = cheapest_.Solve(costs, budget_).has_value();
  if (cheapest_.balanced()) {
    incumbent_.Offer(model_.ToLinkFlow(cheapest_.Amounts(), graph_.num_links()));
  }
  return solved ? cheapest_.Bound() : 0;
}

LinkFlow Improver::Round(const std::vector<double>& hint, int rounds, double noise) {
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
  return best;
}

void Improver::ScaleSlopes(const std::vector<double>& hint, int rounds, double noise) {
  const LinkFlow best = Round(hint, rounds, noise);
  if (best.empty()) return;
  search_.DescendFrom(best, 1'000'000 + 20'000 * static_cast<int64_t>(graph_.num_links()));
}

void Improver::Anneal(const std::vector<double>& hint, bool from_incumbent, int64_t work) {
  if (from_incumbent && search_.weight() > incumbent_.weight())
    search_.DescendFrom(incumbent_.flow(), 0);
  search_.Anneal(hint, work);
}

void Improver::Pivot(LinkFlow flow, const std::vector<double>& hint, int64_t work) {
  flow = pivots_->Anneal(std::move(flow), hint, work, budget_);
  CancelCycles(graph_, flow);
  incumbent_.Offer(flow);
}

void Improver::Settle() { Pivot(incumbent_.flow(), {}, kSettlingWork * graph_.num_links()); }

void Improver::TakeTurn(const std::vector<double>& hint, int64_t work) {
  const int64_t end = this->work() + work;
  const auto left = [&] { return std::max(work / 4, end - this->work()); };
  const auto share = [&](double part) {
    return static_cast<int64_t>(part * static_cast<double>(work));
  };
  const bool fresh = turns_++ % 2 == 0 && this->work() < share(kFreshPatience);
  if (!pivots_) {
    if (fresh) ScaleSlopes(hint, kScalings, 0.1);
    return Anneal(hint, !fresh, left());
  }
  // Pivots are far quicker, but only a search along several paths can empty a large link.
  const LinkFlow start = fresh ? Round(hint, kScalings, 0.1) : LinkFlow();
  if (start.empty()) {
    Anneal(hint, true, share(kKickShare));
  } else {
    search_.DescendFrom(start, share(kDescentShare));
    Pivot(search_.flow(), hint, std::max(kSettlingWork * graph_.num_links(), left() / 3));
  }
  Pivot(incumbent_.flow(), hint, left());
}

}  // namespace sureflow
