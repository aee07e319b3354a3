#include "core/reliability/tally.h"

#include <algorithm>

namespace sureflow {

void SampleTally::AddExcess(Amount excess, Amount demand) {
  const Amount unit = SquareUnit(demand);
  const absl::uint128 units = (excess + unit - 1) / unit;
  ++excess_samples;
  excess_sum += excess;
  excess_squares += units * units;
  largest_excess = std::max(largest_excess, excess);
}

bool SampleTally::SameShape(const SampleTally& other) const {
  return harmful_up.size() == other.harmful_up.size() &&
         harmful_down.size() == other.harmful_down.size() &&
         further_trials.size() == other.further_trials.size() &&
         binding.size() == other.binding.size() &&
         std::ranges::equal(causes, other.causes, &SampleTally::SameShape);
}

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
  for (const auto list :
       {&SampleTally::decisive_up, &SampleTally::decisive_down, &SampleTally::harmful_up,
        &SampleTally::harmful_down, &SampleTally::further_trials, &SampleTally::binding}) {
    for (size_t i = 0; i < (other.*list).size(); ++i) (this->*list)[i] += (other.*list)[i];
  }
  for (size_t i = 0; i < other.causes.size(); ++i) causes[i].Add(other.causes[i]);
}

bool SampleTally::Plausible(int64_t most_samples, int judged_links) const {
  const auto within = [](int64_t count, int64_t most) { return count >= 0 && count <= most; };
  if (!(within(samples, most_samples) && within(open_samples, samples) &&
        within(failures, open_samples) && within(excess_samples, samples) && largest_excess >= 0 &&
        excess_sum <= absl::uint128(largest_excess) * absl::uint128(excess_samples) &&
        within(link_samples, most_samples) && within(link_failures, link_samples) &&
        decisive_up.size() == judged_links && decisive_down.size() == judged_links)) {
    return false;
  }
  const int64_t carrying = link_samples - link_failures;
  for (int link = 0; link < judged_links; ++link) {
    const auto at = [&](const std::vector<int64_t>& list) {
      return link < list.size() ? list[link] : 0;
    };
    const int64_t further = at(further_trials);
    if (!(within(further, link_samples * judged_links) && within(decisive_up[link], carrying) &&
          within(decisive_down[link], link_failures + further) &&
          within(at(harmful_up), link_failures) && within(at(harmful_down), carrying + further))) {
      return false;
    }
  }
  return std::ranges::all_of(binding, [&](int64_t count) { return within(count, samples); }) &&
         std::ranges::all_of(causes,
                             [&](const SampleTally& cause) { return cause.Plausible(samples, 0); });
}

}  // namespace sureflow
