// Distances between nodes, and the pairs that are close enough to be worth an edge.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/base/budget.h"
#include "core/network/spec.h"

namespace sureflow::design {

// In a straight line, or in kilometres along a great circle if both are geographic.
double Distance(const Position& a, const Position& b);

// Each node with its `nearest` nearest, and the links of one round tour, so that the pairs can
// always make a guaranteed network. Each pair is listed once, lower index first. Returns nothing if
// the budget ends.
std::optional<std::vector<std::pair<int, int>>> NearbyPairs(const std::vector<Position>& positions,
                                                            int nearest, const Budget& budget);

}  // namespace sureflow::design
