// The search on one presolved part: heuristics take turns with branch and cut, or on a large part
// first with a soft root, in rounds that grow.
// Turns are counted in work, not time, so on one thread a search that ends well before its
// deadline always ends the same.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/branch_and_cut.h"
#include "core/solve/exact/race.h"
#include "core/solve/heuristic/improver.h"
#include "core/solve/incumbent.h"
#include "core/solve/presolve.h"
#include "core/solve/soft/soft_root.h"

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
  LinkPrices Prices() const { return soft_ ? soft_->Prices(graph_.num_links()) : prices_; }
  int64_t work() const { return work_; }
  // Whether the proof has no memory to go on with, and the heuristics have long found nothing.
  bool exhausted() const { return exact_ && exact_->out_of_memory() && idle_rounds_ > 200; }
  BranchAndCut::Counts counts() const;

 private:
  void Start();
  void SoftRound();
  void StartSoftRoot(const CheapestFlow& cheapest);
  void EndSoftRoot();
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
  std::optional<internal::Race> exact_;
  std::optional<Ascent> soft_start_;  // Until it is used.
  std::unique_ptr<internal::SoftRoot> soft_;
  LinkPrices prices_;            // Its last.
  std::vector<double> hint_;     // From the soft root.
  std::optional<Cut> count_;     // Of heavy arcs.
  BranchAndCut::Counts counts_;  // Of the stages that are over.
  int rounds_ = 0;
  int idle_rounds_ = 0;  // Since the heuristics last improved the flow.
  int64_t work_ = 0;
};

}  // namespace sureflow
