// Served load under the transport model, for capacities and loads that need not be the network's.
//
// Method: one maximum flow for the base state, on a scale far finer than the network's. A state
//         that only lowers some of its capacities is a local repair of that flow, and any other
//         gets a flow of its own.
#pragma once

#include <memory>

#include "core/base/budget.h"
#include "core/network/network.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

// `network` is a grid with finite loads, and must outlive the result.
std::unique_ptr<ServedLoad> NewTransportLoad(const Network& network, const Budget& budget);

}  // namespace sureflow::internal
