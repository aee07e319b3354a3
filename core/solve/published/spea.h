// SPEA-t and SPEA-p, the single-cycle preference elimination algorithms.
//
// Method: cancel negative single cycles, which are common and cheap to find, and only then
//         communities as NWCE does. SPEA-t stops when the time is up, SPEA-p when the flow is
//         reliable enough. If nothing stops them they end with the optimum, proved.
// Source: Zhang, Lü, Sheng and Tian, Chinese Journal of Computers, 2014, no. 10, sections 4 and 5.
//
// Departures, besides those of NWCE:
// - A single cycle is first sought as a cheapest path round each used link, the move that `auto`
//   makes too. Cycles are listed only when that finds none.
// - The paper leaves open how SPEA-p estimates the optimum. Here it is a proved bound, so the share
//   beta is a guarantee. The bound comes from dual ascent, and then from the complete search, which
//   skips what cannot gain more than beta allows.
#pragma once

#include "core/solve/published/best_flow.h"

namespace sureflow {

// The time constraint is the budget's.
SearchResult SolveSpeaT(const FlowProblem& problem, const Budget& budget,
                        const ProgressSink& progress = {});

// For a share beta of the best reliability, target.gap is -ln(beta).
SearchResult SolveSpeaP(const FlowProblem& problem, const Target& target, const Budget& budget,
                        const ProgressSink& progress = {});

}  // namespace sureflow
