#include "core/reliability/tally.h"

#include <algorithm>

namespace sureflow {

void SampleTally::Add(const SampleTally& other) {
  samples += other.samples;
  open_samples += other.open_samples;
  failures += other.failures;
  excess_samples += other.excess_samples;
  excess_sum += other.excess_sum;
  excess_squares += other.excess_squares;
  largest_excess = std::max(largest_excess, other.largest_excess);
  link_samples += other.link_samples;
  link_failures += other.link_failures;
  for (size_t link = 0; link < other.decisive_up.size(); ++link) {
    decisive_up[link] += other.decisive_up[link];
    decisive_down[link] += other.decisive_down[link];
  }
}

bool SampleTally::Plausible(int64_t most_samples, int judged_links) const {
  const auto within = [](int64_t count, int64_t most) { return count >= 0 && count <= most; };
  const auto all_within = [&](const std::vector<int64_t>& counts, int64_t most) {
    return counts.size() == judged_links &&
           std::ranges::all_of(counts, [&](int64_t count) { return within(count, most); });
  };
  return within(samples, most_samples) && within(open_samples, samples) &&
         within(failures, open_samples) && within(excess_samples, samples) && largest_excess >= 0 &&
         excess_sum <= absl::uint128(largest_excess) * absl::uint128(excess_samples) &&
         within(link_samples, most_samples) && within(link_failures, link_samples) &&
         all_within(decisive_up, link_samples - link_failures) &&
         all_within(decisive_down, link_failures);
}

}  // namespace sureflow
