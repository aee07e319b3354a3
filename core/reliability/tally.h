// What a set of samples came to. Everything is a whole number, so tallies add up to the same total
// in any order, over threads or over machines.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/numeric/int128.h"
#include "core/base/ids.h"

namespace sureflow {

inline constexpr int64_t kMostSamples = 1'000'000'000'000;

struct SampleTally {
  uint64_t fingerprint = 0;  // Of the problem, the seed and the way of sampling.
  int shard_index = 0;
  int shard_count = 1;

  // Each sample comes with a floor: a shortfall that it is known to have without finding its flow.
  int64_t samples = 0;
  int64_t open_samples = 0;  // With a floor of 0.
  int64_t failures = 0;      // Of those, the ones that fall short.
  // The samples that fall short by more than their floor, and by how much.
  int64_t excess_samples = 0;
  absl::uint128 excess_sum = 0;
  absl::uint128 excess_squares = 0;  // In units of SquareUnit squared, rounded up.
  Amount largest_excess = 0;

  // The judged links have samples of their own. A link is decisive in a sample if changing its
  // state alone would change the outcome.
  int64_t link_samples = 0;
  int64_t link_failures = 0;
  std::vector<int64_t> decisive_up;    // Per link, the samples in which it is decisive and works,
  std::vector<int64_t> decisive_down;  // or has failed.
  // The same where it decides by doing harm while it works. Empty if nothing can.
  std::vector<int64_t> harmful_up;
  std::vector<int64_t> harmful_down;
  // A sample on a large network brings further states, in which only the failed links are tried.
  // Per link, how many of those it has failed in. Its decisive and harmful counts include them.
  std::vector<int64_t> further_trials;

  // Under DC: the failures and excesses of each cause, and how often each edge's rating binds.
  std::vector<SampleTally> causes;
  std::vector<int64_t> binding;

  // Counts an excess of at most `demand`.
  void AddExcess(Amount excess, Amount demand);
  // Whether the lists that not every tally has are as long as in `other`.
  bool SameShape(const SampleTally& other) const;
  // Requires lists of the same length, or empty ones in `other`.
  void Add(const SampleTally& other);
  // Whether the counts could have come from at most `most_samples` samples.
  bool Plausible(int64_t most_samples, int judged_links) const;

  friend bool operator==(const SampleTally&, const SampleTally&) = default;
};

// The unit in which the squares of kMostSamples amounts up to `demand` fit 128 bits.
constexpr Amount SquareUnit(Amount demand) { return (demand >> 40) + 1; }

}  // namespace sureflow
