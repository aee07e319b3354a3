// Recomputes a dispatch's flows and critical outages, sharing no code with the search: it states
// the equations afresh, solves them by loops of its own, and finds bridges by low links.
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/dc/outage.h"
#include "core/dispatch/controls.h"

namespace sureflow::internal {

struct CheckedOutage {
  bool splits = false;  // With load or generation on both sides.
  bool solvable = true;
  int overloads = 0;
  int worst = -1;  // The branch that is furthest beyond its rating, or all but at it.
  double flow = 0;
  double excess = -HUGE_VAL;
};

struct CheckedDispatch {
  std::vector<double> flows;  // By branch.
  std::vector<CheckedOutage> outages;
};

// INTERNAL if the dispatch passes a limit or does not balance. It stops only if it is cancelled.
absl::StatusOr<CheckedDispatch> CheckDispatch(const DcGrid& grid, const SetPoints& points,
                                              std::span<const OutageEvent> events,
                                              bool emergency_ratings, const Budget& budget);

}  // namespace sureflow::internal
