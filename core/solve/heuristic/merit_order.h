// A first good flow on a large graph in which some links are far heavier than the rest, as a grid's
// generators are.
//
// Method: keep the light links open. Open the heavy ones in batches, by weight over capacity, and
//         send all that can be sent after each.
// Cost:   a few maximum flows, which is a fraction of one minimum-cost flow.
#pragma once

#include <optional>

#include "core/base/budget.h"
#include "core/flow/flow_graph.h"

namespace sureflow::internal {

// Of the links that have a weight; 1 if none has.
double MedianWeight(const FlowGraph& graph);

// The weight above which a link is far heavier than most. Nothing if such links make up under half
// of the weight of `flow`.
std::optional<double> HeavyWeight(const FlowGraph& graph, const LinkFlow& flow);

// A flow with the same balances as `flow`. Nothing without a HeavyWeight, or if the budget ends.
std::optional<LinkFlow> FlowInMeritOrder(const FlowGraph& graph, const LinkFlow& flow,
                                         const Budget& budget);

}  // namespace sureflow::internal
