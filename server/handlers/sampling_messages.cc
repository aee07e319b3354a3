#include "server/handlers/sampling_messages.h"

#include <sstream>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "core/base/status.h"

namespace sureflow::server {
namespace {

std::string Digits(absl::uint128 number) { return (std::ostringstream() << number).str(); }

std::vector<int64_t> CountsOf(const google::protobuf::RepeatedField<int64_t>& counts) {
  return {counts.begin(), counts.end()};
}

}  // namespace

ReliabilityMethod MethodFrom(v1::ReliabilityMethod method) {
  switch (method) {
    case v1::RELIABILITY_METHOD_EXACT:
      return ReliabilityMethod::kExact;
    case v1::RELIABILITY_METHOD_BOUNDS:
      return ReliabilityMethod::kBounds;
    case v1::RELIABILITY_METHOD_SAMPLE:
      return ReliabilityMethod::kSample;
    case v1::RELIABILITY_METHOD_PLAIN_SAMPLE:
      return ReliabilityMethod::kPlainSample;
    default:
      return ReliabilityMethod::kAuto;
  }
}

v1::SampleTally TallyMessage(const SampleTally& tally) {
  v1::SampleTally message;
  message.set_fingerprint(tally.fingerprint);
  message.mutable_shard()->set_index(tally.shard_index);
  message.mutable_shard()->set_count(tally.shard_count);
  message.set_samples(tally.samples);
  message.set_open_samples(tally.open_samples);
  message.set_failures(tally.failures);
  message.set_excess_samples(tally.excess_samples);
  message.set_excess_sum(Digits(tally.excess_sum));
  message.set_excess_squares(Digits(tally.excess_squares));
  message.set_largest_excess(tally.largest_excess);
  message.set_importance_samples(tally.link_samples);
  message.set_importance_failures(tally.link_failures);
  message.mutable_decisive_working()->Add(tally.decisive_up.begin(), tally.decisive_up.end());
  message.mutable_decisive_failed()->Add(tally.decisive_down.begin(), tally.decisive_down.end());
  message.mutable_harmful_working()->Add(tally.harmful_up.begin(), tally.harmful_up.end());
  message.mutable_harmful_failed()->Add(tally.harmful_down.begin(), tally.harmful_down.end());
  message.mutable_further_trials()->Add(tally.further_trials.begin(), tally.further_trials.end());
  message.mutable_binding()->Add(tally.binding.begin(), tally.binding.end());
  for (const SampleTally& cause : tally.causes) *message.add_causes() = TallyMessage(cause);
  return message;
}

absl::StatusOr<SampleTally> TallyFrom(const v1::SampleTally& message, int position) {
  SampleTally tally{.fingerprint = message.fingerprint(),
                    .shard_index = message.shard().index(),
                    .shard_count = message.shard().count(),
                    .samples = message.samples(),
                    .open_samples = message.open_samples(),
                    .failures = message.failures(),
                    .excess_samples = message.excess_samples(),
                    .largest_excess = message.largest_excess(),
                    .link_samples = message.importance_samples(),
                    .link_failures = message.importance_failures(),
                    .decisive_up = CountsOf(message.decisive_working()),
                    .decisive_down = CountsOf(message.decisive_failed()),
                    .harmful_up = CountsOf(message.harmful_working()),
                    .harmful_down = CountsOf(message.harmful_failed()),
                    .further_trials = CountsOf(message.further_trials()),
                    .binding = CountsOf(message.binding())};
  if (tally.shard_count < 1 || !absl::SimpleAtoi(message.excess_sum(), &tally.excess_sum) ||
      !absl::SimpleAtoi(message.excess_squares(), &tally.excess_squares)) {
    return BadInput("merge[%d] is empty or damaged; pass each tally as it was returned", position);
  }
  for (const v1::SampleTally& cause : message.causes()) {
    SUREFLOW_ASSIGN_OR_RETURN(tally.causes.emplace_back(), TallyFrom(cause, position));
  }
  return tally;
}

}  // namespace sureflow::server
