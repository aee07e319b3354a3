// Checks a served load against Kirchhoff's laws, with no factors and no solver.
//
// Method: the flows must balance at every bus and agree with one angle for each. Then any prices,
//         with any circulation, bound what can be served, and that bound must meet the figure.
// Cost:   O(n + m).
#pragma once

#include "absl/status/status.h"
#include "core/served/dc/system.h"

namespace sureflow::internal {

// INTERNAL unless `solution` serves `served` within `limits` and, if `most`, nothing serves more.
// That a dark island has no dispatch is not proved, only that it has a phase shifter.
absl::Status CheckDcSolution(const DcSystem& system, const DcLimits& limits,
                             const DcSolution& solution, double served, bool most);

}  // namespace sureflow::internal
