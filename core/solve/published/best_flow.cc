#include "core/solve/published/best_flow.h"

#include <string>

#include "core/flow/cycles.h"
#include "core/solve/dual_ascent.h"

namespace sureflow {
namespace {

// The papers' methods prove nothing until they finish, so the bound is borrowed. Up to this size it
// is quick enough to wait until it is needed, even if that is when the time is up.
constexpr int kFewLinks = 200;
constexpr double kShareForBound = 0.25;  // Higher: a better bound, and less time for the flow.
constexpr double kSecondsBetweenReports = 0.01;

}  // namespace

BestFlow::BestFlow(const FlowProblem& problem, const Budget& budget, const ProgressSink& progress,
                   Target target)
    : problem_(problem),
      budget_(budget),
      progress_(progress),
      target_(target),
      flow_(problem.flow),
      weight_(problem.graph.WeightOf(flow_)) {
  if (target.gap > 0 || graph().num_links() > kFewLinks) {
    AddQuickBound(budget.WithShareOfTime(kShareForBound));
  }
}

void BestFlow::Offer(const LinkFlow& flow) {
  const double weight = graph().WeightOf(flow);
  if (weight >= weight_) return;
  flow_ = flow;
  weight_ = weight;
}

void BestFlow::Report(std::string_view phase, int64_t done) {
  if (!progress_ || stopwatch_.Seconds() < next_report_) return;
  if (next_report_ > 0) AddQuickBound(budget_);
  next_report_ = stopwatch_.Seconds() + kSecondsBetweenReports;
  progress_({std::string(phase), Estimate{-weight_, -weight_, -std::min(bound_, weight_)}, done});
}

SearchResult BestFlow::Finish(Termination ended, std::vector<WorkCount> work) && {
  CancelCycles(graph(), flow_);
  weight_ = graph().WeightOf(flow_);
  if (ended != Termination::kOptimal) AddQuickBound(Budget());
  if (ended == Termination::kOptimal || Proved()) {
    // A bound that contradicts the flow is passed on, for the caller's check to find.
    const double bound = bound_ > weight_ * (1 + 4 * kOptimalityTolerance) ? bound_ : weight_;
    return {std::move(flow_), weight_, bound, Termination::kOptimal, std::move(work)};
  }
  if (Satisfied()) ended = Termination::kTargetReached;
  return {std::move(flow_), weight_, bound_, ended, std::move(work)};
}

void BestFlow::AddQuickBound(const Budget& budget) {
  if (!has_quick_bound_ && (graph().num_links() <= kFewLinks || !budget.Expired())) {
    RaiseBound(QuickBound(problem_, budget));
  }
  has_quick_bound_ = true;
}

}  // namespace sureflow
