#include "core/solve/exact/race.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sureflow::internal {
namespace {

// A search with twice the other's gap gets 2 to this power times less work. Higher: less is spent
// on the loser, and a late winner waits longer.
constexpr double kGapPower = 4;

}  // namespace

Race::Race(std::unique_ptr<BranchAndCut> first, const Incumbent& incumbent)
    : incumbent_(incumbent) {
  runners_.push_back(std::move(first));
}

BranchAndCut* Race::rival() {
  return runners_.size() > 1 && !runners_[1]->out_of_memory() ? runners_[1].get() : nullptr;
}

// A root's bound says little until it is done, so a root goes first.
double Race::Handicap(const BranchAndCut& search) const {
  if (search.out_of_memory()) return HUGE_VAL;
  if (!search.branching()) return 0;
  const double gap = std::max(0.0, 1 - search.bound() / incumbent_.cutoff());
  return static_cast<double>(search.counts().work) * std::pow(gap, kGapPower);
}

void Race::EndTurn(bool may_restart) {
  for (const auto& search : runners_) search->ShareCuts();
  if (may_restart && runner().ShouldRestart()) {
    if (std::unique_ptr<BranchAndCut> with_flows = runner().Fork()) {
      runners_.push_back(std::move(with_flows));
    } else {
      runner().Restart();
    }
  }
  if (runners_.size() == 1) return;
  for (const int i : {0, 1}) runners_[i]->LearnFixings(*runners_[1 - i]);
  if (Handicap(*runners_[1]) < Handicap(*runners_[0])) std::swap(runners_[0], runners_[1]);
}

double Race::bound() const { return std::max(runners_.front()->bound(), runners_.back()->bound()); }

BranchAndCut::Counts Race::counts() const {
  BranchAndCut::Counts total;
  for (const auto& search : runners_) total += search->counts();
  return total;
}

std::vector<double> Race::hint() const { return runners_[0]->hint(); }

}  // namespace sureflow::internal
