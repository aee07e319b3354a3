#include "core/solve/part_search.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "core/base/parallel.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/heuristic/merit_order.h"
#include "core/solve/tiny_search.h"

namespace sureflow {
namespace {

// Raising any of these three gives a better first bound or flow, and gives it later.
constexpr int kLargestLocalSet = 20;  // Nodes in a set of the first dual ascent.
constexpr int64_t kAscentWorkPerArc = 215;
constexpr int kFirstScalings = 3;
// From here on, the first minimum-cost flow is worth a quicker flow before it.
constexpr int kLinksForMeritOrder = 6000;
// From here on, heavy links are counted. Lower: a long row slows trees that would end anyway.
constexpr int kLinksForCounting = 300;
// From here on, a part with heavy links skips the relaxation in y alone, which would end below the
// first bound. Lower: fewer of the quick proofs that it gives on small grids.
constexpr int kLinksForFlowsFirst = 2000;
// A turn, as a share of all work before it. Higher: fewer switches, and later news for each side.
constexpr double kTurnGrowth = 0.5;
// The heuristics' share of a turn. Higher: better flows at a time limit, and slower proofs.
constexpr double kHeuristicShare = 0.17;  // After a success.
constexpr double kHeuristicDecay = 0.28;  // Its factor for each turn without one.
constexpr double kLeastHeuristicShare = 0.03;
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
  improvers_.clear();
}

void PartSearch::Start() {
  constexpr int kMostTrials = 3000;  // About as long as the rest takes to get going.
  if (graph_.num_links() <= largest_tiny_ && graph_.num_groups() == 0 &&
      SearchTiny(graph_, incumbent_, kMostTrials)) {
    bound_ = incumbent_.weight();
    return;
  }
  if (graph_.num_links() >= kLinksForMeritOrder) {
    if (const auto flow = internal::FlowInMeritOrder(graph_, incumbent_.flow(), budget_)) {
      incumbent_.Offer(*flow);
    }
  }
  model_.emplace(graph_, incumbent_.flow());
  const auto more_terminals =
      std::ranges::count_if(model_->balance, [](Amount b) { return b > 0; }) -
      std::ranges::count_if(model_->balance, [](Amount b) { return b < 0; });
  const int64_t arcs = model_->num_arcs();
  AscentOptions options{.from_supplies = more_terminals > 0,
                        .largest_set = kLargestLocalSet,
                        .work = kAscentWorkPerArc * arcs + 10'000};
  Ascent ascent = AscendDual(*model_, options, budget_.WithShareOfTime(0.15));
  bound_ = ascent.bound;
  if (proved()) return;

  // Small sets pay for reaching each terminal; a linear bound on what is left adds the capacities.
  improvers_[0] = std::make_unique<Improver>(graph_, *model_, incumbent_, 0, budget_);
  Improver& improver = *improvers_[0];
  bound_ += improver.LinearBound(ascent.unpaid);
  std::vector<double> weights;
  for (const Link& arc : model_->graph.links()) weights.push_back(arc.weight);
  if (!proved()) bound_ = std::max(bound_, improver.LinearBound(weights));
  const std::vector<double> potentials = improver.potentials();
  const std::vector<int> tree = improver.Tree();
  if (!proved()) improver.ScaleSlopes({}, kFirstScalings, 0);
  if (!proved() && model_->num_nodes() > options.largest_set && std::abs(more_terminals) < 30) {
    options.largest_set = model_->num_nodes();
    ascent = AscendDual(*model_, options, budget_.WithShareOfTime(0.15));
    bound_ = std::max(bound_, ascent.bound);
  }
  if (proved() || budget_.Expired()) return;
  exact_ = std::make_unique<BranchAndCut>(*model_, graph_.num_links(), ascent, potentials,
                                          incumbent_, budget_);
  if (graph_.num_links() < kLinksForCounting || !CountHeavyArcs()) return;
  if (graph_.num_links() >= kLinksForFlowsFirst && !budget_.Expired()) exact_->StartWithFlows(tree);
}

// The number of heavy arcs in use is whole, so its linear bound may be rounded up:
//   sum(y, heavy) >= ceil(least sum(flow / capacity, heavy)).
// On a grid that is the fewest generators, a fraction of which outweighs dozens of lines. Returns
// whether there are heavy arcs.
bool PartSearch::CountHeavyArcs() {
  const std::optional<double> threshold = internal::HeavyWeight(graph_, incumbent_.flow());
  if (!threshold) return false;
  Cut cut;
  std::vector<double> ones(model_->num_arcs());
  for (int arc = 0; arc < model_->first_toll; ++arc) {
    if (model_->own_weight[arc] <= *threshold) continue;
    ones[arc] = 1;
    cut.terms.push_back({arc, 1, 0});
  }
  cut.rhs = std::ceil(improvers_[0]->LinearBound(ones) - 1e-6);
  if (cut.rhs > 0) exact_->Require(std::move(cut));
  return true;
}

void PartSearch::Improve(int worker, int64_t work) {
  if (!improvers_[worker])
    improvers_[worker] = std::make_unique<Improver>(graph_, *model_, incumbent_, worker, budget_);
  Improver& improver = *improvers_[worker];
  const int64_t end = improver.work() + work;
  const bool fresh = (rounds_ + worker) % 2 == 0 && improver.work() < 20 * work;
  if (fresh) improver.ScaleSlopes(exact_->hint(), 3, 0.1);
  improver.Anneal(exact_->hint(), !fresh, std::max(work / 4, end - improver.work()));
}

void PartSearch::Round() {
  if (!exact_) return;
  const auto spent = static_cast<double>(work_);
  const auto turn = static_cast<int64_t>(std::clamp(spent * kTurnGrowth, 2e5, 2e7));
  const int threads = turn < 500'000 ? 1 : budget_.threads();
  // Heuristics get less of the turn the longer they go without success, but more where a wide gap
  // after much work shows that no proof is near.
  const double gap = 1 - bound_ / incumbent_.weight();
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
    const int64_t done = exact_->Run(0, static_cast<int64_t>((1 - share) * whole));
    improve(0, std::min(4 * whole, static_cast<double>(done) * share / (1 - share)));
  } else {
    // The others keep busy for as long as worker 0 does.
    RunOnThreads(threads, [&](int worker) {
      if (worker == 0) {
        const absl::Cleanup release_the_others = [&] { over = true; };
        exact_->Run(0, turn);
        return;
      }
      do {
        improve(worker, (exact_->branching() ? share : 0.2) * whole);
      } while (!over && !exact_->branching() && unsettled());
      exact_->Run(worker, 100 * turn, &over);
    });
  }
  idle_rounds_ = improved ? 0 : idle_rounds_ + 1;
  bound_ = std::max(bound_, exact_->bound());
  exact_->ShareCuts();
  if (!budget_.Expired() && exact_->ShouldRestart()) exact_->Restart();
}

}  // namespace sureflow
