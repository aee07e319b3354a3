// A short trial run that picks the cuts for a sampling design, and tells what sampling will cost.
// Its samples are its own and enter no estimate. It counts work, not time, so it repeats exactly.
#pragma once

#include "core/base/budget.h"
#include "core/reliability/cuts.h"
#include "core/states/level_problem.h"

namespace sureflow {

struct Pilot {
  CutSet cuts;
  double unexplained = 0;  // Roughly the chance of a failure that the cuts miss.
  double work_per_sample = 0;
};

Pilot RunPilot(const LevelProblem& problem, const Budget& budget);

}  // namespace sureflow
