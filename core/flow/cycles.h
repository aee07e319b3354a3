// Removes flow that only runs in circles.
#pragma once

#include "core/flow/flow_graph.h"

namespace sureflow {

// Lowers `flow` around each cycle that it runs along, until there is none. Every node's balance
// stays, and no link carries more than before, or more than the flow's value.
//
// Cost: O(n + m), plus each cycle's length.
void CancelCycles(const FlowGraph& graph, LinkFlow& flow);

}  // namespace sureflow
