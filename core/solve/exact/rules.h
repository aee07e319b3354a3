// Inequalities that some lightest flow obeys, all at once, though not every flow does.
#pragma once

#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"

namespace sureflow {

// A link is used one way only. An arc in use is fed at its tail and drained at its head. Of two
// parallel arcs, the smaller and heavier is used only with the other.
// Only some of them if the budget ends.
std::vector<Cut> RulesOf(const ArcModel& model, const Budget& budget = {});

}  // namespace sureflow
