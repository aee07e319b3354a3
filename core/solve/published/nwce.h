// NWCE, the negative weight community elimination algorithm.
//
// Method: from any flow of the demand, list the residual graph's cycles by Johnson's method, find a
//         negative community among those through each arc, cancel it, and start again. A flow
//         without a negative community is the most reliable (property 2).
// Cost:   exponential at worst; it suits some 60 edges.
// Source: Zhang, Lü, Sheng and Tian, Chinese Journal of Computers, 2014, no. 10, section 3.
//
// Departures:
// - The paper's search sees only cycles that all share one arc. It misses chains of cycles, so its
//   property 3 is false (see the test NwceTest.CancelsAChain). SDBA's search follows it
//   (complete_search.h), and gives the proof.
// - Cycles and their combinations are too many to list even at the paper's sizes. The paper's
//   search is therefore given a fixed effort, in growing batches. Where that does not reach every
//   cycle, the cheapest cycles through each used link are tried as well.
// - A cycle is weighed at the amount that makes it lightest, not at the most that it can take.
// - The first flow comes from Dinitz's method, not from relabel-to-front.
#pragma once

#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/solve/search.h"

namespace sureflow {

SearchResult SolveNwce(const FlowProblem& problem, const Budget& budget,
                       const ProgressSink& progress = {});

}  // namespace sureflow
