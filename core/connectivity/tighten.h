// Runs passes at falling thresholds, until the bounds are close enough or the budget ends.
#pragma once

#include <functional>
#include <optional>

#include "core/base/budget.h"
#include "core/base/chance.h"
#include "core/base/progress.h"
#include "core/connectivity/assessment.h"
#include "core/connectivity/pass.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

struct Prover {
  const Topology& topology;  // What the passes run on.
  Chance factor;             // The answer is this times their reliability.
  double exact_work;         // An estimate for a pass that drops nothing.
  int roundings;             // How many operations' rounding may pile up in a figure.
  std::function<std::optional<Pass>(PassLimits, const Budget&)> run;
};

// Whether sampling could be expected to beat these bounds.
bool WorthSampling(const Assessment& bounds);

// While the bounds are worth sampling and the approach allows that, it keeps to half the time.
Assessment Tighten(const Prover& prover, const Precision& precision, const Budget& budget,
                   const ProgressSink& progress);

}  // namespace sureflow::connectivity
