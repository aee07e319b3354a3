// Ranks a network's edges and groups by what they do to its connectivity reliability.
#pragma once

#include <optional>

#include "core/connectivity/connectivity.h"
#include "core/connectivity/criterion.h"

namespace sureflow::internal {

// Fills in `importance` and `groups` from the result's assessment, which has the importances.
// Without a criterion the network can never work. Returns why its own runs ended.
Termination RankCauses(const Network& network,
                       const std::optional<connectivity::Criterion>& criterion,
                       const connectivity::Precision& precision, const Budget& budget,
                       ConnectivityResult& result);

}  // namespace sureflow::internal
