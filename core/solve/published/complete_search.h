// Proves a flow best, or improves it, where the paper's search for communities has stopped.
//
// This is not Zhang's method, and it builds no community from cycles. It is SDBA's search (sdba.h),
// started from the flow at hand and run on one block at a time. Whatever lighter flow it finds
// differs from that one by a negative community of some shape, chains of cycles included.
//
// Method: two flows of one value differ only within the blocks of the residual graph's strong
//         components. In each, split the states into intervals by the first used link that is down,
//         repair the flow there, and skip an interval whose links that are up weigh as much as the
//         best flow in the block.
// Cost:   exponential in the size of the largest block, at worst.
#pragma once

#include <cstdint>

#include "core/solve/published/best_flow.h"

namespace sureflow {

struct CompleteSearchResult {
  Termination termination = Termination::kOptimal;
  int64_t tried = 0;      // Intervals that carry the flow.
  int64_t cancelled = 0;  // Times that one held a lighter flow.
};

// Improves `best` and raises its bound, until it is proved best or meets its target.
CompleteSearchResult CancelEveryCommunity(BestFlow& best, const Budget& budget);

}  // namespace sureflow
