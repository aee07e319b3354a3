// Turns the counts of the samples for importance into each link's figures.
//
// Whether a link is decisive does not depend on its own state, so its count is binomial in the
// number of states in which it was tried. Only the links that pass a NoiseScreen stand out.
#pragma once

#include <span>
#include <vector>

#include "core/base/chance.h"
#include "core/reliability/reliability.h"

namespace sureflow::internal {

// Narrows the `proved` figures by the tally. `reliability` is the network's own. Without
// `for_ranking` every link stands out, and has a plain 95 % interval.
std::vector<LinkFigures> JudgeLinks(std::vector<LinkFigures> proved,
                                    std::span<const Chance> chances, const SampleTally& tally,
                                    const Estimate& reliability, bool for_ranking);

// The figures of a link without which no state carries the demand.
inline void MarkVital(LinkFigures& link) {
  link.reliability_if_failed = Estimate::Exactly(0);
  link.unreliability_if_failed = Estimate::Exactly(1);
}

}  // namespace sureflow::internal
