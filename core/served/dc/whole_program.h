// Served load as one linear program over every flow and angle, for the rare states that the quick
// method cannot settle: an island with no dispatch at all, reactances that cancel, a full tie in a
// loop of ties, or trouble with rounding.
//
// An island is dark if no dispatch keeps it within its ratings, whatever its DC links carry. If the
// others still have no dispatch together, those with a phase shifter go dark in turn.
#pragma once

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/served/dc/outage_flows.h"
#include "core/served/dc/system.h"

namespace sureflow::internal {

// Reads only the islands of `grid`, which has lost `limits.lost`.
absl::StatusOr<DcSolution> SolveWholeProgram(const DcSystem& system, const DcLimits& limits,
                                             const OutageFlows& grid, const Budget& budget);

}  // namespace sureflow::internal
