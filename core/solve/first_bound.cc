#include "core/solve/first_bound.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace sureflow::internal {
namespace {

// Raising either gives a better first bound, and gives it later.
constexpr int kLargestLocalSet = 14;  // In nodes.
constexpr int64_t kAscentWorkPerArc = 450;
// Of the cuts that the first relaxation starts with. Higher: fewer rounds, with slower steps.
constexpr double kKeptTermsPerArc = 1.3;
constexpr double kAscentShareOfTime = 0.15;

int64_t SuppliesOverDemands(const ArcModel& model) {
  return std::ranges::count_if(model.balance, [](Amount b) { return b > 0; }) -
         std::ranges::count_if(model.balance, [](Amount b) { return b < 0; });
}

AscentOptions LocalAscent(const ArcModel& model) {
  return {.from_supplies = SuppliesOverDemands(model) > 0,
          .largest_set = kLargestLocalSet,
          .work = kAscentWorkPerArc * model.num_arcs() + 10'000,
          .kept_terms = static_cast<int64_t>(kKeptTermsPerArc * model.num_arcs())};
}

// What the ascent may charge. Whatever it charges to an arc that the minimum-cost flow fills, that
// flow's bound loses again. So such arcs count as paid, and a heavy one has only its reduced cost.
std::vector<double> Chargeable(const ArcModel& model, const std::vector<double>& potentials,
                               double heavy) {
  std::vector<double> weights;
  for (const Link& arc : model.graph.links()) {
    const double rise = std::max(0.0, potentials[arc.head] - potentials[arc.tail]);
    const double reduced = arc.weight - static_cast<double>(arc.capacity) * rise;
    const double noise = 1e-6 * arc.weight;
    if (arc.weight > heavy) {
      weights.push_back(reduced < noise ? 0 : reduced);
    } else {
      weights.push_back(reduced < -noise ? 0 : arc.weight);
    }
  }
  return weights;
}

// The least that the arcs at the largest terminal weigh, if they could be bought in part. On a grid
// that is most of the weight, and it needs no flow.
double BoundAtTheHub(const ArcModel& model) {
  const int hub = LargestTerminal(model);
  std::vector<std::pair<double, Amount>> offers;  // A weight per unit, and how many.
  for (const auto [step, to] : model.graph.steps(hub)) {
    const Link& arc = model.arc(LinkOf(step));
    if (IsBackward(step) == (model.balance[hub] > 0)) continue;
    offers.emplace_back(arc.weight / static_cast<double>(arc.capacity), arc.capacity);
  }
  std::ranges::sort(offers);
  double bound = 0;
  Amount left = std::abs(model.balance[hub]);
  for (const auto& [rate, capacity] : offers) {
    bound += rate * static_cast<double>(std::min(left, capacity));
    left -= std::min(left, capacity);
  }
  return bound * (1 - 1e-11);
}

}  // namespace

FirstBound FindFirstBound(const ArcModel& model, Improver& improver, std::optional<double> heavy,
                          bool settle, const Budget& budget) {
  std::vector<double> weights;
  for (const Link& arc : model.graph.links()) weights.push_back(arc.weight);
  FirstBound first{.bound = std::max(BoundAtTheHub(model), improver.LinearBound(weights))};
  if (settle && !budget.Expired()) improver.Settle();
  if (budget.Expired()) return first;
  AscentOptions options = LocalAscent(model);
  options.weights = heavy ? Chargeable(model, improver.potentials(), *heavy) : weights;
  first.ascent = AscendDual(model, options, budget.WithShareOfTime(kAscentShareOfTime));
  for (int arc = 0; arc < model.num_arcs(); ++arc) {
    first.ascent.unpaid[arc] += weights[arc] - options.weights[arc];
  }
  first.bound =
      std::max(first.bound, first.ascent.bound + improver.LinearBound(first.ascent.unpaid));
  return first;
}

void AscendFurther(const ArcModel& model, FirstBound& first, const Budget& budget) {
  if (model.num_nodes() <= kLargestLocalSet || std::abs(SuppliesOverDemands(model)) >= 30) return;
  AscentOptions options = LocalAscent(model);
  options.largest_set = model.num_nodes();
  first.ascent = AscendDual(model, options, budget.WithShareOfTime(kAscentShareOfTime));
  first.bound = std::max(first.bound, first.ascent.bound);
}

std::optional<Cut> CountHeavyArcs(const ArcModel& model, Improver& improver, double heavy) {
  Cut cut;
  std::vector<double> ones(model.num_arcs());
  for (int arc = 0; arc < model.first_toll; ++arc) {
    if (model.own_weight[arc] <= heavy) continue;
    ones[arc] = 1;
    cut.terms.push_back({arc, 1, 0});
  }
  cut.rhs = std::ceil(improver.LinearBound(ones) - 1e-6);
  return cut.rhs > 0 ? std::optional(std::move(cut)) : std::nullopt;
}

}  // namespace sureflow::internal
