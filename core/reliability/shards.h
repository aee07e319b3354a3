// Splits a fixed number of samples among several calls, and adds their tallies up again.
#pragma once

#include <bit>
#include <cstdint>

#include "absl/status/statusor.h"
#include "core/reliability/design.h"
#include "core/reliability/reliability.h"

namespace sureflow {

namespace internal {

// Mixes numbers into a fingerprint that is the same on every machine.
class Hasher {
 public:
  explicit Hasher(uint64_t seed) : hash_(seed) {}
  template <typename... Numbers>
  void operator()(Numbers... numbers) {
    ((hash_ = Random(hash_, Bits(numbers)).Next()), ...);
  }
  uint64_t hash() const { return hash_; }

 private:
  static uint64_t Bits(double number) { return std::bit_cast<uint64_t>(number); }
  template <typename Whole>
  static uint64_t Bits(Whole number) {
    return static_cast<uint64_t>(number);
  }

  uint64_t hash_;
};

// Adds all that bears on the load served, and on its chances.
void HashNetwork(const Network& network, Hasher& add);

}  // namespace internal

// The first sample of a shard; for index == shard_count, the number of samples.
int64_t FirstSampleOf(int index, const ReliabilityOptions& options);

// Differs, all but surely, between any two runs whose samples may not be added up.
uint64_t Fingerprint(const SamplingDesign& design, const ReliabilityOptions& options);

// The sum of options.shards. Fails if one is given twice, is damaged or is from another run.
absl::StatusOr<SampleTally> MergeShards(const ReliabilityOptions& options, SampleTally empty);

}  // namespace sureflow
