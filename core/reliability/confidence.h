// 95 % confidence intervals that stay honest when few or no samples show anything.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/estimate.h"
#include "core/reliability/tally.h"

namespace sureflow {

// The chance of an event seen `count` times in `trials`. With no trials, [0, 1].
//
// Source: Wilson's score interval with continuity correction; method 4 of Newcombe, Statistics in
//         Medicine 17 (1998).
Estimate Proportion(int64_t count, int64_t trials);

// The mean excess per sample, where no excess is above `demand`. The upper end allows for one more
// excess than was seen: as large as the largest, or up to the demand if few were seen.
//
// Source: the gamma interval of Fay and Feuer, Statistics in Medicine 16 (1997).
Estimate MeanExcess(const SampleTally& tally, Amount demand);

// offset + factor * estimate, for a factor of at least 0.
inline Estimate Scaled(const Estimate& estimate, double factor, double offset = 0) {
  return {offset + factor * estimate.value, offset + factor * estimate.lower,
          offset + factor * estimate.upper};
}

inline double HalfWidth(const Estimate& estimate) { return (estimate.upper - estimate.lower) / 2; }

// Cuts a sampled interval down to proved bounds. One whose value lies outside them is moved in
// first, or a stray sample would leave a sliver that looks precise.
Estimate Within(const Estimate& sampled, const Estimate& proved);

namespace internal {

// A normal deviate lies within this much of 0 with probability 0.95.
inline constexpr double kZ95 = 1.959963984540054;

// Proportion, with the interval that the deviate `z` gives. `trials` must be above 0.
Estimate Proportion(int64_t count, int64_t trials, double z);

// Among thousands of candidates some are seen a few times by chance, and their plain intervals
// miss.
class NoiseScreen {
 public:
  explicit NoiseScreen(size_t candidates);

  // The count from which an interval that holds for all candidates at once has a third of the count
  // as its lower end.
  int64_t enough() const { return enough_; }
  bool StandsOut(int64_t count) const { return count >= enough_; }
  // The deviate for an interval: that for all at once, where luck may have made the count stand
  // out.
  double DeviateFor(int64_t count) const {
    return StandsOut(count) && count < 4 * enough_ ? for_all_ : kZ95;
  }

 private:
  double for_all_ = 40;
  int64_t enough_;
};

// A sum of independent samples that are mostly 0, each already weighted.
struct RareSum {
  double sum = 0;
  double variance = 0;
  double largest = 0;  // Of those seen,
  double most = 0;     // and of those possible.
  int64_t seen = 0;    // How many were above 0.

  // For the sum's mean, as MeanExcess describes.
  Estimate Interval() const;
};

}  // namespace internal

}  // namespace sureflow
