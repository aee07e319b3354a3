// The edges whose failure a question looks at.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/network/network.h"

namespace sureflow {

// The edges named in `ids`, or all but the loads if it is empty; each once, in the network's order.
// Fails on an id that is unknown or names a load.
absl::StatusOr<std::vector<EdgeId>> CandidateEdges(const Network& network,
                                                   const std::vector<std::string>& ids);

// Says that losses are counted from `flow`, since the network's demand is out of reach.
std::string ShortfallWarning(const Network& network, Amount flow);

}  // namespace sureflow
