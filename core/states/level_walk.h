// Decomposes the states of a LevelProblem into disjoint intervals, down to a given probability.
//
// An interval allows each link a range of levels. A greatest flow at its upper end has the same
// value in every state that leaves that flow room. The other states are divided by the first link
// that does not, and each part's flow comes from a local repair. Going on inside intervals that
// fall short gives the distribution of the flow, and so the expected shortfall.
//
// Cost:   a repair and a sort of the flow's links for each interval. Depth first, so memory holds
//         only the path to the current interval, unless the leftovers are kept.
// Source: Doulliez and Jamoulle, Transportation networks with random arc capacities, RAIRO 6
// (1972).
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "core/base/budget.h"
#include "core/states/level_problem.h"

namespace sureflow {

// The probabilities of the states known to carry the demand, known not to, and the rest.
struct Masses {
  double carrying = 0;
  double failing = 0;
  double open = 0;

  void Add(const Masses& other, double factor = 1) {
    carrying += factor * other.carrying;
    failing += factor * other.failing;
    open += factor * other.open;
  }
};

// The intervals that a walk did not examine.
struct Leftovers {
  // A chain of these, by `previous`, describes an interval. A link's first mention there holds.
  struct Range {
    int previous;
    int link;
    int low;
    int high;
  };
  struct Interval {
    int last_range;
    double probability;
    Amount least_shortfall;
  };
  std::vector<Range> ranges;
  std::vector<Interval> intervals;
};

struct WalkOptions {
  double threshold = 0;  // Intervals less likely than this are left over.
  bool shortfall = false;
  bool given_levels = false;
  bool keep_leftovers = false;
  int64_t most_work = std::numeric_limits<int64_t>::max();
};

struct Walk {
  Masses masses;
  // The expected shortfall is at least the first, and exceeds it by at most the second.
  double least_shortfall = 0;
  double shortfall_gap = 0;
  // On request, `masses` given that a link is at a level. That covers a level of probability 0 only
  // if it is the lower of two.
  std::vector<std::vector<Masses>> given_level;
  Leftovers leftovers;

  double leftover_probability = 0;
  double heaviest_leftover = 0;  // Zero if a lower threshold would change nothing.
  int64_t intervals = 0;
  int64_t splits = 0;  // Keeping the leftovers takes up to 56 bytes for each.
  int64_t work = 0;    // In steps of a few nanoseconds.
  // The work limit or the budget ended it. Every figure holds, but more is left over.
  bool cut_short = false;
};

Walk WalkLevels(const LevelProblem& problem, const WalkOptions& options, const Budget& budget);

}  // namespace sureflow
