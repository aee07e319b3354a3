// Cuts that no single set of nodes gives. If some inequalities in whole numbers add up to even
// factors and an odd right-hand side, half their sum may be rounded up. On a grid these say, for
// one, that three districts which cannot stand alone need two links and not one and a half.
//
// Method: Gaussian elimination modulo 2 on the rows that are nearly tight.
// Source: Caprara and Fischetti, Mathematical Programming 74 (1996), 221-235; Koster, Zymolka and
//         Kutschka, Algorithmica 55 (2009), 375-391.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/random.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"

namespace sureflow::internal {

// At most `most` cuts that `point` violates, and that hold wherever `known` do and no link is used
// both ways. Each has the shore of one of those. Adds its effort to `work`.
std::vector<Cut> ParityCuts(const ArcModel& model, const Point& point,
                            std::span<const Cut* const> known, int most, Random& random,
                            int64_t& work);

}  // namespace sureflow::internal
