// Finds the negative communities of every shape, chains of cycles included, and so proves a flow
// best when there is none.
//
// Method: cycles that share links lie in one block of one strong component of the residual graph,
//         so each such block is searched alone. A negative community empties some used link. For
//         each in turn, the community grows by the cycles that empty that link while the earlier
//         ones stay in use, and then goes on from the new flow in the same way. It is given up once
//         the links that it must keep weigh as much as the best flow in the block.
// Cost:   exponential in the size of the largest block, at worst.
#pragma once

#include <cstdint>

#include "core/solve/published/best_flow.h"

namespace sureflow {

struct CompleteSearchResult {
  Termination termination = Termination::kOptimal;
  int64_t tried = 0;  // Communities.
  int64_t cancelled = 0;
};

// Improves `best` and raises its bound, until it is proved best or meets its target.
CompleteSearchResult CancelEveryCommunity(BestFlow& best, const Budget& budget);

}  // namespace sureflow
