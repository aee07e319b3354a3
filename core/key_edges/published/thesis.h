// The five methods of Li 2016, chapters 3 to 5.
//
//   BASE_FCP  decomposes the states afresh for each edge.
//   SCA_FCP   keeps the intact network's interval tree: STPA for A edges, BSA for the others.
//   SCA_FDP   the same, for the lightest lower end instead of the summed probability.
//   SCA_FEA   SCA_FDP with minimum-cut edges fixed up and dangling edges fixed down.
//   KEAA_FDP  SCA_FDP with ACES_MRSP for the A edges, which gives lower bounds only.
//
// Cost: exponential in the number of edges.
#pragma once

#include <memory>
#include <span>

#include "core/flow/flow_problem.h"
#include "core/key_edges/evaluator.h"
#include "core/key_edges/key_edges.h"

namespace sureflow {

// `problem` must outlive the evaluator. `losses` are those that it will be asked about.
std::unique_ptr<Evaluator> MakeThesisMethod(const FlowProblem& problem, KeyEdgeAlgorithm algorithm,
                                            std::span<const EdgeLoss> losses);

}  // namespace sureflow
