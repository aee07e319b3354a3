// Finds pairs of links that are often among the worst, though no single failure points to them.
#pragma once

#include <vector>

#include "core/flow/flow_problem.h"

namespace sureflow::internal {

struct CutPair {
  Amount at_stake = 0;
  int first = 0;
  int second = 0;
};

// At most `most` pairs of `elements` that split off a part, the most at stake first: what that part
// takes into the sink, less all that the source can give it. It need not find all.
//
// Cost: O(n + m), and sorting.
std::vector<CutPair> FindCutPairs(const FlowProblem& problem, const std::vector<int>& elements,
                                  int most);

// Pairs of `elements` that join the same two nodes, the most at stake first: what they carry.
std::vector<CutPair> FindDoubleCircuits(const FlowProblem& problem,
                                        const std::vector<int>& elements);

}  // namespace sureflow::internal
