#include "core/solve/exact/rounding.h"

#include <algorithm>
#include <cmath>

#include "core/network/scale.h"

namespace sureflow {
namespace {

// Exact for whole numbers below 2^52, and without a library call.
double FloorOfRatio(double a, double divisor) {
  const double ratio = a / divisor;
  const auto truncated = static_cast<double>(static_cast<Amount>(ratio));
  return truncated > ratio ? truncated - 1 : truncated;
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
// the form that is smallest at the point.
template <typename Term>
void ForEachTerm(std::span<const Crossing> arcs, const Rounding& rounding, const Rounder& round,
                 bool has_flows, Term term) {
  double largest_needed = round.rhs;  // One arc with this coefficient satisfies the cut alone.
  for (const Crossing& arc : arcs) {
    const bool full = IsFull(arc, rounding, has_flows);
    if (arc.helps) {
      if (!full || arc.free) continue;
      const double loss = round(-arc.capacity);
      largest_needed -= loss;
      term(arc, loss, -loss, 0);
    } else if (full) {
      const double gain = arc.free ? 0 : round(arc.capacity);
      term(arc, gain, arc.capacity - gain, -1);
    } else if (arc.flow > 0 && !arc.free && has_flows) {
      const double loss = round(-arc.capacity);
      if ((loss + arc.capacity) * arc.y >= arc.flow) continue;
      largest_needed -= loss;
      term(arc, 0, loss + arc.capacity, -1);
    }
  }
  for (const Crossing& arc : arcs) {
    if (!arc.helps || IsFull(arc, rounding, has_flows)) continue;
    const double gain = std::min(round(arc.capacity), std::max(largest_needed, 0.0));
    if (has_flows && gain * arc.y > arc.flow + 1e-9 * gain) {
      term(arc, 0, 0, 1);
    } else {
      term(arc, 0, gain, 0);
    }
  }
}

}  // namespace

Rounder::Rounder(double rhs, double divisor) : divisor(divisor) {
  const double below = FloorOfRatio(rhs - 1, divisor);
  remainder = rhs - below * divisor;
  this->rhs = remainder * (below + 1);
}

double Rounder::operator()(double coefficient) const {
  const double whole = FloorOfRatio(coefficient, divisor);
  return remainder * whole + std::min(remainder, coefficient - whole * divisor);
}

Rounding BestRounding(std::span<const Crossing> arcs, double demand, bool has_flows) {
  constexpr int kMostDivisors = 5;
  double divisors[kMostDivisors + 1];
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
  for (const double opposing_level : {2.0, 0.95, 0.4}) {
    for (const double helping_level : {2.0, 0.95, 0.55}) {
      if (count == 0 && has_flows) return best;
      Rounding trial{0, 0, helping_level, opposing_level};
      const double rhs = ShiftedDemand(arcs, demand, trial, has_flows);
      if (std::isnan(rhs) || std::find(tried, tried + num_tried, rhs) != tried + num_tried)
        continue;
      tried[num_tried++] = rhs;
      if (rhs <= 0 && helping_level > 1) break;
      divisors[count] = std::max(largest, std::abs(rhs));
      for (int i = 0; i <= count; ++i) {
        if (divisors[i] == 0 || (i < count && divisors[i] == divisors[count])) continue;
        trial.divisor = divisors[i];
        const Rounder round(rhs, trial.divisor);
        double missing = round.rhs;
        double scale = round.remainder;
        ForEachTerm(arcs, trial, round, has_flows,
                    [&](const Crossing& arc, double constant, double y, double flow) {
                      missing -= constant + y * arc.y + flow * arc.flow;
                      scale = std::max(scale, std::abs(y + flow * arc.capacity));
                    });
        trial.violation = missing / scale;
        if (trial.violation > best.violation) best = trial;
      }
    }
    if (!has_flows) break;
  }
  return best;
}

std::optional<Cut> RoundedCut(std::span<const Crossing> arcs, double demand, bool has_flows,
                              const Rounding& rounding) {
  const double rhs = ShiftedDemand(arcs, demand, rounding, has_flows);
  if (std::isnan(rhs)) return std::nullopt;
  const Rounder round(rhs, rounding.divisor);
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
