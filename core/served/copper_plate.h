// Served load when all buses are one: the lesser of the generation and the load that work.
#pragma once

#include <memory>

#include "core/network/network.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

// `network` is a grid, and must outlive the result.
std::unique_ptr<ServedLoad> NewCopperPlateLoad(const Network& network);

}  // namespace sureflow::internal
