// The pairs to try before a search. They fill its list early, and a higher bar makes every later
// set cheaper to dismiss.
#pragma once

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/contingencies/worst_sets.h"
#include "core/flow/flow_problem.h"

namespace sureflow::internal {

// Shows `attempt` the pairs of `elements` that may get into `worst`, until it returns false: those
// that split off a part, those of `seeds`, and double circuits. `seeds` are single failures, the
// worst first. Losing one unit of the problem's flow counts as the severity `per_amount`.
//
// Cost: O(n + m) and sorting, besides the attempts.
void ForEachLikelyPair(const FlowProblem& problem, const std::vector<int>& elements,
                       std::span<const FailureSet> seeds, const WorstSets& worst, double per_amount,
                       absl::FunctionRef<bool(int, int)> attempt);

}  // namespace sureflow::internal
