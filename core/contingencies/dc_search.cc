#include "core/contingencies/dc_search.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/contingencies/pair_screen.h"

namespace sureflow::internal {
namespace {

// A screen's dispatch gives up this share of the least loss that is listed. More leaves the
// branches more room, and the failures that cut off load less.
constexpr double kShareGivenUp = 0.25;
constexpr int kScreenSteps = 60;  // Of SpreadFlows, for a screen's dispatch.
// With fewer sets than this left for the evaluator, a base of their own costs more than it saves.
constexpr size_t kSetsWorthABase = 48;

struct Single {
  int element = 0;
  Amount lost = 0;
  double factor = 1;  // What its failure multiplies a loss by, to give a severity.
  bool known = false;
  bool hard = false;  // It takes a linear program, and so would most sets with it.
};

// What the threads share.
struct DcSearch {
  const OutageStudy& study;
  const ContingenciesOptions& options;
  Amount flow;
  Amount margin;
  WorstSets worst;
  std::vector<Single> singles;  // The worst first, once all are known.

  bool InShard(size_t first) const { return first % options.shard_count == options.shard_index; }
};

// One thread's. A set is a list of rising places in `singles`.
class DcExplorer {
 public:
  DcExplorer(DcSearch& search, const Budget& budget)
      : search_(search),
        study_(search.study),
        budget_(budget),
        poll_(budget, 8),
        exact_(study_.dc()->NewDcEvaluator(budget.WithMemory(budget.memory_bytes() / 8))),
        quick_(study_.dc()->NewDcEvaluator(budget)) {}

  int64_t examined() const { return examined_; }
  const absl::Status& status() const {
    return quick_->status().ok() ? exact_->status() : quick_->status();
  }
  bool stopped() { return poll_.Expired() || !status().ok(); }

  void FindSingle(int place) {
    ++examined_;
    Single& single = search_.singles[place];
    const int64_t programs = exact_->programs();
    single.lost = Lost(std::array{place});
    single.known = status().ok();
    single.hard = exact_->programs() > programs;
  }

  // Looks at the sets of `order` that start at `first`.
  void Take(int first, int order) {
    const Single& single = search_.singles[first];
    if (order == 2) {
      // A longer list of worse sets lets a new screen's dispatch give up more.
      const Amount given_up = GivenUp(0);
      if (given_up > 2 * given_up_) screen_.reset();
      Complete({}, first, 0);
      return;
    }
    screen_.reset();
    for (int second = first + 1; second < Count() && !stopped(); ++second) {
      Complete({first}, second, single.lost);
    }
  }

 private:
  int Count() const { return static_cast<int>(search_.singles.size()); }
  double InMw(Amount amount) const { return study_.scale().ToValue(amount); }

  std::span<const int> Elements(std::span<const int> set) {
    elements_.clear();
    for (const int place : set) elements_.push_back(search_.singles[place].element);
    return elements_;
  }
  const GridState& StateOf(std::span<const int> set) {
    study_.TakeOut(Elements(set), state_);
    return state_;
  }
  // From the model's own base, so that it is the same on every thread.
  Amount Lost(std::span<const int> set) {
    const double shortfall = exact_->Shortfall(StateOf(set), study_.dc()->demand());
    return std::max<Amount>(search_.flow - study_.FlowLeftBy(shortfall), 0);
  }

  // The least that a set must lose to be listed, given its factor and a loss among its subsets.
  double LeastListed(double factor, Amount subset) const {
    const double least = search_.worst.least();
    if (factor == 0) return HUGE_VAL;
    return std::max(static_cast<double>(subset + search_.margin), least / factor * (1 - 1e-12));
  }
  // A set that meets this demand, within the evaluator's margin, loses less than `least`.
  double DemandFor(double least) const {
    return (static_cast<double>(search_.flow) - least) * unit_ + 3 * kShortMargin;
  }
  // By a dispatch for sets that each must lose more than `subset`.
  Amount GivenUp(Amount subset) const {
    const double least = search_.options.severity == Severity::kRisk ? 0 : search_.worst.least();
    return subset + static_cast<Amount>(kShareGivenUp * std::max(least - subset, 0.0));
  }

  void BuildScreen(std::span<const int> prefix, Amount lost) {
    given_up_ = GivenUp(lost);
    std::vector<GridState> states(Count());
    for (int place = prefix.empty() ? 0 : prefix.back() + 1; place < Count(); ++place) {
      states[place] = StateOf(std::array{place});
    }
    quick_->ReturnHome();
    base_ = quick_->FindBase(StateOf(prefix), InMw(search_.flow - given_up_), kScreenSteps);
    screen_.emplace(*study_.dc(), StateOf(prefix), base_, states, budget_);
  }

  // Looks at the sets of `prefix`, which loses `lost`, then `next`, then any one after that.
  void Complete(std::vector<int> set, int next, Amount lost) {
    const std::vector<int> prefix = set;
    set.push_back(next);
    double factor = 1;
    for (const int place : set) factor *= search_.singles[place].factor;
    if (next + 1 == Count() || LeastListed(factor, lost) > search_.flow) return;
    const Amount subset =
        std::max({lost, search_.singles[next].lost, prefix.empty() ? 0 : Lost(set)});
    const auto least = [&](int last) {
      const Single& single = search_.singles[last];
      return LeastListed(factor * single.factor, std::max(subset, single.lost));
    };

    open_.clear();
    bool begun = false;
    for (int last = next + 1; last < Count(); ++last) {
      const double needed = least(last);
      if (needed > search_.flow) continue;
      if (!screen_) BuildScreen(prefix, lost);
      if (!std::exchange(begun, true)) screen_->SetFirst(next);
      if (screen_->Serves(last, DemandFor(needed))) {
        ++examined_;
      } else {
        open_.push_back(last);
      }
    }
    if (open_.empty()) return;
    quick_->SetBase(base_);
    if (open_.size() >= kSetsWorthABase) {
      const double demand = InMw(search_.flow - GivenUp(subset));
      quick_->SetBase(quick_->FindBase(StateOf(set), demand, kScreenSteps / 3));
    }
    set.push_back(0);
    for (const int last : open_) {
      if (stopped()) return;
      ++examined_;
      set.back() = last;
      if (!quick_->Meets(StateOf(set), DemandFor(least(last)))) Offer(set, subset);
    }
  }

  // `subset` is the most that any subset without the last element loses.
  void Offer(std::span<const int> set, Amount subset) {
    const Amount lost = Lost(set);
    const FailureSet found =
        MakeFailureSet(study_.graph(), Elements(set), lost, search_.options.severity);
    if (!search_.worst.Admits(found.severity)) return;
    subset = std::max(subset, search_.singles[set.back()].lost);
    for (size_t i = 0; set.size() == 3 && i < 2; ++i) {
      subset = std::max(subset, Lost(std::array{set[i], set[2]}));
    }
    if (lost > subset + search_.margin && status().ok()) search_.worst.Add(found);
  }

  DcSearch& search_;
  const OutageStudy& study_;
  Budget budget_;
  BudgetPoll poll_;
  double unit_ = study_.scale().resolution();
  std::unique_ptr<DcEvaluator> exact_;
  std::unique_ptr<DcEvaluator> quick_;
  std::optional<PairScreen> screen_;
  DcBase base_;          // The screen's,
  Amount given_up_ = 0;  // and what it does not serve of the flow.
  std::vector<int> elements_;
  GridState state_;
  std::vector<int> open_;
  int64_t examined_ = 0;
};

// Returns how many places, from the first on, it has finished.
absl::StatusOr<size_t> SearchDcOrder(DcSearch& search, int order, const Budget& budget,
                                     const ProgressSink& progress, int64_t& examined) {
  const size_t count = search.singles.size();
  const std::string phase = "order " + std::to_string(order);
  const int threads = std::min(budget.threads(), 1 + static_cast<int>(count / 16));
  std::atomic<size_t> next = 0;
  std::mutex mutex;
  size_t finished = count;
  absl::Status fault;
  RunOnThreads(threads, [&](int worker) {
    DcExplorer explorer(search, budget.WithMemory(budget.memory_bytes() / threads));
    size_t i = next++;
    for (; i < count && !explorer.stopped(); i = next++) {
      if (order == 1) explorer.FindSingle(static_cast<int>(i));
      if (order > 1 && search.InShard(i)) explorer.Take(static_cast<int>(i), order);
      if (explorer.stopped()) break;
      if (worker == 0 && progress) {
        progress(
            {.phase = phase, .done = static_cast<int64_t>(i), .total = std::ssize(search.singles)});
      }
    }
    const std::lock_guard lock(mutex);
    finished = std::min(finished, i);
    examined += explorer.examined();
    if (absl::IsInternal(explorer.status())) fault = explorer.status();
  });
  if (!fault.ok()) return fault;
  return finished;
}

// Puts the worst first, and lists those that count.
void ListSingles(DcSearch& search) {
  const bool all_known = std::ranges::all_of(search.singles, &Single::known);
  std::ranges::sort(search.singles, {}, [](const Single& single) {
    return std::tuple(-single.factor * single.lost, !single.hard, -single.factor, single.element);
  });
  for (size_t i = 0; i < search.singles.size(); ++i) {
    const Single& single = search.singles[i];
    // Shards agree on the order only if each knows every loss. Else a set may be in two of them.
    if (!single.known || single.lost <= search.margin || (all_known && !search.InShard(i)))
      continue;
    const FailureSet set = MakeFailureSet(search.study.graph(), {&single.element, 1}, single.lost,
                                          search.options.severity);
    if (search.worst.Admits(set.severity)) search.worst.Add(set);
  }
}

}  // namespace

absl::StatusOr<SetSearchResult> SearchDcSets(const OutageStudy& study,
                                             const std::vector<int>& candidates,
                                             const ContingenciesOptions& options,
                                             const Budget& budget, const ProgressSink& progress) {
  DcSearch search{study, options, study.failures().flow(), study.ToAmount(kWorseMargin),
                  WorstSets(options.top)};
  for (const int element : candidates) {
    const double factor =
        options.severity == Severity::kRisk ? ChanceOf(study.graph(), element).down : 1;
    GridState state;
    study.TakeOut({&element, 1}, state);
    if (factor > 0 && search.flow > 0 && study.dc()->system().IsChangedBy(state)) {
      search.singles.push_back({.element = element, .factor = factor});
    }
  }

  SetSearchResult result;
  const size_t count = search.singles.size();
  size_t finished = count;
  int order = 0;
  while (finished == count && order < options.order) {
    SUREFLOW_ASSIGN_OR_RETURN(
        finished, SearchDcOrder(search, ++order, budget, progress, result.sets_examined));
    if (order == 1) ListSingles(search);
  }
  // Nothing is known of a set that was not reached, but that it cannot lose more than the flow.
  std::vector<double> factors;
  const bool any_place = order == 1 || order < options.order;
  for (size_t i = any_place ? 0 : finished; finished < count && i < count; ++i) {
    factors.push_back(search.singles[i].factor);
  }
  std::ranges::sort(factors, std::greater());
  double missed = factors.empty() ? 0 : static_cast<double>(search.flow) * (1 + 1e-14);
  for (size_t i = 0; i < std::min<size_t>(order, factors.size()); ++i) missed *= factors[i];
  if (search.worst.Admits(missed)) {
    result.missed_bound = std::min(missed, static_cast<double>(search.flow));
  }
  result.worst = search.worst.Sorted();
  return result;
}

}  // namespace sureflow::internal
