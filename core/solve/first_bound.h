// The bounds that a part gets before any linear program: a dual ascent round its terminals, and a
// minimum-cost flow on the weights that this leaves unpaid.
#pragma once

#include <optional>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/dual_ascent.h"
#include "core/solve/heuristic/improver.h"

namespace sureflow::internal {

struct FirstBound {
  double bound = 0;
  Ascent ascent;  // With its cuts. Empty if the budget ended before it.
};

// `heavy` is the weight above which an arc is heavy, if any is. With `settle`, pivots improve the
// first minimum-cost flow before anything else. `improver` is left with the last one's potentials.
FirstBound FindFirstBound(const ArcModel& model, Improver& improver, std::optional<double> heavy,
                          bool settle, const Budget& budget);

// Where terminals are few, replaces the ascent by one whose sets may grow without limit.
void AscendFurther(const ArcModel& model, FirstBound& first, const Budget& budget);

// The number of heavy arcs in use is whole, so its linear bound may be rounded up:
//   sum(y, heavy) >= ceil(least sum(flow / capacity, heavy)).
// On a grid that is the fewest generators, a fraction of which outweighs dozens of lines.
std::optional<Cut> CountHeavyArcs(const ArcModel& model, Improver& improver, double heavy);

}  // namespace sureflow::internal
