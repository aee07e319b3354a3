#include "core/states/level_problem.h"

#include <algorithm>

namespace sureflow {

LevelTable::LevelTable(std::span<const Level> levels) {
  rows_.reserve(levels.size());
  double sum = 0;
  for (const Level& level : levels) {
    rows_.push_back({level.capacity, level.probability, sum, 0});
    sum += level.probability;
  }
  sum = 0;
  for (int level = top(); level >= 0; --level) {
    rows_[level].above = sum;
    sum += rows_[level].probability;
  }
}

int LevelTable::Below(Amount amount) const {
  const auto enough = std::ranges::lower_bound(rows_, amount, {}, &Row::capacity);
  return static_cast<int>(enough - rows_.begin()) - 1;
}

int LevelTable::Draw(int low, int high, double uniform) const {
  if (low == high) return low;
  const double target = uniform * Mass(low, high);
  int last = high;
  int first = low;
  while (first < last) {
    const int middle = first + (last - first) / 2;
    if (Mass(low, middle) > target) {
      last = middle;
    } else {
      first = middle + 1;
    }
  }
  return first;
}

}  // namespace sureflow
