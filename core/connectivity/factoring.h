// Reliability under any criterion that a failure can never mend.
//
// Method: finds elements that are enough for the network to work, and splits the states by which
//         of them is the first to fail. Each part is split in turn, unless it is too light.
// Cost:   exponential in the number of elements; with a threshold t, at most 1/t parts a level.
#pragma once

#include <optional>

#include "core/base/budget.h"
#include "core/connectivity/criterion.h"
#include "core/connectivity/pass.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// Returns nothing if the budget or the work limit ends first. Always gives the slopes.
//
// Requires: not the all-terminal criterion.
std::optional<Pass> Factor(const Topology& topology, const Criterion& criterion, PassLimits limits,
                           const Budget& budget);

}  // namespace sureflow::connectivity
