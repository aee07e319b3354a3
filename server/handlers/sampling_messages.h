// The messages on methods and samples that Reliability and Adequacy use, to and from the library's.
#pragma once

#include "absl/status/statusor.h"
#include "core/reliability/reliability.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::server {

ReliabilityMethod MethodFrom(v1::ReliabilityMethod method);

v1::SampleTally TallyMessage(const SampleTally& tally);
// `position` is its place in `merge`, for the error.
absl::StatusOr<SampleTally> TallyFrom(const v1::SampleTally& message, int position);

}  // namespace sureflow::server
