// The `auto` method of the capacity model: the chance of carrying the flow without each edge.
//
// Method: one decomposition of the intact network, or one set of samples, gives the figure of every
//         edge that leaves the flow as it is. Each A edge needs its own, at its lower flow. An
//         exact figure is tried first; samples are drawn where its bounds stay wide.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "core/flow/flow_problem.h"
#include "core/key_edges/evaluator.h"

namespace sureflow {

// `problem` must outlive the evaluator. `losses` are those that it will be asked about.
std::unique_ptr<Evaluator> MakeCapacityAuto(const FlowProblem& problem,
                                            std::span<const EdgeLoss> losses, uint64_t seed,
                                            double tolerance = 0);

}  // namespace sureflow
