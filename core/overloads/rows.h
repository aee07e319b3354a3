// Turns the sets that the search ranked into the rows of an answer, and checks the first of them.
#pragma once

#include <span>
#include <vector>

#include "core/overloads/search.h"

namespace sureflow::internal {

// What a flow is held to: by branch, the rating and that times the threshold, which is infinite for
// a branch that is not monitored.
struct BranchLimits {
  std::vector<double> ratings;
  std::vector<double> limits;
};

// Each check costs as much as some hundred outages of the screen.
inline constexpr int kCheckedRows = 5;

OutageOverloads IntactRow(const OperatingPoint& point, const BranchLimits& limits);

std::string NameOf(const Network& network, std::span<const OutageEvent> events, EventSet set);

// Returns only the first rows if the budget ends, and INTERNAL if a fresh factorisation
// contradicts one of the first kCheckedRows.
absl::StatusOr<std::vector<OutageOverloads>> DescribeRows(const Network& network,
                                                          const OutageSearch& search,
                                                          const BranchLimits& limits,
                                                          bool with_flows, const Budget& budget);

}  // namespace sureflow::internal
