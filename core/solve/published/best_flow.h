// What the published methods all keep: the best flow so far, a proved bound, and when to stop.
#pragma once

#include <algorithm>
#include <limits>
#include <string_view>
#include <vector>

#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/solve/search.h"

namespace sureflow {

// A flow is good enough if it is proved within `gap` of the least weight, or is this light.
struct Target {
  double gap = 0;
  double weight = -std::numeric_limits<double>::infinity();
};

class BestFlow {
 public:
  // Starts with problem.flow. The arguments must outlive this.
  BestFlow(const FlowProblem& problem, const Budget& budget, const ProgressSink& progress,
           Target target = {});

  const FlowGraph& graph() const { return problem_.graph; }
  const LinkFlow& flow() const { return flow_; }
  double weight() const { return weight_; }
  const Target& target() const { return target_; }

  // Keeps `flow`, a flow of the demand, if it is lighter.
  void Offer(const LinkFlow& flow);
  void RaiseBound(double bound) { bound_ = std::max(bound_, bound); }

  bool Proved() const { return bound_ >= weight_ * (1 - kOptimalityTolerance); }
  bool Suffices(double weight) const {
    return weight <= target_.weight || weight * (1 - kOptimalityTolerance) <= bound_ + target_.gap;
  }
  bool Satisfied() const { return Suffices(weight_); }

  // Tells the sink, if it is time to. Cheap enough for every step of a search.
  void Report(std::string_view phase, int64_t done);

  // `ended` is kOptimal only if the search has proved the flow best.
  SearchResult Finish(Termination ended, std::vector<WorkCount> work) &&;

 private:
  void AddQuickBound(const Budget& budget);

  const FlowProblem& problem_;
  const Budget& budget_;
  const ProgressSink& progress_;
  Target target_;
  LinkFlow flow_;
  double weight_;
  double bound_ = 0;
  bool has_quick_bound_ = false;
  Stopwatch stopwatch_;
  double next_report_ = 0;
};

}  // namespace sureflow
