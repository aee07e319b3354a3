// The two ways in which a flow problem falls apart. Both take O(n + m) time and do not recurse.
//
// Source: Tarjan, SIAM Journal on Computing 1 (1972), 146-160.
#pragma once

#include <vector>

#include "core/flow/flow_graph.h"
#include "core/flow/residual.h"

namespace sureflow {

// Per node, a label of its strongly connected component over the arcs with spare capacity.
std::vector<int> StrongComponents(const Residual& residual);

// The blocks of the links with `present` set, ignoring direction: no cycle uses links of two.
std::vector<std::vector<int>> Blocks(const FlowGraph& graph, const std::vector<bool>& present);

}  // namespace sureflow
