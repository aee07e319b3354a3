// The probability that a topology meets a criterion, by the best method that applies.
//
// Method: all-terminal, k-terminal and rooted questions are reduced and then eliminated; the others
//         are factored. Either gives an exact figure, or proved bounds that tighten with time.
//         Sampling takes over where those stay wide. A group of parallel links becomes one link
//         first; each method treats any other group as one more element.
#pragma once

#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/connectivity/assessment.h"
#include "core/connectivity/criterion.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// Always answers, if only with the bounds 0 and 1.
//
// Requires: the criterion's terminals are distinct.
Assessment Assess(const Topology& topology, const Criterion& criterion, const Precision& precision,
                  const Budget& budget, const ProgressSink& progress = {});

// The answer for a network that can never work.
Assessment Hopeless(const Topology& topology, const Precision& precision);

}  // namespace sureflow::connectivity
