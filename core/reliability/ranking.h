// Which links to improve: those that would add most reliability if they never failed.
#pragma once

#include <span>
#include <vector>

#include "core/reliability/reliability.h"

namespace sureflow {

struct RankedLink {
  int link = 0;
  int rank = 0;  // From 1. Gains that agree to ten digits share a rank, as in 1, 2, 2, 4.
  // Whether the intervals leave no doubt about which links come before it and which after.
  bool settled = false;
};

// Ranks links `first` to `end - 1` by falling gain. Ties keep their order. A link that does not
// stand out is ranked as if it had no gain.
std::vector<RankedLink> RankByGain(std::span<const LinkFigures> links, int first, int end);

}  // namespace sureflow
