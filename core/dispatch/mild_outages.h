// Screens most single outages of a large grid without a solve for each.
//
// Method: an outage that moves no branch by more than a share of its rating can overload only the
//         branches that are that close to theirs. Shifts act on each other alike, so one solve for
//         each such branch shows what every outage does to it.
// Cost:   one sweep for sixteen of those branches. The share is chosen to leave the fewest sweeps.
#pragma once

#include <span>
#include <vector>

#include "core/dc/lanes.h"
#include "core/dispatch/security.h"

namespace sureflow::internal {

struct SingleOutage {
  int event = 0;
  int branch = 0;
  double shift = 0;  // That stops its flow.
  double reach = 0;  // The largest share of another branch's rating by which that moves it.
};

// Takes the mild ones out of `outages`, and adds to `found` the worst violation of each that passes
// a rating by more than `margin`, which is at least 0.
void ScreenMildOutages(const DcFactors& factors, std::span<const WatchedBranch> watched,
                       double margin, FlowLanes& lanes, std::vector<SingleOutage>& outages,
                       std::vector<Violation>& found);

}  // namespace sureflow::internal
