#include "core/solve/exact/rounding.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/base/vectors.h"
#include "core/network/scale.h"

namespace sureflow {
namespace {

// Number is double, or Four to try that many divisors at once.
template <typename Number>
Number Least(const Number& a, const Number& b) {
  return a < b ? a : b;
}

template <typename Number>
Number Greatest(const Number& a, const Number& b) {
  return a > b ? a : b;
}

// Exact for whole numbers below 2^51, and without a library call.
template <typename Number>
Number FloorOfRatio(double a, const Number& divisor) {
  constexpr double kNoFraction = 0x1.8p52;
  const Number ratio = a / divisor;
  const Number nearest = (ratio + kNoFraction) - kNoFraction;
  return nearest > ratio ? nearest - 1 : nearest;
}

// Mixed-integer rounding. For whole z >= 0, real s >= 0, and b = k d + r with k whole, 0 < r <= d:
//
//   sum(a z) + s >= b   implies   sum(F(a) z) + s >= r (k + 1) = F(b),
//   where F(a) = r floor(a / d) + min(r, a mod d).
template <typename Number>
BasicRounder<Number> RounderOf(double rhs, const Number& divisor) {
  const Number below = FloorOfRatio(rhs - 1, divisor);
  const Number remainder = rhs - below * divisor;
  return {divisor, remainder, remainder * (below + 1)};
}

template <typename Number>
Number Round(const BasicRounder<Number>& rounder, double coefficient) {
  const Number whole = FloorOfRatio(coefficient, rounder.divisor);
  return rounder.remainder * whole +
         Least<Number>(rounder.remainder, coefficient - whole * rounder.divisor);
}

bool IsFull(const Crossing& arc, const Rounding& rounding, bool has_flows) {
  if (arc.free && !has_flows) return arc.helps;
  return arc.flow > arc.capacity * (arc.helps ? rounding.helping_level : rounding.opposing_level);
}

// The right-hand side once the full arcs are complemented, or NaN if it could be inexact.
double ShiftedDemand(std::span<const Crossing> arcs, double demand, const Rounding& rounding,
                     bool has_flows) {
  double total = std::abs(demand);
  for (const Crossing& arc : arcs) {
    if (!IsFull(arc, rounding, has_flows)) continue;
    demand += arc.helps ? -arc.capacity : arc.capacity;
    total += arc.capacity;
  }
  return total < static_cast<double>(kLargestTotal) / 4 ? demand : NAN;
}

// Calls term(arc, constant, y, flow) with each arc's share of the left-hand side, choosing for each
// the form that is smallest at the point. The cut is sum(constant + y * Y + flow * X) >= F(b), for
// an arc's use Y, flow X and capacity c. It rounds sum(X, helping) - sum(X, opposing) >= demand, in
// which each arc is first written as:
//
//   helping, full       X <= c - c (1 - Y)            F(-c) (1 - Y), with c taken from b
//   helping, other      X <= c Y, or X itself         F(c) Y, or X
//   opposing, full      -X = -c + c (1 - Y) + (c Y - X)   F(c) (1 - Y) + c Y - X, with c added to b
//   opposing, other     -X = -c Y + (c Y - X), or <= 0    F(-c) Y + c Y - X, or nothing
//
// No F(c) need exceed F(b) less all the negative terms, since that alone satisfies the cut.
template <typename Number, typename Term>
void ForEachTerm(std::span<const Crossing> arcs, const Rounding& rounding,
                 const BasicRounder<Number>& rounder, bool has_flows, Term term) {
  const Number zero = {};
  Number largest_needed = rounder.rhs;  // One arc with this coefficient satisfies the cut alone.
  for (const Crossing& arc : arcs) {
    const bool full = IsFull(arc, rounding, has_flows);
    if (arc.helps) {
      if (!full || arc.free) continue;
      const Number loss = Round(rounder, -arc.capacity);
      largest_needed -= loss;
      term(arc, loss, -loss, zero);
    } else if (full) {
      const Number gain = arc.free ? zero : Round(rounder, arc.capacity);
      term(arc, gain, arc.capacity - gain, zero - 1);
    } else if (arc.flow > 0 && !arc.free && has_flows) {
      const Number loss = Round(rounder, -arc.capacity);
      const auto pays = (loss + arc.capacity) * arc.y < arc.flow;
      largest_needed -= pays ? loss : zero;
      term(arc, zero, pays ? loss + arc.capacity : zero, pays ? zero - 1 : zero);
    }
  }
  largest_needed = Greatest(largest_needed, zero);
  for (const Crossing& arc : arcs) {
    if (!arc.helps || IsFull(arc, rounding, has_flows)) continue;
    const Number gain = Least(Round(rounder, arc.capacity), largest_needed);
    if (!has_flows) {
      term(arc, zero, gain, zero);
      continue;
    }
    const auto by_flow = gain * arc.y > arc.flow + 1e-9 * gain;
    term(arc, zero, by_flow ? zero : gain, by_flow ? zero + 1 : zero);
  }
}

// Keeps in `best` the best rounding by any of four divisors, if it is better.
SUREFLOW_VECTORISED void TryDivisors(std::span<const Crossing> arcs, double rhs, bool has_flows,
                                     Rounding trial, const double* divisors, Rounding& best) {
  const BasicRounder<Four> rounder = RounderOf(rhs, LoadFour(divisors));
  Four missing = rounder.rhs;
  Four scale = rounder.remainder;
  ForEachTerm(arcs, trial, rounder, has_flows,
              [&](const Crossing& arc, const Four& constant, const Four& y, const Four& flow) {
                missing -= constant + y * arc.y + flow * arc.flow;
                const Four full = y + flow * arc.capacity;
                scale = Greatest(scale, Greatest(full, -full));
              });
  const Four violations = missing / scale;
  for (int i = 0; i < 4; ++i) {
    trial.violation = violations[i];
    trial.divisor = divisors[i];
    if (trial.violation > best.violation) best = trial;
  }
}

}  // namespace

Rounder MakeRounder(double rhs, double divisor) { return RounderOf(rhs, divisor); }

double Rounded(const Rounder& rounder, double coefficient) { return Round(rounder, coefficient); }

Rounding BestRounding(std::span<const Crossing> arcs, double demand, bool has_flows) {
  constexpr int kMostDivisors = 7;  // With the last resort, two vectors of four.
  double divisors[8];
  int count = 0;
  double largest = 0;
  for (const Crossing& arc : arcs) {
    if (arc.free || (!arc.helps && !has_flows)) continue;
    largest = std::max(largest, arc.capacity);
    if (arc.y < 1 - 1e-6 && count < kMostDivisors &&
        std::find(divisors, divisors + count, arc.capacity) == divisors + count) {
      divisors[count++] = arc.capacity;
    }
  }
  Rounding best;
  double tried[12];
  int num_tried = 0;
  // Each level more finds a few more cuts, for one more pass over the arcs.
  for (const double opposing_level : {2.0, 0.95, 0.4}) {
    for (const double helping_level : {2.0, 0.95, 0.55}) {
      if (count == 0 && has_flows) return best;
      Rounding trial{0, 0, helping_level, opposing_level};
      const double rhs = ShiftedDemand(arcs, demand, trial, has_flows);
      if (std::isnan(rhs) || std::find(tried, tried + num_tried, rhs) != tried + num_tried)
        continue;
      tried[num_tried++] = rhs;
      if (rhs <= 0 && helping_level > 1) break;
      std::fill(divisors + count, std::end(divisors), std::max({largest, std::abs(rhs), 1.0}));
      for (int i = 0; i <= count; i += 4)
        TryDivisors(arcs, rhs, has_flows, trial, divisors + i, best);
    }
    if (!has_flows) break;
  }
  return best;
}

std::optional<Cut> RoundedCut(std::span<const Crossing> arcs, double demand, bool has_flows,
                              const Rounding& rounding) {
  const double rhs = ShiftedDemand(arcs, demand, rounding, has_flows);
  if (std::isnan(rhs)) return std::nullopt;
  assert(rounding.divisor >= 1);  // Only then is the remainder in (0, divisor].
  const Rounder round = MakeRounder(rhs, rounding.divisor);
  Cut cut{.rhs = round.rhs};
  double scale = 0;
  ForEachTerm(arcs, rounding, round, has_flows,
              [&](const Crossing& arc, double constant, double y, double flow) {
                cut.rhs -= constant + (arc.free ? y : 0);
                const Cut::Term term{arc.arc, arc.free ? 0 : y, flow * arc.capacity};
                if (term.y == 0 && term.fill == 0) return;
                cut.terms.push_back(term);
                scale = std::max({scale, std::abs(term.y), std::abs(term.y + term.fill)});
              });
  if (scale == 0) scale = std::max(1.0, std::abs(cut.rhs));
  cut.rhs /= scale;
  for (Cut::Term& term : cut.terms) {
    term.y /= scale;
    term.fill /= scale;
  }
  return cut;
}

}  // namespace sureflow
