// Estimates a reliability from random states, with 95 % intervals. Until a limit ends it,
// the answer depends on the seed alone, whatever the number of threads.
#pragma once

#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/connectivity/assessment.h"
#include "core/connectivity/criterion.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

Assessment Sample(const Topology& topology, const Criterion& criterion, const Precision& precision,
                  const Budget& budget, const ProgressSink& progress);

}  // namespace sureflow::connectivity

namespace sureflow::internal {

// Whether the samples lie so far outside proved bounds that chance would put them there less than
// once in 10^10 times.
bool SampleRefutes(const connectivity::Assessment& sampled, const Estimate& unreliability);

}  // namespace sureflow::internal
