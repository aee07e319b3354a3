// Restates groups as links, wherever that leaves every question's answer as it is.
//
// Method: if all members of a group leave one node, all enter one node, or all join the same two
//         nodes, then whatever they carry can be made to pass one more link, the group's gate.
//         That covers double circuits, units at one bus and groups of one. Larger groups go
//         first, so that nested ones get gates in series.
// Cost:   O(n + m + s + g log g), for g groups with s members in all.
#pragma once

#include <vector>

#include "core/flow/flow_problem.h"

namespace sureflow::internal {

struct FoldedProblem {
  static constexpr int kNoGate = -1;

  // The links keep their numbers, chances and amounts, and the gates follow them. Its groups are
  // those that matter and could get no gate.
  FlowProblem problem;
  std::vector<int> link_of_group;  // By original group: its gate, or kNoGate.
  std::vector<int> group_origin;   // By group of `problem`: its original number.
};

// A group that never strikes, or has no member present, gets no gate and is left out.
FoldedProblem FoldGroups(const FlowProblem& problem);

}  // namespace sureflow::internal
