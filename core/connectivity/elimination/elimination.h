// Connectivity reliability by eliminating nodes over tables of boundary states.
//
// Method: dynamic programming over a tree decomposition. A table holds, for the part of the network
//         eliminated below it, the probability of each way in which that part can join up its
//         boundary. Dropping light states and adding up their weight gives proved bounds. A
//         group stays in the boundary, up or down, from its first member to its last.
// Cost:   linear in the network's size and exponential in the plan's width; with a threshold t, no
//         step expands more than 1/t states.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/elimination/circuit.h"
#include "core/connectivity/elimination/plan.h"
#include "core/connectivity/pass.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// The question in the form that reductions keep. Without a root, the required nodes that survive
// must be joined, whatever the links' directions; either all nodes are required, or those that are
// never fail. With a root, it must reach every node, and no node fails. To be in a group
// is to fail.
struct Core {
  static constexpr int kNoRoot = -1;

  Topology topology;
  std::vector<char> required;  // By node.
  int root = kNoRoot;
  bool lone_survivor_fails = false;  // Needed only if fewer than two nodes are sure to survive.

  // At least two nodes survive, and all survivors are joined.
  static Core AllTerminal(Topology topology);

  bool everyone_required() const { return std::ranges::count(required, 0) == 0; }
  // Whether the node is required and never fails on its own.
  bool IsAnchor(int node) const { return required[node] && topology.nodes[node].down == 0; }
};

// Returns nothing if the network is too wide or the budget ends.
std::optional<Plan> PlanElimination(const Core& core, const Budget& budget);

// Returns nothing if the budget or the work limit ends first. Records the pass in `circuit`, if
// there is one; links and nodes that never fail have no inputs there.
std::optional<Pass> Eliminate(const Core& core, const Plan& plan, PassLimits limits,
                              const Budget& budget, Circuit* circuit = nullptr);

}  // namespace sureflow::connectivity
