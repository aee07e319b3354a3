#include "core/reliability/importance.h"

#include <algorithm>
#include <cmath>

#include "core/reliability/confidence.h"

namespace sureflow::internal {
namespace {

int64_t CountAt(const std::vector<int64_t>& counts, size_t link) {
  return counts.empty() ? 0 : counts[link];
}

int64_t DecisiveCount(const SampleTally& tally, size_t link) {
  return tally.decisive_up[link] + tally.decisive_down[link];
}

int64_t HarmfulCount(const SampleTally& tally, size_t link) {
  return CountAt(tally.harmful_up, link) + CountAt(tally.harmful_down, link);
}

// a - b for the chances of two events that exclude each other. Their estimates have the covariance
// -a b / trials, which adds to the variance of the difference.
Estimate DifferenceOf(const Estimate& a, const Estimate& b, int64_t trials, double z) {
  const double shared = z * std::sqrt(2 * a.value * b.value / static_cast<double>(trials));
  const double value = a.value - b.value;
  return {value, value - std::hypot(a.value - a.lower, b.upper - b.value, shared),
          value + std::hypot(a.upper - a.value, b.value - b.lower, shared)};
}

void NarrowIfFailed(const SampleTally& tally, size_t index, LinkFigures& link) {
  const int64_t samples = tally.link_samples;
  const int64_t failing =
      tally.link_failures + tally.decisive_up[index] - CountAt(tally.harmful_up, index);
  link.reliability_if_failed =
      Within(Proportion(samples - failing, samples, kZ95), link.reliability_if_failed);
  link.unreliability_if_failed =
      Within(Proportion(failing, samples, kZ95), link.unreliability_if_failed);
}

Estimate SampledImportance(const SampleTally& tally, size_t index, const LinkFigures& link,
                           double z) {
  const auto share = [&](int64_t count) {
    Estimate figure = Proportion(std::min(count, link.samples), link.samples, z);
    if (!link.stands_out) figure.lower = 0;
    return figure;
  };
  const Estimate decisive = share(DecisiveCount(tally, index));
  if (link.importance.lower >= 0) return decisive;
  return DifferenceOf(decisive, share(HarmfulCount(tally, index)), link.samples, z);
}

}  // namespace

std::vector<LinkFigures> JudgeLinks(std::vector<LinkFigures> proved,
                                    std::span<const Chance> chances, const SampleTally& tally,
                                    const Estimate& reliability, bool for_ranking) {
  std::vector<LinkFigures>& links = proved;
  const auto vital = [&](size_t i) {
    return for_ranking && links[i].reliability_if_failed.upper == 0 && chances[i].up > 0;
  };
  const bool sampled = tally.link_samples > 0;
  const NoiseScreen screen(links.size());
  for (size_t i = 0; i < links.size(); ++i) {
    LinkFigures& link = links[i];
    const int64_t count = std::max(DecisiveCount(tally, i), HarmfulCount(tally, i));
    if (for_ranking && tally.samples + tally.link_samples > 0) {
      link.stands_out = screen.StandsOut(count) || vital(i) ||
                        HalfWidth(link.importance) <= std::abs(link.importance.value) / 2;
    }
    Estimate best = link.importance;
    // All the reliability lies in the states in which a vital link works.
    if (vital(i)) best = Within(Scaled(reliability, 1 / chances[i].up), link.importance);
    if (sampled) {
      link.samples = tally.link_samples + CountAt(tally.further_trials, i);
      const Estimate tried =
          Within(SampledImportance(tally, i, link, for_ranking ? screen.DeviateFor(count) : kZ95),
                 link.importance);
      if (HalfWidth(best) == 0 || (vital(i) && HalfWidth(best) <= HalfWidth(tried))) {
        link.samples = 0;
      } else {
        best = tried;
      }
      NarrowIfFailed(tally, i, link);
    }
    link.importance = best;
    link.gain = Scaled(best, chances[i].down);
  }
  return proved;
}

}  // namespace sureflow::internal
