// A head start for a maximum flow between two places far apart in a large graph. It has few paths,
// nearly each of another length, and blocking flows would search the whole graph for each length.
//
// Method: measure all distances to the sink once, and let each search go on from the nearest node
//         that it has. The paths are not shortest, so their work is capped.
// Cost:   O(m log n).
#pragma once

#include "core/base/budget.h"
#include "core/flow/residual.h"

namespace sureflow::internal {

// Sends some of what can still go from `from` to `to`, up to `limit`, and returns how much.
Amount PushGuidedPaths(Residual& residual, int from, int to, Amount limit, const Budget& budget);

}  // namespace sureflow::internal
