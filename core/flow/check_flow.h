// Checks a flow against the Network itself. It shares no code with FlowModel or any solver.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/network/network.h"

namespace sureflow {

struct CheckedFlow {
  std::vector<Amount> through_node;
  // Of the edges and nodes that carry any flow, and of `groups`. An edge counts with the chance
  // that it has the capacity for its amount.
  double log_reliability = 0;
  std::vector<GroupId> groups;  // Those with a member that carries flow, in rising order.
};

// Returns an INTERNAL error unless `flow`, one amount per edge, carries exactly `value` from the
// sources to the sinks within every capacity and direction, over elements that are present.
absl::StatusOr<CheckedFlow> CheckFlow(const Network& network, const std::vector<Amount>& flow,
                                      Amount value);

}  // namespace sureflow
