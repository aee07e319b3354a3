// One state's shortfall at every step of a chain, from a few evaluations.
//
// The load served is a linear program's value, so the shortfall is convex in the load factor, and 0
// without any load. Where it meets a chord in three points, it follows the chord in between.
//
// Cost: one evaluation if the state serves the greatest load, and otherwise about 2 log2(steps) for
//       each kink.
#pragma once

#include <functional>
#include <span>
#include <utility>

#include "core/reliability/grid/floors.h"

namespace sureflow::internal {

class ShortfallCurve {
 public:
  using Evaluate = std::function<double(LoadLevel)>;
  using Visit = std::function<void(int step, double shortfall)>;

  // The levels rise, and must outlive this. With `shifts_phase`, too little load may leave an
  // island without any dispatch, so the curve is convex only from the first factor at which there
  // is one.
  ShortfallCurve(std::span<const LoadLevel> levels, bool shifts_phase, Evaluate evaluate)
      : levels_(levels), shifts_phase_(shifts_phase), evaluate_(std::move(evaluate)) {}

  // Visits each step that falls short, in no order. A kink is likely just below the step that
  // `kink` gives, which is asked only if some step does.
  void Trace(const std::function<int()>& kink, const Visit& visit) const;

 private:
  struct Point {
    int step;
    double shortfall;
  };

  Point At(int step, const Visit& visit) const;
  void Between(Point low, Point high, const Visit& visit) const;

  std::span<const LoadLevel> levels_;
  bool shifts_phase_;
  Evaluate evaluate_;
};

}  // namespace sureflow::internal
