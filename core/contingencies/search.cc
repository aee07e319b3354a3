#include "core/contingencies/search.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <mutex>
#include <optional>
#include <span>
#include <utility>

#include "core/base/parallel.h"
#include "core/contingencies/cut_pairs.h"
#include "core/contingencies/detours.h"
#include "core/flow/repair.h"
#include "core/outages/failures.h"

namespace sureflow {
namespace {

// What the threads of one search share.
struct Search {
  const FlowProblem& problem;
  const std::vector<int>& candidates;
  Severity severity;
  WorstSets worst;
  double largest_factor = 0;
  int shard_index = 0;
  int shard_count = 1;
  std::vector<int> place;  // Of each element among the first branches; only with shards.
  std::optional<internal::Detours> detours;

  // A set belongs to the shard of its earliest first branch.
  bool InShard(size_t branch) const { return branch % shard_count == shard_index; }
  bool InShard(std::span<const int> set) const {
    if (shard_count == 1) return true;
    return InShard(place[std::ranges::min(set, {}, [&](int element) { return place[element]; })]);
  }

  // What a link's failure multiplies the flow lost by, to give a severity.
  double Factor(int link) const {
    return severity == Severity::kRisk ? internal::ChanceOf(problem.graph, link).down : 1;
  }
};

// A link or a group that may fail next, with the flow that it carries. For the last of a set,
// that may be any bound on what its failure adds.
struct Branch {
  Amount flow;
  int link;
};

// One thread's depth-first search. The links of `failed_` are down in `repair_`.
class Explorer {
 public:
  Explorer(Search& search, const Budget& budget)
      : search_(search),
        poll_(budget, 4),
        repair_(search.problem, budget),
        checker_(search.problem, budget),
        closed_(internal::NumElements(graph())),
        intact_(repair_.mark()) {
    if (search.detours) detours_.emplace(*search.detours);
  }

  int64_t examined() const { return examined_; }
  bool stopped() { return poll_.Expired() || repair_.interrupted() || checker_.interrupted(); }

  // The links that may fail next, by falling flow. If only one more may, just the promising ones.
  std::vector<Branch> Branches(int room) const {
    std::vector<Branch> branches;
    const double factor = Factor();
    for (const int link : search_.candidates) {
      const Amount flow = Carried(link);
      if (flow == 0 || closed_[link]) continue;
      if (room == 1 && !search_.worst.Admits(Ceiling(factor * search_.Factor(link), flow)))
        continue;
      branches.push_back({flow, link});
    }
    std::ranges::sort(branches, {}, [](Branch b) { return std::pair(-b.flow, b.link); });
    return branches;
  }

  // No set is more severe that adds rest[0], and up to room - 1 links that are not earlier
  // branches, to the failed ones.
  double Bound(std::span<const Branch> rest, int room) const {
    double factor = Factor() * search_.Factor(rest[0].link);
    double bound = 0;
    Amount flow = 0;
    for (int i = 0; i < room; ++i) {
      if (i < rest.size()) flow += rest[i].flow;
      bound = std::max(bound, Ceiling(factor, flow));
      factor *= search_.largest_factor;
    }
    return bound;
  }

  // Looks at the sets that Bound describes. Requires that the earlier branches are closed.
  // NOLINTNEXTLINE(misc-no-recursion): no deeper than kHighestOrder.
  void Take(std::span<const Branch> rest, int room) {
    if (!search_.worst.Admits(Bound(rest, room))) return;
    const int link = rest[0].link;
    const FlowRepair::Mark mark = repair_.mark();
    const Amount left = room == 1 ? internal::ValueWithoutElement(graph(), link, repair_)
                                  : internal::FailElement(graph(), link, repair_);
    if (repair_.interrupted()) return;
    ++examined_;
    failed_.push_back(link);
    if (left < mark.value) Offer(left);
    if (room > 1 && left > 0) TakeAll(room - 1);
    failed_.pop_back();
    repair_.Undo(mark);
  }

  // Looks at the sets that add one link to `set`.
  void Extend(const FailureSet& set) {
    const FlowRepair::Mark mark = repair_.mark();
    failed_.assign(set.links().begin(), set.links().end());
    for (const int link : failed_) internal::FailElement(graph(), link, repair_);
    if (!stopped()) TakeAll(1);
    failed_.clear();
    repair_.Undo(mark);
  }

  void TryPair(int first, int second) {
    if (stopped()) return;
    failed_ = {first};
    internal::FailElement(graph(), first, repair_);
    const Branch branch{Carried(second), second};
    if (!stopped()) Take({&branch, 1}, 1);
    failed_.clear();
    repair_.Undo(intact_);
  }

  void SetClosed(std::span<const Branch> branches, bool closed) {
    for (const Branch branch : branches) closed_[branch.link] = closed;
  }

 private:
  const FlowGraph& graph() const { return search_.problem.graph; }
  Amount Carried(int element) const {
    return internal::CarriedBy(graph(), element, [&](int link) { return repair_.flow(link); });
  }

  // Branches(1), less those whose detours show that they would add too little.
  std::vector<Branch> LastBranches() {
    std::vector<Branch> branches;
    const double factor = Factor();
    const double needed = search_.worst.least() / (factor * search_.largest_factor) * (1 - 1e-12);
    const double least = needed - static_cast<double>(search_.problem.demand - repair_.value());
    for (const auto [most, link] : detours_->Costs(repair_, intact_, least)) {
      if (!closed_[link] && search_.worst.Admits(Ceiling(factor * search_.Factor(link), most))) {
        branches.push_back({most, link});
      }
    }
    return branches;
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  void TakeAll(int room) {
    const std::vector<Branch> branches = room == 1 && detours_ ? LastBranches() : Branches(room);
    for (size_t i = 0; i < branches.size() && !stopped(); ++i) {
      Take(std::span(branches).subspan(i), room);
      closed_[branches[i].link] = true;
    }
    SetClosed(branches, false);
  }

  double Factor() const {
    double factor = 1;
    for (const int link : failed_) factor *= search_.Factor(link);
    return factor;
  }

  // The severity if `flow` more were lost. A product depends on its order in the last digit, so
  // a risk gets a margin.
  double Ceiling(double factor, Amount flow) const {
    const Amount lost = search_.problem.demand - std::max<Amount>(repair_.value() - flow, 0);
    const double margin = search_.severity == Severity::kRisk ? 1 + 1e-14 : 1;
    return factor * static_cast<double>(lost) * margin;
  }

  // The failed links leave `left`, which is less than without the last of them.
  void Offer(Amount left) {
    const FailureSet set =
        internal::MakeFailureSet(graph(), failed_, search_.problem.demand - left, search_.severity);
    if (search_.worst.Admits(set.severity) && search_.InShard(failed_) && EveryLinkCounts(left)) {
      search_.worst.Add(set);
    }
  }

  bool EveryLinkCounts(Amount left) {
    const FlowRepair::Mark mark = checker_.mark();
    for (size_t spared = 0; spared + 1 < failed_.size(); ++spared) {
      for (size_t i = 0; i + 1 < failed_.size(); ++i) {
        if (i != spared) internal::FailElement(graph(), failed_[i], checker_);
      }
      const Amount with_spared = internal::ValueWithoutElement(graph(), failed_.back(), checker_);
      checker_.Undo(mark);
      if (with_spared == left || checker_.interrupted()) return false;
    }
    return true;
  }

  Search& search_;
  BudgetPoll poll_;
  FlowRepair repair_;
  FlowRepair checker_;        // Stays at the intact network between uses.
  std::vector<bool> closed_;  // Earlier branches: every set with one of them is dealt with.
  std::vector<int> failed_;
  FlowRepair::Mark intact_;
  std::optional<internal::Detours::Reader> detours_;
  int64_t examined_ = 0;
};

// The worst sets of `size` so far.
std::vector<FailureSet> Seeds(const Search& search, int size) {
  constexpr size_t kMostSeeds = 16;  // More fills the list sooner, and repeats more of the search.
  std::vector<FailureSet> seeds = search.worst.Sorted();
  std::erase_if(seeds, [&](const FailureSet& set) { return set.size != size; });
  seeds.resize(std::min(seeds.size(), kMostSeeds));
  return seeds;
}

void TryLikelyPairs(Search& search, std::span<const FailureSet> seeds, const Budget& budget,
                    int64_t& examined) {
  Explorer explorer(search, budget);
  const auto attempt = [&](int one, int other) {
    explorer.TryPair(one, other);
    return !explorer.stopped();
  };
  internal::ForEachLikelyPair(search.problem, search.candidates, seeds, search.worst, 1, attempt);
  examined += explorer.examined();
}

// Finds the detours of the branches that the search of `order` would take as the list stands.
void FindDetours(Search& search, const Explorer& root, std::span<const Branch> branches, int order,
                 const Budget& budget) {
  std::vector<int> wanted;
  for (size_t i = 0; i < branches.size(); ++i) {
    if (search.worst.Admits(root.Bound(branches.subspan(i), order))) {
      wanted.push_back(branches[i].link);
    }
  }
  search.detours.emplace(search.problem, search.candidates, wanted, budget.WithShareOfTime(0.5));
}

// Searches the sets of up to `order` links, and returns how many of `branches`, from the first on,
// it has finished.
size_t SearchOrder(Search& search, std::span<const Branch> branches, int order,
                   const Budget& budget, const ProgressSink& progress, int64_t& examined) {
  const std::string phase = "order " + std::to_string(order);
  std::atomic<size_t> next = 0;
  std::mutex mutex;
  size_t finished = branches.size();
  RunOnThreads(std::min(budget.threads(), static_cast<int>(branches.size())), [&](int worker) {
    Explorer explorer(search, budget);
    size_t closed = 0;
    size_t i = next++;
    for (; i < branches.size(); i = next++) {
      explorer.SetClosed(branches.subspan(closed, i - closed), true);
      closed = i;
      if (!explorer.stopped() && search.InShard(i)) explorer.Take(branches.subspan(i), order);
      if (explorer.stopped()) break;
      if (worker == 0 && progress) {
        progress({.phase = phase, .done = static_cast<int64_t>(i), .total = std::ssize(branches)});
      }
    }
    const std::lock_guard lock(mutex);
    finished = std::min(finished, i);
    examined += explorer.examined();
  });
  return finished;
}

}  // namespace

SetSearchResult SearchWorstSets(const FlowProblem& problem, const std::vector<int>& candidates,
                                const ContingenciesOptions& options, const Budget& budget,
                                const ProgressSink& progress) {
  Search search{problem, candidates, options.severity, WorstSets(options.top)};
  for (const int link : candidates) {
    search.largest_factor = std::max(search.largest_factor, search.Factor(link));
  }
  const Explorer root(search, budget);
  const std::vector<Branch> branches = root.Branches(kHighestOrder);
  search.shard_index = options.shard_index;
  search.shard_count = options.shard_count;
  if (search.shard_count > 1) {
    search.place.assign(internal::NumElements(problem.graph), std::numeric_limits<int>::max());
    for (int i = 0; i < branches.size(); ++i) search.place[branches[i].link] = i;
  }

  SetSearchResult result;
  size_t finished = 0;
  for (int order = 1; order <= options.order && !budget.Expired(); ++order) {
    const std::vector<FailureSet> seeds = Seeds(search, order - 1);
    if (order == 2) {
      TryLikelyPairs(search, seeds, budget, result.sets_examined);
      FindDetours(search, root, branches, options.order, budget);
    }
    if (!seeds.empty()) {
      Explorer explorer(search, budget);
      for (const FailureSet& seed : seeds) explorer.Extend(seed);
      result.sets_examined += explorer.examined();
    }
    const size_t reached =
        SearchOrder(search, branches, order, budget, progress, result.sets_examined);
    if (order == options.order) finished = reached;
  }
  double missed = 0;
  for (size_t i = finished; i < branches.size(); ++i) {
    if (!search.InShard(i)) continue;
    missed = std::max(missed, root.Bound(std::span(branches).subspan(i), options.order));
  }
  if (search.worst.Admits(missed)) result.missed_bound = missed;
  result.worst = search.worst.Sorted();
  return result;
}

}  // namespace sureflow
