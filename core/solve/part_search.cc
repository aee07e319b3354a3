#include "core/solve/part_search.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/base/parallel.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/knob.h"

namespace sureflow {

PartSearch::PartSearch(const Part& part, const Budget& budget)
    : graph_(part.graph),
      budget_(budget),
      model_(part.graph, part.flow),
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
  const auto more_terminals =
      std::ranges::count_if(model_.balance, [](Amount b) { return b > 0; }) -
      std::ranges::count_if(model_.balance, [](Amount b) { return b < 0; });
  const int64_t arcs = model_.num_arcs();
  Ascent ascent = AscendDual(model_,
                             {.from_supplies = more_terminals > 0,
                              .largest_set = int(KNOB(LSET, 1e9)),
                              .work = int64_t(KNOB(AWORK, 200)) * arcs + 10'000},
                             budget_.WithShareOfTime(0.2));
  ascent.bound *= 1 - 1e-12;  // Allows for rounding in its sums.
  bound_ = ascent.bound;
  if (proved()) return;

  improvers_[0] = std::make_unique<Improver>(graph_, model_, incumbent_, 0, budget_);
  Improver& improver = *improvers_[0];
  bound_ += improver.LinearBound(ascent.unpaid);
  std::vector<double> weights;
  for (const Link& arc : model_.graph.links()) weights.push_back(arc.weight);
  const double linear = improver.LinearBound(weights);
  TRACE("part %d nodes %d links %d arcs: ascent %.6f + %.6f linear %.6f\n", graph_.num_nodes(),
        graph_.num_links(), model_.num_arcs(), ascent.bound, bound_, linear);
  bound_ = std::max(bound_, linear);
  if (!proved()) improver.ScaleSlopes({}, KNOB(SLOPES, 4), 0);
  if (proved() || budget_.Expired()) return;
  exact_ = std::make_unique<BranchAndCut>(model_, graph_.num_links(), ascent, incumbent_, budget_);
}

void PartSearch::Improve(int worker, int64_t work) {
  if (!improvers_[worker])
    improvers_[worker] = std::make_unique<Improver>(graph_, model_, incumbent_, worker, budget_);
  Improver& improver = *improvers_[worker];
  const int64_t end = improver.work() + work;
  const bool fresh = (rounds_ + worker) % 2 == 0 && improver.work() < 20 * work;
  if (fresh && KNOB(FRESH, 1)) improver.ScaleSlopes(exact_->hint(), 3, 0.1);
  improver.Anneal(!fresh, std::max(work / 4, end - improver.work()));
}

void PartSearch::Round() {
  if (!exact_) return;
  const int64_t turn = std::clamp<int64_t>(work_ * KNOB(GROW, 0.3), 200'000, 40'000'000);
  const int threads = turn < 1'000'000 ? 1 : budget_.threads();
  // Heuristics get less of the turn the longer they go without success.
  const double share =
      exact_->out_of_memory()
          ? 1
          : std::max(KNOB(HMIN, 0.05), KNOB(HMAX, 0.6) * std::pow(KNOB(HDECAY, 0.7), idle_rounds_));
  const auto heuristic_turn = static_cast<int64_t>(share * static_cast<double>(turn));
  std::atomic<bool> improved = false;
  std::atomic<bool> over = false;
  RunOnThreads(threads, [&](int worker) {
    const bool searches_tree = worker == 0 || exact_->branching();
    if (searches_tree) exact_->Run(worker, turn - heuristic_turn, &over);
    over = over || (searches_tree && threads > 1);
    if (exact_->bound() >= incumbent_.cutoff() || budget_.Expired()) return;
    const double before = incumbent_.weight();
    Improve(worker, searches_tree ? heuristic_turn : turn);
    if (incumbent_.weight() < before) improved = true;
  });
  idle_rounds_ = improved ? 0 : idle_rounds_ + 1;
  bound_ = std::max(bound_, exact_->bound());
}

}  // namespace sureflow
