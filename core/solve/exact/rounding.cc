#include "core/solve/exact/rounding.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <type_traits>

#include "absl/container/inlined_vector.h"
#include "core/base/vectors.h"
#include "core/network/scale.h"

namespace sureflow {
namespace {

// Number is double for a cut. The search tries eight divisors at once, in single precision.
using internal::Eight;
template <typename Number>
using Scalar = std::conditional_t<std::is_same_v<Number, Eight>, float, double>;

template <typename Number>
Number Least(const Number& a, const Number& b) {
  return a < b ? a : b;
}

template <typename Number>
Number Greatest(const Number& a, const Number& b) {
  return a > b ? a : b;
}

// Without a library call. For a double, exact below 2^51.
template <typename Number>
Number Floor(const Number& x) {
  constexpr Scalar<Number> kNoFraction = std::is_same_v<Number, Eight> ? 0x1.8p23 : 0x1.8p52;
  const Number nearest = (x + kNoFraction) - kNoFraction;
  return nearest > x ? nearest - 1 : nearest;
}

// Mixed-integer rounding. For whole z >= 0, real s >= 0, and b = k d + r with k whole, 0 < r <= d:
//
//   sum(a z) + s >= b   implies   sum(F(a) z) + s >= r (k + 1) = F(b),
//   where F(a) = r floor(a / d) + min(r, a mod d).
template <typename Number>
BasicRounder<Number> RounderOf(double rhs, const Number& divisor) {
  const Number below = Floor<Number>((rhs - 1) / divisor);
  const Number remainder = rhs - below * divisor;
  return {divisor, remainder, remainder * (below + 1)};
}

template <typename Number>
Number Round(const BasicRounder<Number>& rounder, Scalar<Number> coefficient) {
  const auto whole = Floor<Number>(coefficient / rounder.divisor);
  return rounder.remainder * whole +
         Least<Number>(rounder.remainder, coefficient - whole * rounder.divisor);
}

// The arcs that can matter, in six classes: the helping ones that count as full at two, one or none
// of two levels, and the same for the opposing ones.
template <typename Value>
class SortedArcs {
 public:
  struct Arc {
    Value capacity;
    Value y;
    Value flow;
    int arc;
    bool free;
  };

  // Each side's levels fall.
  SortedArcs(std::span<const Crossing> arcs, bool has_flows, const double (&levels)[2][2]) {
    absl::InlinedVector<int, kShort> classes(arcs.size());
    for (size_t i = 0; i < arcs.size(); ++i) {
      const Crossing& arc = arcs[i];
      const int side = arc.helps ? 0 : 1;
      const int rank = 2 - (arc.flow > arc.capacity * levels[side][0] ? 1 : 0) -
                       (arc.flow > arc.capacity * levels[side][1] ? 1 : 0);
      const bool idle = !arc.helps && (!has_flows || arc.flow == 0);
      classes[i] = idle ? 6 : 3 * side + rank;
      // Without flows nothing is known of a free arc but its capacity.
      if (!has_flows && arc.free && arc.helps) {
        given_ += arc.capacity;
        classes[i] = 6;
      }
      ++first_[classes[i] + 2];
      capacities_[classes[i]] += arc.capacity;
    }
    for (int i = 2; i < 8; ++i) first_[i + 1] += first_[i];
    arcs_.resize(arcs.size());
    for (size_t i = 0; i < arcs.size(); ++i) {
      const Crossing& arc = arcs[i];
      arcs_[first_[classes[i] + 1]++] = {static_cast<Value>(arc.capacity),
                                         static_cast<Value>(arc.y), static_cast<Value>(arc.flow),
                                         arc.arc, arc.free};
    }
  }

  std::span<const Arc> Classes(int from, int to) const {
    return {arcs_.data() + first_[from], arcs_.data() + first_[to]};
  }

  // The right-hand side once so many classes of each side are complemented, or NaN if it could be
  // inexact.
  double ShiftedDemand(double demand, int helping, int opposing) const {
    const double less =
        given_ + (helping > 0 ? capacities_[0] : 0) + (helping > 1 ? capacities_[1] : 0);
    const double more = (opposing > 0 ? capacities_[3] : 0) + (opposing > 1 ? capacities_[4] : 0);
    const bool exact = std::abs(demand) + less + more < static_cast<double>(kLargestTotal) / 4;
    return exact ? demand - less + more : NAN;
  }

 private:
  static constexpr int kShort = 64;
  absl::InlinedVector<Arc, kShort> arcs_;
  int first_[9] = {};
  double capacities_[7] = {};
  double given_ = 0;
};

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
void ForEachTerm(const SortedArcs<Scalar<Number>>& arcs, int helping, int opposing,
                 const BasicRounder<Number>& rounder, bool has_flows, Term term) {
  const Number zero = {};
  Number largest_needed = rounder.rhs;  // One arc with this coefficient satisfies the cut alone.
  for (const auto& arc : arcs.Classes(0, helping)) {
    const Number loss = arc.free ? zero : Round(rounder, -arc.capacity);
    largest_needed -= loss;
    term(arc, loss, -loss, zero);
  }
  for (const auto& arc : arcs.Classes(3, 3 + opposing)) {
    const Number gain = arc.free ? zero : Round(rounder, arc.capacity);
    term(arc, gain, arc.capacity - gain, zero - 1);
  }
  for (const auto& arc : arcs.Classes(3 + opposing, 6)) {
    if (arc.free) continue;
    const Number loss = Round(rounder, -arc.capacity);
    const auto pays = (loss + arc.capacity) * arc.y < arc.flow;
    largest_needed -= pays ? loss : zero;
    term(arc, zero, pays ? loss + arc.capacity : zero, pays ? zero - 1 : zero);
  }
  largest_needed = Greatest(largest_needed, zero);
  for (const auto& arc : arcs.Classes(helping, 3)) {
    const Number gain = Least(Round(rounder, arc.capacity), largest_needed);
    if (!has_flows) {
      term(arc, zero, gain, zero);
      continue;
    }
    const auto by_flow = gain * (arc.y - Scalar<Number>{1e-6}) > arc.flow;
    term(arc, zero, by_flow ? zero : gain, by_flow ? zero + 1 : zero);
  }
}

// How far each of eight roundings is violated. The remainders need all digits of a double.
Eight Violations(const SortedArcs<float>& arcs, int helping, int opposing, double rhs,
                 bool has_flows, const double* divisors) {
  const BasicRounder<Four> low = RounderOf(rhs, LoadFour(divisors));
  const BasicRounder<Four> high = RounderOf(rhs, LoadFour(divisors + 4));
  const auto join = [](const Four& a, const Four& b) {
    return __builtin_convertvector(__builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7), Eight);
  };
  const BasicRounder<Eight> rounder{join(low.divisor, high.divisor),
                                    join(low.remainder, high.remainder), join(low.rhs, high.rhs)};
  Eight missing = rounder.rhs;
  Eight scale = rounder.remainder;
  ForEachTerm(arcs, helping, opposing, rounder, has_flows,
              [&](const auto& arc, const Eight& constant, const Eight& y, const Eight& flow) {
                missing -= constant + y * arc.y + flow * arc.flow;
                const Eight full = y + flow * arc.capacity;
                scale = Greatest(scale, Greatest(full, -full));
              });
  return missing / scale;
}

SUREFLOW_VECTORISED void TryRoundings(std::span<const Crossing> arcs, double demand, bool has_flows,
                                      Rounding& best) {
  constexpr int kMostDivisors = 7;  // The last lane is for one beyond all capacities.
  // Each level more finds a few more cuts, for one more pass over the arcs.
  static constexpr double kLevels[2][2] = {{0.95, 0.55}, {0.95, 0.4}};
  double divisors[8] = {};
  int count = 0;
  double largest = 1;
  for (const Crossing& arc : arcs) {
    const bool counts = !arc.free && (arc.helps || has_flows);
    largest = std::max(largest, counts ? arc.capacity : 0);
    bool is_new = counts & (arc.y < 1 - 1e-6) & (count < kMostDivisors);
    for (int i = 0; i < kMostDivisors; ++i) is_new &= divisors[i] != arc.capacity;
    divisors[is_new ? count : kMostDivisors] = arc.capacity;
    count += is_new ? 1 : 0;
  }
  if (count == 0 && has_flows) return;
  const SortedArcs<float> sorted(arcs, has_flows, kLevels);
  for (int opposing = 0; opposing < 3; ++opposing) {
    if (opposing > 0 && sorted.Classes(2 + opposing, 3 + opposing).empty()) continue;
    for (int helping = 0; helping < 3; ++helping) {
      if (helping > 0 && sorted.Classes(helping - 1, helping).empty()) continue;
      const double rhs = sorted.ShiftedDemand(demand, helping, opposing);
      if (std::isnan(rhs)) continue;
      if (rhs <= 0 && helping == 0) break;
      for (int i = 0; i < 8; ++i)
        divisors[i] = i < count ? divisors[i] : std::max(largest, std::abs(rhs));
      const Eight violations = Violations(sorted, helping, opposing, rhs, has_flows, divisors);
      float most = violations[0];
      for (int i = 1; i < 8; ++i) most = std::max(most, violations[i]);
      if (!(most > best.violation + 1e-6)) continue;
      int lane = 0;
      while (violations[lane] != most) ++lane;
      best = {most, divisors[lane], helping == 0 ? 2 : kLevels[0][helping - 1],
              opposing == 0 ? 2 : kLevels[1][opposing - 1]};
    }
  }
}

}  // namespace

Rounder MakeRounder(double rhs, double divisor) { return RounderOf(rhs, divisor); }

double Rounded(const Rounder& rounder, double coefficient) { return Round(rounder, coefficient); }

Rounding BestRounding(std::span<const Crossing> arcs, double demand, bool has_flows) {
  Rounding best;
  TryRoundings(arcs, demand, has_flows, best);
  return best;
}

std::optional<Cut> RoundedCut(std::span<const Crossing> arcs, double demand, bool has_flows,
                              const Rounding& rounding) {
  const SortedArcs<double> sorted(arcs, has_flows,
                                  {{rounding.helping_level, rounding.helping_level},
                                   {rounding.opposing_level, rounding.opposing_level}});
  const double rhs = sorted.ShiftedDemand(demand, 1, 1);
  if (std::isnan(rhs)) return std::nullopt;
  assert(rounding.divisor >= 1);  // Only then is the remainder in (0, divisor].
  const Rounder round = MakeRounder(rhs, rounding.divisor);
  Cut cut{.rhs = round.rhs};
  cut.terms.reserve(arcs.size());
  double scale = 0;
  ForEachTerm(sorted, 1, 1, round, has_flows,
              [&](const auto& arc, double constant, double y, double flow) {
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
