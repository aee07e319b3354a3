// Orders a table of states, so that a join can stop at the first that is too light.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "core/base/budget.h"

namespace sureflow::internal {

// The positions of `states`. If `sorted`, heaviest first to within a factor of two, in linear time.
template <typename States>
std::vector<int> ByWeight(const States& states, bool sorted, BudgetPoll& poll) {
  const int size = states.size();
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  if (!sorted) return order;
  constexpr int kExponents = 1024;
  const auto lightness = [&](int i) {
    const auto exponent = static_cast<int>(std::bit_cast<uint64_t>(states[i].weight) >> 52);
    return std::max(kExponents - 1 - exponent, 0);
  };
  if (size < kExponents / 8) {
    std::ranges::sort(order, {}, [&](int i) { return std::pair(lightness(i), i); });
    return order;
  }
  std::array<int, kExponents + 1> start{};
  for (int i = 0; i < size && !poll.Expired(); ++i) ++start[lightness(i) + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  for (int i = 0; i < size && !poll.Expired(); ++i) order[start[lightness(i)]++] = i;
  return order;
}

}  // namespace sureflow::internal
