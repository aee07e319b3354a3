// Links whose part in a flow of the demand is known before any state is looked at.
//
// Cost:   O(n + m) each.
// Source: Li 2016, algorithms 4-5 and 4-6.
#pragma once

#include <vector>

#include "core/flow/flow_problem.h"

namespace sureflow {

// Links of cuts whose capacity equals the demand, which every flow of it must fill: the cut nearest
// the source, then the next one beyond that, and so on. It need not find every such cut.
std::vector<int> MinimumCutLinks(const FlowProblem& problem);

// Links that no flow needs: those into the source or out of the sink, and those at a node that
// nothing else enters, or nothing else leaves.
std::vector<int> DanglingLinks(const FlowProblem& problem);

}  // namespace sureflow
