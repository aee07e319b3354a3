// Makes a plan a grid's operating point.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/network/spec.h"

namespace sureflow::internal {

// The grid with each generator, load and DC link scheduled at its flow in the plan: an edge's id
// and the amount from its `from` to its `to`. An edge that is left out carries nothing. Shunts are
// removed, since a plan supplies none; the assumptions say so. A plan that does not balance at
// every bus of this grid is refused. `name` is the plan's, for messages.
absl::StatusOr<NetworkSpec> WithSchedule(NetworkSpec spec,
                                         const std::vector<std::pair<std::string, double>>& flows,
                                         const std::string& name);

}  // namespace sureflow::internal
