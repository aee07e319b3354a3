// Upper bounds on the severity of a pair of outages, from a small table for each of the two.
//
// After a pair the flows are f + a u + b v, where u and v are the two outages' own changes. The sum
// S of the excesses is convex in the flows, so for any share s between 0 and 1
//
//     S(f + a u + b v) <= s S(f + (a / s) u) + (1 - s) S(f + (b / (1 - s)) v).
//
// Each term is a convex function of one number, and its chords through a few points lie above it.
// That holds with negative reactances, and in a grid that is already overloaded.
//
// Two outages that both change injections do not quite add up, since generators reach their
// limits. What is left over moves each generator by at most its weight times a small `doubt`, and
// each branch by at most its `spread` times that, which the tables take off its limit.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/overloads/screen.h"

namespace sureflow::internal {

struct OutageProfile {
  static constexpr int kPoints = 8;
  enum class Kind {
    kLine,       // One branch that splits nothing. Its amount is the MW that it would carry.
    kInjection,  // One bridge or generator. Its amount is 1.
    kInert,      // It changes nothing.
    kOther,      // No bound is known.
  };

  // The bound on S at an amount; infinite beyond the table.
  double At(double amount) const;
  // The greatest amount in the direction of `sign` up to which At is at most `level`; -1 if none.
  double Reach(int sign, double level) const;

  Kind kind = Kind::kOther;
  int branch = -1;
  double own = 0;  // kLine: how its flow follows its own shift.
  double load_lost = 0;
  GridTopology::Range beyond;  // kInjection: what it cuts off, or the generator's bus.
  double unit = 1;             // Of the points.
  double at_zero = 0;
  // For amounts above 0, and below. An injection has only the first, and then the same with doubt.
  std::array<std::array<double, kPoints>, 2> table = {};
};

// Each returns as soon as it has a bound of `enough` or less. They leave out the load lost.
double BoundPair(const OutageProfile& a, double a_amount, const OutageProfile& b, double b_amount,
                 double enough);
// For injections neither of which lies beyond the other.
double BoundInjections(const OutageProfile& a, const OutageProfile& b, double enough);

// Loads a line's shift of 1, or an injection's change, into a lane.
void LoadProfile(const ScreenBase& base, const GridOutage& outage, const OutageProfile& profile,
                 int lane, FlowLanes& lanes);

// Returns fewer profiles than events only if the budget ends.
std::vector<OutageProfile> ProfileOutages(const ScreenBase& base,
                                          std::span<const OutageEvent> events,
                                          const Budget& budget);

}  // namespace sureflow::internal
