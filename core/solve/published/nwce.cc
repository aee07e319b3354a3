#include "core/solve/published/nwce.h"

#include "core/solve/published/canceller.h"

namespace sureflow {

SearchResult SolveNwce(const FlowProblem& problem, const Budget& budget,
                       const ProgressSink& progress) {
  Canceller canceller(problem, budget, progress);
  canceller.CancelCommunitiesSharingAnArc();
  canceller.CancelRemainingCommunities();
  return std::move(canceller).Finish();
}

}  // namespace sureflow
