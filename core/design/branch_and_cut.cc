#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <queue>
#include <set>
#include <utility>
#include <vector>

#include "core/design/relaxation.h"
#include "core/design/search.h"

namespace sureflow::design {
namespace {

constexpr double kWhole = 1e-6;  // A share this close to 0 or 1 counts as that.

double TypicalCost(const Site& site, const Incumbent& best) {
  if (best.choice()) return best.cost() / static_cast<double>(best.choice()->size());
  return std::max(std::ranges::max(site.costs), std::numeric_limits<double>::min());
}

Choice Above(const std::vector<double>& shares, double threshold) {
  Choice choice;
  for (int i = 0; i < shares.size(); ++i) {
    if (shares[i] > threshold) choice.push_back(i);
  }
  return choice;
}

class Tree {
 public:
  Tree(const Requirement& requirement, const Budget& budget, Incumbent& best)
      : requirement_(requirement),
        site_(requirement.site()),
        budget_(budget),
        best_(best),
        relaxation_(site_.costs, TypicalCost(site_, best), budget),
        everywhere_(site_.num_candidates(), Fixing::kFree) {}

  Termination Run() {
    AddViolated(NodeBorders(site_), std::vector<double>(site_.num_candidates()));
    open_.push({});
    while (!open_.empty() && best_.Beatable(open_.top().bound)) {
      best_.RaiseBound(std::min(open_.top().bound, unsettled_));
      if (budget_.Expired()) return budget_.reason();
      Branch branch = open_.top();
      const size_t tree_bytes = open_.size() * (sizeof(Branch) + 8 * branch.decisions.size());
      if (relaxation_.bytes() + tree_bytes > budget_.memory_bytes()) {
        return Termination::kMemoryLimit;
      }
      open_.pop();
      Explore(std::move(branch));
    }
    best_.RaiseBound(unsettled_);
    if (best_.proved()) return Termination::kOptimal;
    return budget_.Expired() ? budget_.reason() : Termination::kUnproved;
  }

 private:
  struct Branch {
    double bound = 0;
    std::vector<std::pair<int, Fixing>> decisions;
    bool operator<(const Branch& other) const { return bound > other.bound; }
  };

  // Solves the relaxation once, and puts back whatever is left to do.
  void Explore(Branch branch) {
    std::vector<Fixing> fixings = everywhere_;
    for (const auto& [candidate, fixing] : branch.decisions) fixings[candidate] = fixing;
    const std::optional<Relaxation::Solution> solution = relaxation_.Solve(fixings);
    if (!solution) return Abandon(branch);
    branch.bound = std::max(branch.bound, solution->bound);
    if (!best_.Beatable(branch.bound)) return;
    const std::vector<double>& shares = solution->shares;
    if (branch.decisions.empty()) FixByReducedCost(*solution);

    const int split = MostDoubtful(shares);
    bool cut = false;
    for (const double threshold : {kWhole, 0.4, 0.6, 1 - kWhole}) {
      if (budget_.Expired()) return Abandon(branch);
      cut |= AddViolated(requirement_.Suspects(Above(shares, threshold)), shares);
      if (split < 0) break;
    }
    // Designs guided by the relaxation come often at first, and then ever more rarely.
    if (std::popcount(++solves_) <= (cut ? 1 : 3)) Round(shares);
    if (cut) return open_.push(std::move(branch));
    if (split < 0) return Settle(Above(shares, 0.5), std::move(branch));
    branch.decisions.emplace_back(split, Fixing::kIn);
    open_.push(branch);
    branch.decisions.back().second = Fixing::kOut;
    open_.push(std::move(branch));
  }

  // The relaxation's solution is whole, and no border is too thin for it.
  void Settle(const Choice& choice, Branch branch) {
    const Verdict verdict = requirement_.Test(choice, budget_);
    if (verdict == Verdict::kMet) best_.Offer(choice, "proving");
    if (verdict != Verdict::kUnmet) return Abandon(branch);
    relaxation_.Add({requirement_.RuleOut(choice, budget_)});
    open_.push(std::move(branch));
  }

  // The overall bound can no longer rise above this branch's.
  void Abandon(const Branch& branch) {
    if (best_.Beatable(branch.bound)) unsettled_ = std::min(unsettled_, branch.bound);
  }

  bool AddViolated(std::vector<Border> borders, const std::vector<double>& shares) {
    std::vector<Row> rows;
    for (Border& border : borders) {
      double built = 0;
      for (const int candidate : border.candidates) built += shares[candidate];
      const int need = requirement_.Need(border);
      if (built > need - 1e-3 || !known_.emplace(need, border.candidates).second) continue;
      rows.push_back({std::move(border.candidates), need});
    }
    const bool any = !rows.empty();
    relaxation_.Add(std::move(rows));
    return any;
  }

  void FixByReducedCost(const Relaxation::Solution& root) {
    for (size_t i = 0; i < everywhere_.size(); ++i) {
      if (!best_.Beatable(root.bound + root.reduced_costs[i])) everywhere_[i] = Fixing::kOut;
    }
  }

  // The candidate with the most cost in doubt, or -1 if all shares are whole.
  int MostDoubtful(const std::vector<double>& shares) const {
    int found = -1;
    double most = -1;
    for (int i = 0; i < shares.size(); ++i) {
      const double doubt = std::min(shares[i], 1 - shares[i]);
      if (doubt <= kWhole || doubt * site_.costs[i] <= most) continue;
      found = i;
      most = doubt * site_.costs[i];
    }
    return found;
  }

  void Round(const std::vector<double>& shares) {
    Prices prices = site_.costs;
    for (size_t i = 0; i < prices.size(); ++i) prices[i] *= 1.01 - shares[i];
    Build(requirement_, Above(shares, 0.6), prices, budget_.WithShareOfTime(0.3), "rounding",
          best_);
  }

  const Requirement& requirement_;
  const Site& site_;
  const Budget& budget_;
  Incumbent& best_;
  Relaxation relaxation_;
  std::vector<Fixing> everywhere_;
  std::set<std::pair<int, std::vector<int>>> known_;
  std::priority_queue<Branch> open_;
  double unsettled_ = std::numeric_limits<double>::infinity();
  uint64_t solves_ = 0;
};

}  // namespace

Termination BranchAndCut(const Requirement& requirement, const Budget& budget, Incumbent& best) {
  if (best.proved()) return Termination::kOptimal;
  if (budget.Expired()) return budget.reason();
  return Tree(requirement, budget, best).Run();
}

}  // namespace sureflow::design
