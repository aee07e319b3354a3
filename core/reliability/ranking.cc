#include "core/reliability/ranking.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace sureflow {

std::vector<RankedLink> RankByGain(std::span<const LinkFigures> links, int first, int end) {
  std::vector<RankedLink> ranking;
  for (int link = first; link < end; ++link) ranking.push_back({.link = link});
  const auto gain = [&](const RankedLink& item) {
    Estimate figure = links[item.link].gain;
    if (!links[item.link].stands_out) figure.value = 0;
    return figure;
  };
  std::ranges::stable_sort(ranking, std::greater(),
                           [&](const auto& item) { return gain(item).value; });

  const auto almost = [](double value) { return value - 1e-10 * std::abs(value); };
  const int size = static_cast<int>(ranking.size());
  for (int begin = 0, next = 0; begin < size; begin = next) {
    const double least = almost(gain(ranking[begin]).value);
    while (next < size && gain(ranking[next]).value >= least) ranking[next++].rank = begin + 1;
    std::ranges::sort(ranking.begin() + begin, ranking.begin() + next, {}, &RankedLink::link);
  }

  double least_before = 1;
  for (RankedLink& item : ranking) {
    item.settled = almost(gain(item).upper) <= least_before;
    least_before = std::min(least_before, gain(item).lower);
  }
  double most_after = -1;
  for (int i = size - 1; i >= 0; --i) {
    if (gain(ranking[i]).lower < almost(most_after)) ranking[i].settled = false;
    most_after = std::max(most_after, gain(ranking[i]).upper);
  }
  return ranking;
}

}  // namespace sureflow
