#include "core/solve/part_search.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/base/parallel.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/knob.h"
#include "core/solve/tiny_search.h"

namespace sureflow {

PartSearch::PartSearch(const Subproblem& part, int largest_tiny, const Budget& budget)
    : graph_(part.graph),
      largest_tiny_(largest_tiny),
      budget_(budget),
      incumbent_(part.graph, part.flow),
      improvers_(budget.threads()) {}

void PartSearch::Step() {
  if (rounds_++ == 0) {
    Start();
  } else {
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
  if (graph_.num_links() <= largest_tiny_ && SearchTiny(graph_, incumbent_, kMostTrials)) {
    bound_ = incumbent_.weight();
    return;
  }
  model_.emplace(graph_, incumbent_.flow());
  const auto more_terminals =
      std::ranges::count_if(model_->balance, [](Amount b) { return b > 0; }) -
      std::ranges::count_if(model_->balance, [](Amount b) { return b < 0; });
  const int64_t arcs = model_->num_arcs();
  AscentOptions options{.from_supplies = more_terminals > 0,
                        .largest_set = int(KNOB(LSET, 20)),
                        .work = int64_t(KNOB(AWORK, 200)) * arcs + 10'000};
  Ascent ascent = AscendDual(*model_, options, budget_.WithShareOfTime(0.15));
  bound_ = ascent.bound;
  if (proved()) return;

  // Small sets pay for reaching each terminal; a linear bound on what is left adds the capacities.
  improvers_[0] = std::make_unique<Improver>(graph_, *model_, incumbent_, KNOB(SEED, 0), budget_);
  Improver& improver = *improvers_[0];
  bound_ += improver.LinearBound(ascent.unpaid);
  const double local = bound_;
  std::vector<double> weights;
  for (const Link& arc : model_->graph.links()) weights.push_back(arc.weight);
  if (!proved()) bound_ = std::max(bound_, improver.LinearBound(weights));
  const std::vector<double> potentials = improver.potentials();
  if (!proved()) improver.ScaleSlopes({}, KNOB(SLOPES, 4), 0);
  if (!proved() && model_->num_nodes() > options.largest_set && std::abs(more_terminals) < 30) {
    options.largest_set = model_->num_nodes();
    ascent = AscendDual(*model_, options, budget_.WithShareOfTime(0.15));
    bound_ = std::max(bound_, ascent.bound);
  }
  if (arcs > 100)
    TRACE("part %d nodes %d links %d arcs: ascent %.6f local+linear %.6f max %.6f\n",
          graph_.num_nodes(), graph_.num_links(), model_->num_arcs(), ascent.bound, local, bound_);
  if (proved() || budget_.Expired()) return;
  exact_ = std::make_unique<BranchAndCut>(*model_, graph_.num_links(), ascent, potentials,
                                          incumbent_, budget_);
}

void PartSearch::Improve(int worker, int64_t work) {
  if (!improvers_[worker])
    improvers_[worker] = std::make_unique<Improver>(graph_, *model_, incumbent_, worker, budget_);
  Improver& improver = *improvers_[worker];
  const int64_t end = improver.work() + work;
  const bool fresh = (rounds_ + worker) % 2 == 0 && improver.work() < 20 * work;
  if (fresh && KNOB(FRESH, 1)) improver.ScaleSlopes(exact_->hint(), 3, 0.1);
  improver.Anneal(exact_->hint(), !fresh, std::max(work / 4, end - improver.work()));
}

void PartSearch::Round() {
  if (!exact_) return;
  const int64_t turn = std::clamp<int64_t>(work_ * KNOB(GROW, 0.3), 200'000, 20'000'000);
  const int threads = turn < 500'000 ? 1 : budget_.threads();
  // Heuristics get less of the turn the longer they go without success.
  const double share =
      std::max(KNOB(HMIN, 0.05), KNOB(HMAX, 0.5) * std::pow(KNOB(HDECAY, 0.7), idle_rounds_));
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
        exact_->Run(0, turn);
        over = true;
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
  if (!budget_.Expired() && exact_->ShouldTryFlows()) exact_->TryFlows();
}

}  // namespace sureflow
