#include "core/solve/part_search.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "core/base/parallel.h"
#include "core/solve/exact/routing.h"
#include "core/solve/first_bound.h"
#include "core/solve/heuristic/merit_order.h"
#include "core/solve/tiny_search.h"

namespace sureflow {
namespace {

constexpr int kFirstScalings = 2;  // Higher: a better first flow, and later.
// From here on, the first minimum-cost flow is worth a quicker flow to start from.
constexpr int kLinksForMeritOrder = 1000;
// From these sizes on, a part gets a soft root: a grid or a huge part at once, and any other if
// branch and cut has left such a gap after so much work. Lower: better bounds early, and slower
// proofs.
constexpr int kLinksForSoftAtOnce = 20'000;
constexpr int kGridLinksForSoft = 300;
constexpr int kLinksForSoft = 1000;
constexpr double kGapForSoft = 0.035;
constexpr double kWorkBeforeSoft = 7e7;
// A turn, as a share of all work before it. Higher: fewer switches, and later news for each side.
constexpr double kTurnGrowth = 0.34;
constexpr double kShortestTurn = 1e6;
constexpr double kLongestSoftTurn = 1e8;
constexpr double kLongestTurn = 2e7;  // On one thread. Several wait for each other at its end.
// The heuristics' share of a turn. Higher: better flows at a time limit, and slower proofs.
constexpr double kHeuristicShare = 0.11;  // After a success.
constexpr double kHeuristicDecay = 0.25;  // Its factor for each turn without one.
constexpr double kLeastHeuristicShare = 0.036;
constexpr double kHopelessShare = 0.3;  // With a gap of kWideGap left after kMuchWork.
constexpr double kWideGap = 0.05;
constexpr double kMuchWork = 1e8;

}  // namespace

PartSearch::PartSearch(const Subproblem& part, int largest_tiny, const Budget& budget)
    : graph_(part.graph),
      largest_tiny_(largest_tiny),
      budget_(budget),
      incumbent_(part.graph, part.flow),
      improvers_(budget.threads()) {}

BranchAndCut::Counts PartSearch::counts() const {
  BranchAndCut::Counts counts = counts_;
  if (exact_) counts += exact_->counts();
  if (soft_) counts += {.cuts = soft_->cuts_found(), .work = soft_->work()};
  return counts;
}

void PartSearch::Step() {
  if (rounds_++ == 0) {
    Start();
    firm_bound_ = bound_;
  } else {
    // Branch and cut speaks only of flows under the cutoff.
    firm_bound_ = std::max(firm_bound_, std::min(bound_, incumbent_.cutoff()));
    Round();
  }
  work_ = counts().work;
  for (const auto& improver : improvers_) work_ += improver ? improver->work() : 0;
  if (!proved()) return;
  counts_ = counts();
  exact_.reset();
  soft_.reset();
  improvers_.clear();
}

void PartSearch::Start() {
  constexpr int kMostTrials = 3000;  // About as long as the rest takes to get going.
  if (graph_.num_links() <= largest_tiny_ && graph_.num_groups() == 0 &&
      SearchTiny(graph_, incumbent_, kMostTrials)) {
    bound_ = incumbent_.weight();
    return;
  }
  std::optional<LinkFlow> in_order;
  if (graph_.num_links() >= kLinksForMeritOrder) {
    in_order = internal::FlowInMeritOrder(graph_, incumbent_.flow(), budget_);
  }
  if (in_order) incumbent_.Offer(*in_order);
  model_.emplace(graph_, incumbent_.flow());
  improvers_[0] = std::make_unique<Improver>(graph_, *model_, incumbent_, 0, budget_);
  Improver& improver = *improvers_[0];
  const std::optional<double> heavy = internal::HeavyWeight(graph_, incumbent_.flow());
  const bool grid = heavy && improver.spanning();
  const bool large = graph_.num_links() >= (grid ? kGridLinksForSoft : kLinksForSoft);
  if (in_order && !budget_.Expired()) improver.StartFromIncumbent();
  internal::FirstBound first =
      internal::FindFirstBound(*model_, improver, heavy, grid && large, budget_);
  bound_ = first.bound;
  if (proved() || budget_.Expired()) return;
  const std::vector<double> potentials = improver.potentials();
  if (large && internal::SoftRoot::Fits(*model_, budget_)) {
    soft_start_ = first.ascent;
  }
  if (soft_start_ && grid) {
    const CheapestFlow cheapest = improver.cheapest();  // Counting moves it.
    count_ = internal::CountHeavyArcs(*model_, improver, *heavy);
    if (!budget_.Expired()) StartSoftRoot(cheapest);
    return;
  }
  improver.ScaleSlopes({}, kFirstScalings, 0);
  if (proved() || budget_.Expired()) return;
  if (heavy) count_ = internal::CountHeavyArcs(*model_, improver, *heavy);
  internal::AscendFurther(*model_, first, budget_);
  bound_ = first.bound;
  if (soft_start_ && first.ascent.bound > soft_start_->bound) soft_start_ = first.ascent;
  if (proved() || budget_.Expired()) return;
  if (soft_start_ && graph_.num_links() >= kLinksForSoftAtOnce)
    return StartSoftRoot(improver.cheapest());
  exact_.emplace(std::make_unique<BranchAndCut>(*model_, graph_.num_links(), first.ascent,
                                                potentials, incumbent_, budget_),
                 incumbent_);
  if (count_) exact_->runner().Require(*count_);
}

void PartSearch::StartSoftRoot(const CheapestFlow& cheapest) {
  soft_ = std::make_unique<internal::SoftRoot>(
      *model_, cheapest, *std::exchange(soft_start_, std::nullopt), count_, budget_);
}

// Branch and cut begins anew from its cuts, unless it has done as well without them.
void PartSearch::EndSoftRoot() {
  const std::unique_ptr<internal::SoftRoot> soft = std::move(soft_);
  prices_ = soft->Prices(graph_.num_links());
  counts_.cuts += soft->cuts_found();
  counts_.work += soft->work();
  if (exact_ && exact_->bound() >= soft->bound()) return;
  counts_ = counts();
  exact_.emplace(std::make_unique<BranchAndCut>(*model_, graph_.num_links(), soft->Result(),
                                                soft->cheapest().potentials(), incumbent_, budget_),
                 incumbent_);
  exact_->runner().StartWithFlows(soft->cheapest().Tree());
}

void PartSearch::Improve(int worker, int64_t work) {
  if (!improvers_[worker])
    improvers_[worker] = std::make_unique<Improver>(graph_, *model_, incumbent_, worker, budget_);
  improvers_[worker]->TakeTurn(soft_ ? hint_ : exact_->hint(), work);
}

// The heuristics get as much work: afterwards, or meanwhile on further threads.
void PartSearch::SoftRound() {
  const int64_t start = soft_->work();
  const auto turn =
      static_cast<int64_t>(std::min(kTurnGrowth * static_cast<double>(start), kLongestSoftTurn));
  const int threads = start == 0 ? 1 : budget_.threads();
  std::atomic<bool> over = false;
  RunOnThreads(threads, [&](int worker) {
    if (worker == 0) {
      const absl::Cleanup release_the_others = [&] { over = true; };
      soft_->Run(turn, incumbent_.weight());
      return;
    }
    do {
      Improve(worker, turn);
    } while (!over && !budget_.Expired());
  });
  bound_ = std::max(bound_, soft_->bound());
  hint_ = internal::UseOfLinks(*model_, soft_->point(), graph_.num_links());
  if (proved() || budget_.Expired()) return;
  if (threads == 1) Improve(0, soft_->work() - start);
  if (soft_->stalled() && !budget_.Expired()) EndSoftRoot();
}

void PartSearch::Round() {
  const double gap = 1 - bound_ / incumbent_.weight();
  const auto spent = static_cast<double>(work_);
  if (soft_start_ && spent > kWorkBeforeSoft && gap > kGapForSoft)
    StartSoftRoot(improvers_[0]->cheapest());
  if (soft_) return SoftRound();
  if (!exact_) return;
  const auto turn = static_cast<int64_t>(std::clamp(
      spent * kTurnGrowth, kShortestTurn, kLongestTurn * (budget_.threads() > 1 ? 4 : 1)));
  const int threads = spent < kShortestTurn ? 1 : budget_.threads();
  // Heuristics get less of the turn the longer they go without success, but more where a wide gap
  // after much work shows that no proof is near.
  const double doubt = std::min(1.0, gap / kWideGap) * std::min(1.0, spent / kMuchWork);
  const double share = std::max({kLeastHeuristicShare, kHopelessShare * doubt * doubt,
                                 kHeuristicShare * std::pow(kHeuristicDecay, idle_rounds_)});
  std::atomic<bool> improved = false;
  std::atomic<bool> over = false;
  const auto unsettled = [&] {
    return exact_->bound() < incumbent_.cutoff() && !budget_.Expired();
  };
  const auto improve = [&](int worker, double work) {
    const double before = incumbent_.weight();
    if (unsettled()) Improve(worker, static_cast<int64_t>(work));
    if (incumbent_.weight() < before) improved = true;
  };
  const auto whole = static_cast<double>(turn);
  if (exact_->out_of_memory()) {
    RunOnThreads(threads, [&](int worker) { improve(worker, whole); });
  } else if (threads == 1) {
    const int64_t done = exact_->runner().Run(0, static_cast<int64_t>((1 - share) * whole));
    improve(0, std::min(4 * whole, static_cast<double>(done) * share / (1 - share)));
  } else {
    // The others keep busy for as long as worker 0 does.
    RunOnThreads(threads, [&](int worker) {
      if (worker == 0) {
        const absl::Cleanup release_the_others = [&] { over = true; };
        exact_->runner().Run(0, turn);
        return;
      }
      do {
        improve(worker, (exact_->runner().branching() ? share : 0.2) * whole);
        BranchAndCut* const rival = exact_->rival();
        if (rival != nullptr && !exact_->runner().branching()) rival->Run(worker, turn, &over);
      } while (!over && !exact_->runner().branching() && unsettled());
      exact_->runner().Run(worker, 100 * turn, &over);
    });
  }
  idle_rounds_ = improved ? 0 : idle_rounds_ + 1;
  bound_ = std::max(bound_, exact_->bound());
  exact_->EndTurn(!budget_.Expired());
}

}  // namespace sureflow
