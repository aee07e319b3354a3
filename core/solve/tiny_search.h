// An exact search for parts of a few dozen links, which ends before a linear program is set up.
//
// Method: pay for the links that the flow cannot do without. Then take its other links, heaviest
//         first: search on without that link, and afterwards count it as paid.
#pragma once

#include "core/flow/flow_graph.h"
#include "core/solve/incumbent.h"

namespace sureflow {

// Improves `incumbent`, and returns whether it is proved best within `most_trials` of doing without
// a link.
//
// Requires: no groups.
bool SearchTiny(const FlowGraph& graph, Incumbent& incumbent, int most_trials);

}  // namespace sureflow
