// The single links and nodes whose loss splits a part of a graph.
//
// Method: low points of a depth-first search, with its own stack.
// Cost:   O(n + m).
// Source: Hopcroft and Tarjan, Communications of the ACM 16 (1973), 372-378.
#pragma once

#include <vector>

#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

struct Blocks {
  std::vector<int> bridges;    // Ascending.
  std::vector<int> cut_nodes;  // Ascending.
  std::vector<int> block_of;   // By link. Two links share a block if they lie on one cycle.
  int count = 0;
};

Blocks FindBlocks(const Topology& topology);

}  // namespace sureflow::connectivity
