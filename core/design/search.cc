#include "core/design/search.h"

#include <algorithm>
#include <utility>

#include "core/base/random.h"

namespace sureflow::design {

void Incumbent::Offer(const Choice& met, const char* phase) {
  const double cost = site_.CostOf(met);
  if (cost >= cost_) return;
  contradicted_ |= cost < bound_ * (1 - 2 * kTolerance);
  choice_ = met;
  cost_ = cost;
  bound_ = std::min(bound_, cost_);
  Report(phase);
}

void Incumbent::RaiseBound(double bound) {
  if (bound <= bound_) return;
  bound_ = std::min(bound, cost_);
  if (choice_) Report("proving");
}

void Incumbent::Report(const char* phase) const {
  if (progress_) progress_({.phase = phase, .figure = Estimate{cost_, bound_, cost_}});
}

void Build(const Requirement& requirement, Choice start, const Prices& prices, const Budget& budget,
           const char* phase, Incumbent& best) {
  if (!requirement.Complete(start, prices, budget)) return;
  best.Offer(start, phase);
  requirement.Prune(start, requirement.site().costs, budget);
  best.Offer(start, phase);
}

void Rebuild(const Requirement& requirement, int64_t rounds, const Budget& budget,
             Incumbent& best) {
  constexpr int kMostTornOut = 5;
  const Site& site = requirement.site();
  Random random(rounds);
  for (; rounds > 0 && best.choice() && !best.proved() && !budget.Expired(); --rounds) {
    Choice choice = *best.choice();
    random.Shuffle(choice);
    const std::vector<int> by_distance =
        connectivity::Adjacency(site.With(choice)).BreadthFirst(site.candidates[choice[0]].from);
    std::vector<int> closeness(site.num_nodes());
    for (int i = 0; i < by_distance.size(); ++i) closeness[by_distance[i]] = site.num_nodes() - i;
    if (random.Bernoulli(0.7)) {
      std::ranges::stable_sort(choice, {}, [&](int i) {
        return std::max(closeness[site.candidates[i].from], closeness[site.candidates[i].to]);
      });
    }
    Prices prices = site.costs;
    for (double& price : prices) price *= random.Uniform(0.7, 1.3);
    for (int left = random.Between(1, kMostTornOut); left > 0 && !choice.empty(); --left) {
      prices[choice.back()] *= random.Uniform(1, 3);
      choice.pop_back();
    }
    Build(requirement, std::move(choice), prices, budget, "rebuilding", best);
  }
}

}  // namespace sureflow::design
