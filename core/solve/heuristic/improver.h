// One thread's search for lighter flows on a part. It takes turns among several heuristics.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/base/random.h"
#include "core/solve/arc_model.h"
#include "core/solve/heuristic/cheapest_flow.h"
#include "core/solve/heuristic/local_search.h"
#include "core/solve/heuristic/pivot_search.h"
#include "core/solve/incumbent.h"

namespace sureflow {

class Improver {
 public:
  // All arguments must outlive this.
  Improver(const FlowGraph& graph, const ArcModel& model, Incumbent& incumbent, uint64_t seed,
           const Budget& budget);

  int64_t work() const {
    return cheapest_.work() + search_.work() + (pivots_ ? pivots_->work() : 0) + work_;
  }

  // Before the first linear bound: has it start from the incumbent.
  void StartFromIncumbent();
  // A proved lower bound on the sum of `weights`, one per arc, over the arcs that any flow uses.
  double LinearBound(const std::vector<double>& weights);

  // Of the last linear bound or cheapest flow.
  const std::vector<double>& potentials() const { return cheapest_.potentials(); }
  const CheapestFlow& cheapest() const { return cheapest_; }
  std::vector<int> Tree() const { return cheapest_.Tree(); }

  // Slope scaling: charge each arc its weight spread over the amount that it last carried, and find
  // the cheapest flow again. Links that `hint` favours (0 to 1 each; may be empty) cost less.
  // Source: Kim and Pardalos, Operations Research Letters 24 (1999), 195-203.
  void ScaleSlopes(const std::vector<double>& hint, int rounds, double noise);

  // Anneals from the incumbent, or from the flow that the last heuristic ended with.
  void Anneal(const std::vector<double>& hint, bool from_incumbent, int64_t work);

  // A few sweeps of pivots from the incumbent. Requires spanning().
  void Settle();
  // The next heuristic in turn, for about `work` units.
  void TakeTurn(const std::vector<double>& hint, int64_t work);
  // Whether flows reach so many of the nodes that a PivotSearch suits them.
  bool spanning() const { return pivots_.has_value(); }

 private:
  // ScaleSlopes without its local search. Returns its best flow, which may be empty.
  LinkFlow Round(const std::vector<double>& hint, int rounds, double noise);
  void Pivot(LinkFlow flow, const std::vector<double>& hint, int64_t work);

  const FlowGraph& graph_;
  const ArcModel& model_;
  Incumbent& incumbent_;
  Budget budget_;
  Random random_;
  CheapestFlow cheapest_;
  LocalSearch search_;
  std::optional<internal::PivotSearch> pivots_;
  int turns_;
  int64_t work_ = 0;
};

}  // namespace sureflow
