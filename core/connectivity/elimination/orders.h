// Orders in which to eliminate a graph's nodes. Each gives up, returning nothing, when the budget
// ends or when more than `widest` nodes would have to be kept in view at once.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// Always the node whose neighbours lack the fewest links among themselves. Suits tree-like graphs.
std::optional<std::vector<int>> MinimumFillOrder(const Adjacency& adjacency, int widest,
                                                 const Budget& budget);

// Grows one region from `start`, always by the node that widens its frontier least. Suits meshes.
std::optional<std::vector<int>> SweepOrder(const Adjacency& adjacency, int start, int widest,
                                           const Budget& budget);

}  // namespace sureflow::connectivity
