// SPCA, the simple path combination algorithm.
//
// Method: list the simple source-sink paths, and try every whole amount on each in turn, largest
//         first. Probability pruning drops a combination that is already no more reliable than the
//         best; constraint pruning drops one whose remaining paths cannot carry the rest.
// Cost:   up to the product of the paths' bottleneck capacities, so it suits some 20 edges.
// Source: Cai, Zhang and Lü, Chinese Journal of Computers 35(11), 2012, section 3.
//
// Departures:
// - Paths are listed as they are needed, since they may not fit in memory: the search runs on the
//   first 64, then on twice as many, and so on.
// - The maximum flow of step 1 is the first best flow, so there is an answer at any time.
// - Amounts go in steps of the capacities' greatest common divisor, as capacities may be decimals.
// - Both rules look ahead, without which 18 edges with capacities up to 40 are out of reach. A
//   later path is left out if its own links would fail the probability rule, and what the others
//   can carry is limited by the links that they share as well as by their bottlenecks.
#pragma once

#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/solve/search.h"

namespace sureflow {

SearchResult SolveSpca(const FlowProblem& problem, const Budget& budget,
                       const ProgressSink& progress = {});

}  // namespace sureflow
