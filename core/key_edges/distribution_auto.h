// The `auto` method of the distribution model: the most reliable flow without each edge.
//
// Method: one most reliable flow settles every edge that it does not use. Each other edge is solved
//         from that flow, repaired, and with its weight as a bound if the flow's value stays.
#pragma once

#include <memory>

#include "core/flow/flow_problem.h"
#include "core/key_edges/evaluator.h"

namespace sureflow {

// `problem` must outlive the evaluator. A search ends once its gap is within the share `tolerance`.
std::unique_ptr<Evaluator> MakeDistributionAuto(const FlowProblem& problem, double tolerance = 0);

}  // namespace sureflow
