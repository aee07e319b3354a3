#include "core/contingencies/dc_explorer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace sureflow::internal {
namespace {

// A dispatch gives up this share of the least loss that is listed: one for all pairs, and one for
// the sets that share a start. More leaves the branches more room, and the failures that cut off
// load less.
constexpr double kShareGivenUp = 0.25;
constexpr double kOwnShareGivenUp = 0.5;
// Of SpreadFlows, for the same two.
constexpr int kScreenSteps = 60;
constexpr int kOwnSteps = 4;
// With fewer sets than these left for the evaluator, a base of their own, or a screen on that,
// costs more than it saves.
constexpr size_t kSetsWorthABase = 24;
constexpr size_t kSetsWorthAScreen = 100;

}  // namespace

DcExplorer::DcExplorer(DcSearch& search, const Budget& budget)
    : search_(search),
      study_(search.study),
      budget_(budget.WithThreads(1)),
      poll_(budget, 8),
      exact_(study_.dc()->NewDcEvaluator(budget.WithMemory(budget.memory_bytes() / 2))),
      quick_(study_.dc()->NewDcEvaluator(budget.WithMemory(budget.memory_bytes() / 2))) {}

std::span<const int> DcExplorer::Elements(std::span<const int> set) {
  elements_.clear();
  for (const int place : set) elements_.push_back(search_.singles[place].element);
  return elements_;
}

const GridState& DcExplorer::StateOf(std::span<const int> set) {
  study_.TakeOut(Elements(set), state_);
  return state_;
}

// From the model's own base, so that it is the same on every thread.
Amount DcExplorer::Lost(std::span<const int> set) {
  const double shortfall = exact_->Shortfall(StateOf(set), study_.dc()->demand());
  return std::max<Amount>(search_.flow - study_.FlowLeftBy(shortfall), 0);
}

// The least that a set must lose to be listed, given its factor and a loss among its subsets.
double DcExplorer::LeastListed(double factor, Amount subset) const {
  const double least = search_.worst.least();
  if (factor == 0) return HUGE_VAL;
  return std::max(static_cast<double>(subset + search_.margin), least / factor * (1 - 1e-12));
}

// A set that meets this demand, within the evaluator's margin, loses less than `least`.
double DcExplorer::DemandFor(double least) const {
  return (static_cast<double>(search_.flow) - least) * unit_ + 3 * kShortMargin;
}

// By a dispatch for sets that each must lose more than `subset`.
Amount DcExplorer::GivenUp(Amount subset, double share) const {
  const double least = search_.options.severity == Severity::kRisk ? 0 : search_.worst.least();
  return subset + static_cast<Amount>(share * std::max(least - static_cast<double>(subset), 0.0));
}

void DcExplorer::Take(int first, int order) {
  if (order == 1) return TakeSingle(first);
  if (!search_.InShard(first)) return;
  // A longer list of worse sets lets a new screen's dispatch give up more.
  if (order == 3 || GivenUp(0, kShareGivenUp) > 2 * given_up_) screen_.reset();
  if (order == 2) return Complete({}, first, 0);
  for (int second = first + 1; second < Count() && !stopped(); ++second) {
    Complete({first}, second, search_.singles[first].least_lost());
  }
}

// To show that a loss is too small for the list is far quicker than to find it.
void DcExplorer::TakeSingle(int place) {
  ++examined_;
  DcSearch::Single& single = search_.singles[place];
  const std::array set{place};
  const double least = LeastListed(single.factor, 0);
  if (static_cast<double>(single.most_lost) < least) return;
  if (single.hard && search_.worst.least() > 0 && exact_->Meets(StateOf(set), DemandFor(least))) {
    single.most_lost = static_cast<Amount>(std::ceil(least));
    return;
  }
  single.most_lost = Lost(set);
  single.exact = true;
  if (single.most_lost <= search_.margin || !search_.InShard(single.element)) return;
  const FailureSet found =
      MakeFailureSet(study_.graph(), Elements(set), single.most_lost, search_.options.severity);
  if (search_.worst.Admits(found.severity) && status().ok()) search_.worst.Add(found);
}

void DcExplorer::TryPair(int one, int other) {
  const std::array set{std::min(one, other), std::max(one, other)};
  const DcSearch::Single& a = search_.singles[one];
  const DcSearch::Single& b = search_.singles[other];
  const double least = LeastListed(a.factor * b.factor, std::max(a.least_lost(), b.least_lost()));
  if (!search_.InShard(set[0]) || least > static_cast<double>(search_.flow)) return;
  if (!exact_->Meets(StateOf(set), DemandFor(least))) Offer(set);
}

void DcExplorer::BuildScreen(std::span<const int> prefix, Amount lost) {
  given_up_ = GivenUp(lost, kShareGivenUp);
  std::vector<GridState> states(Count());
  for (int place = prefix.empty() ? 0 : prefix.back() + 1; place < Count(); ++place) {
    states[place] = StateOf(std::array{place});
  }
  quick_->ReturnHome();
  base_ = quick_->FindBase(StateOf(prefix), study_.scale().ToValue(search_.flow - given_up_),
                           kScreenSteps);
  screen_.emplace(*study_.dc(), StateOf(prefix), base_, states, budget_);
}

// Looks at the sets of `set`, which loses at least `lost`, then `next`, then any one after that.
void DcExplorer::Complete(std::vector<int> set, int next, Amount lost) {
  const std::vector<int> prefix = set;
  set.push_back(next);
  const auto flow = static_cast<double>(search_.flow);
  double factor = 1;
  for (const int place : set) factor *= search_.singles[place].factor;
  if (next + 1 == Count() || LeastListed(factor, lost) > flow) return;
  const Amount subset =
      std::max({lost, search_.singles[next].least_lost(), prefix.empty() ? 0 : Lost(set)});
  const auto least = [&](int last) {
    const DcSearch::Single& single = search_.singles[last];
    return LeastListed(factor * single.factor, std::max(subset, single.least_lost()));
  };

  open_.clear();
  bool begun = false;
  for (int last = next + 1; last < Count(); ++last) {
    const double needed = least(last);
    if (needed > flow) continue;
    if (!screen_) BuildScreen(prefix, lost);
    if (!std::exchange(begun, true)) screen_->SetFirst(next);
    const double demand = DemandFor(needed);
    if (screen_->Serves(last, demand)) {
      ++examined_;
    } else {
      open_.push_back({last, demand});
    }
  }
  if (open_.empty()) return;
  quick_->SetBase(base_);
  if (open_.size() >= kSetsWorthABase) Rebase(set, subset);
  set.push_back(0);
  for (const OpenSet& open : open_) {
    if (stopped()) return;
    ++examined_;
    set.back() = open.last;
    if (!quick_->Meets(StateOf(set), DemandFor(least(open.last)))) Offer(set);
  }
}

// Finds a dispatch for `set`, and dismisses the open sets whose last failure it survives.
void DcExplorer::Rebase(std::span<const int> set, Amount subset) {
  const double demand = study_.scale().ToValue(search_.flow - GivenUp(subset, kOwnShareGivenUp));
  const DcBase base = quick_->FindBase(StateOf(set), demand, kOwnSteps);
  quick_->SetBase(base);
  if (open_.size() < kSetsWorthAScreen) return;
  const FailureEffects grid(*study_.dc(), StateOf(set), base, budget_);
  std::vector<FailureEffect> effects;
  effects.reserve(open_.size());
  for (const OpenSet& open : open_) effects.push_back(grid.Classify(StateOf({&open.last, 1})));
  const std::vector<double> served = ServedAfterEach(grid, std::move(effects), budget_);
  size_t kept = 0;
  for (size_t i = 0; i < served.size(); ++i) {
    if (served[i] < open_[i].demand) open_[kept++] = open_[i];
  }
  examined_ += static_cast<int64_t>(open_.size() - kept);
  open_.resize(kept);
}

// Lists a pair or a triple, if it is severe enough and worse than each of its subsets.
void DcExplorer::Offer(std::span<const int> set) {
  const Amount lost = Lost(set);
  const FailureSet found =
      MakeFailureSet(study_.graph(), Elements(set), lost, search_.options.severity);
  if (!search_.worst.Admits(found.severity)) return;
  const Amount allowed = lost - search_.margin;
  for (size_t i = 0; i < set.size(); ++i) {
    const DcSearch::Single& single = search_.singles[set[i]];
    if (single.most_lost >= allowed && (single.exact || Lost(set.subspan(i, 1)) >= allowed)) return;
    if (set.size() == 3 && Lost(std::array{set[i], set[(i + 1) % 3]}) >= allowed) return;
  }
  if (status().ok()) search_.worst.Add(found);
}

}  // namespace sureflow::internal
