// Splits a fixed number of samples among several calls, and adds their tallies up again.
#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "core/reliability/design.h"
#include "core/reliability/reliability.h"

namespace sureflow {

// The first sample of a shard; for index == shard_count, the number of samples.
int64_t FirstSampleOf(int index, const ReliabilityOptions& options);

// Differs, all but surely, between any two runs whose samples may not be added up.
uint64_t Fingerprint(const SamplingDesign& design, const ReliabilityOptions& options);

// The sum of options.shards. Fails if one is given twice, is damaged or is from another run.
absl::StatusOr<SampleTally> MergeShards(const ReliabilityOptions& options, SampleTally empty);

}  // namespace sureflow
