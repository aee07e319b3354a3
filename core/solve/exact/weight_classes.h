// Where all weights are sums of a few, as with one outage rate for each kind of equipment, a flow's
// weight is a count of each. Once the counts of all but the lightest are known, it moves in whole
// steps of that one, and a bound may be rounded up to the next.
#pragma once

#include <array>
#include <limits>
#include <vector>

#include "core/solve/arc_model.h"

namespace sureflow::internal {

inline constexpr int kMostCountedClasses = 3;

struct CountRange {
  int least = 0;
  int most = std::numeric_limits<int>::max();
};
using CountRanges = std::array<CountRange, kMostCountedClasses>;

class WeightClasses {
 public:
  explicit WeightClasses(const ArcModel& model);

  // The classes to count: all but the lightest. None if the weights are not of this kind.
  int size() const { return static_cast<int>(counted_.size()); }
  // By arc, how often its weight holds that of a class.
  const std::vector<int>& members(int index) const { return counted_[index].members; }

  // The least bound which shows that no flow with such counts is lighter than `cutoff`.
  double Cutoff(const CountRanges& ranges, double cutoff) const;

 private:
  struct Class {
    double weight;
    std::vector<int> members;
  };

  double step_ = 0;
  std::vector<Class> counted_;
};

}  // namespace sureflow::internal
