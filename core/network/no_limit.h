// People write 1e15 or 1e99 for "no limit". Beside ordinary capacities, these overflow any scale.
#pragma once

#include <optional>
#include <vector>

#include "core/network/network.h"

namespace sureflow::internal {

// The least of `values` (the network's finite capacities and its demand) from which on capacities
// can be taken as unlimited without changing any flow: they dwarf the sum of all smaller ones, and
// either those cut the sources from the sinks or the demand is among them.
// Requires: the network has its elements and terminals; its scale is not read.
std::optional<double> LeastThatLimitsNothing(const Network& network, std::vector<double> values);

}  // namespace sureflow::internal
