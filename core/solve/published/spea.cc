#include "core/solve/published/spea.h"

#include "core/solve/published/canceller.h"

namespace sureflow {

SearchResult SolveSpeaT(const FlowProblem& problem, const Budget& budget,
                        const ProgressSink& progress) {
  return SolveSpeaP(problem, Target(), budget, progress);
}

SearchResult SolveSpeaP(const FlowProblem& problem, const Target& target, const Budget& budget,
                        const ProgressSink& progress) {
  Canceller canceller(problem, budget, progress, target);
  canceller.CancelSingleCycles();
  canceller.CancelCommunitiesSharingAnArc();
  canceller.CancelRemainingCommunities();
  return std::move(canceller).Finish();
}

}  // namespace sureflow
