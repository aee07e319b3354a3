// Turns "the flow across this cut meets its demand" into an inequality that cuts off a point.
//
// Method: mixed-integer rounding of sum(inward flow) - sum(outward flow) >= demand, with each flow
//         kept or written as capacity * y, and some y written as 1 - (1 - y). This gives rounded
//         capacity cuts, knapsack covers and flow covers alike.
// Source: Marchand and Wolsey, Operations Research 49 (2001), 363-371.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/ids.h"
#include "core/solve/exact/cut.h"

namespace sureflow {

// An arc across the cut. Amounts are whole numbers, held exactly.
struct Crossing {
  int arc;
  bool helps;  // It runs the way that the demand needs.
  bool free;
  double capacity;
  double y;
  double flow;
};

struct Rounding {
  double violation = -1e9;  // Of the point, with the largest coefficient about 1.
  double divisor = 0;
  // An arc counts as fully used, and its y is complemented, if its flow is above this share of its
  // capacity.
  double helping_level = 2;
  double opposing_level = 2;
};

// The best of a few dozen roundings. Arcs with y = 0 need not be listed.
Rounding BestRounding(std::span<const Crossing> arcs, double demand, bool has_flows);

// The inequality itself. `arcs` must list every helping arc.
std::optional<Cut> RoundedCut(std::span<const Crossing> arcs, double demand, bool has_flows,
                              const Rounding& rounding);

// The rounding function of one right-hand side and divisor.
template <typename Number>
struct BasicRounder {
  Number divisor;
  Number remainder;  // Of the right-hand side, in (0, divisor].
  Number rhs;        // After rounding.
};
using Rounder = BasicRounder<double>;

Rounder MakeRounder(double rhs, double divisor);
// What an integer's coefficient becomes.
double Rounded(const Rounder& rounder, double coefficient);

}  // namespace sureflow
