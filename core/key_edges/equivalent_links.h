// Finds links whose losses leave the same network behind, so that one computation serves them all.
#pragma once

#include <vector>

#include "core/dc/grid.h"
#include "core/flow/flow_problem.h"

namespace sureflow {

// Per link, a representative of the links whose loss gives the same flow and the same reliability
// in either model. Two links are joined if they are the only ones at a node that is no terminal,
// dead ends aside, since each is useless without the other, or if they are parallel and alike in
// every way.
//
// Cost: O(n + m log m).
std::vector<int> EquivalentLinks(const FlowProblem& problem);

namespace internal {

// The same per edge under DC, where parallel branches must also have one reactance.
std::vector<int> EquivalentDcEdges(const Network& network, const DcGrid& grid);

}  // namespace internal

}  // namespace sureflow
