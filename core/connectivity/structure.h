// How many failures it takes to split a graph, with cuts that show it. Direction plays no part.
//
// Method: bridges and cut nodes first. Past those, unit flows from each node to the set of those
//         before it in breadth-first order, which stop at the size of the best cut so far.
// Cost:   O(d n m) at worst for the least degree d; the flows are mostly local.
// Source: Even, SIAM Journal on Computing 4 (1975), 393-396.
#pragma once

#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// Elements whose loss leaves the survivors disconnected, or leaves only one.
struct Cut {
  std::vector<int> nodes;
  std::vector<int> links;

  int size() const { return static_cast<int>(nodes.size() + links.size()); }
};

struct Structure {
  Cut node_cut;           // Its size is alpha.
  Cut link_cut;           // Beta.
  Cut mixed_cut;          // Gamma, which equals alpha.
  bool least = true;      // False if the budget ended, so that smaller cuts may exist.
  double redundancy = 0;  // 2m / n.
  std::vector<int> bridges;
  std::vector<int> cut_nodes;
  bool guaranteed = false;                // Beta is 2 or more, and no group splits it.
  bool guaranteed_against_nodes = false;  // The same with alpha.
  std::vector<int> splitting_groups;      // The cuts above count no group.
};

Structure AnalyseStructure(const Topology& topology, const Budget& budget);

}  // namespace sureflow::connectivity
