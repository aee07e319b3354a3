// The search on one presolved part: heuristics and branch and cut take turns, in rounds that grow.
// Turns are counted in work, not time, so on one thread a search that ends always ends the same.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/branch_and_cut.h"
#include "core/solve/heuristic/improver.h"
#include "core/solve/incumbent.h"
#include "core/solve/presolve.h"

namespace sureflow {

class PartSearch {
 public:
  // `part` must outlive this.
  PartSearch(const Subproblem& part, int largest_tiny, const Budget& budget);

  // The first call finds a good flow and a first bound; each later one is a round of search.
  void Step();

  const Incumbent& incumbent() const { return incumbent_; }
  bool proved() const { return bound_ >= incumbent_.cutoff(); }
  double bound() const { return proved() ? incumbent_.weight() : bound_; }
  // By how much a bound that was proved earlier exceeds the flow's weight. Above rounding, that
  // shows a fault.
  double overshoot() const { return std::max(0.0, firm_bound_ - incumbent_.weight()); }
  int64_t work() const { return work_; }
  // Whether the proof has no memory to go on with, and the heuristics have long found nothing.
  bool exhausted() const { return exact_ && exact_->out_of_memory() && idle_rounds_ > 200; }
  BranchAndCut::Counts counts() const { return exact_ ? exact_->counts() : counts_; }

 private:
  void Start();
  bool CountHeavyArcs();
  void Round();
  void Improve(int worker, int64_t work);

  const FlowGraph& graph_;
  int largest_tiny_;
  Budget budget_;
  std::optional<ArcModel> model_;
  Incumbent incumbent_;
  double bound_ = 0;
  double firm_bound_ = 0;  // It holds for every flow.
  std::vector<std::unique_ptr<Improver>> improvers_;
  std::unique_ptr<BranchAndCut> exact_;
  BranchAndCut::Counts counts_;
  int rounds_ = 0;
  int idle_rounds_ = 0;  // Since the heuristics last improved the flow.
  int64_t work_ = 0;
};

}  // namespace sureflow
