// SDBA, the space decomposition based algorithm.
//
// Method: split the 2^m link states into disjoint intervals that carry the demand (rule 1, in
//         core/states). The most probable of their lower ends holds a most reliable flow
//         (theorem 1).
// Cost:   a repair of the flow for each interval, of which there may be exponentially many.
// Source: Cai, Zhang and Lü, Chinese Journal of Computers 35(11), 2012, section 4.
//
// Departures:
// - An interval whose lower end is already no more reliable than the best flow is not split. The
//   paper splits them all, which changes only the time taken.
// - An interval's flow is its parent's, repaired, where the paper computes two maximum flows.
// - The flow that splits an interval is offered as it is. That is at least as good as the lower
//   end, and saves the paper's last maximum flow.
#pragma once

#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/solve/search.h"

namespace sureflow {

SearchResult SolveSdba(const FlowProblem& problem, const Budget& budget,
                       const ProgressSink& progress = {});

}  // namespace sureflow
