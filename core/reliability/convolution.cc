#include "core/reliability/convolution.h"

#include <algorithm>
#include <utility>

namespace sureflow {
namespace {

Amount Together(const Level& a, const Level& b, bool series, Amount most) {
  return std::min(most, series ? std::min(a.capacity, b.capacity) : a.capacity + b.capacity);
}

// The levels of `a` with each of `b` form sorted runs, which are merged in pairs.
std::vector<Level> MergeRuns(std::span<const Level> a, std::span<const Level> b, bool series,
                             Amount most) {
  std::vector<Level> merged;
  const auto append = [&](Amount capacity, double probability) {
    if (merged.empty() || merged.back().capacity != capacity) merged.push_back({capacity, 0});
    merged.back().probability += probability;
  };
  if (b.size() == 1) {
    merged.reserve(a.size());
    for (const Level& level : a) {
      append(Together(level, b[0], series, most), level.probability * b[0].probability);
    }
    return merged;
  }
  const std::vector<Level> left = MergeRuns(a, b.first(b.size() / 2), series, most);
  const std::vector<Level> right = MergeRuns(a, b.subspan(b.size() / 2), series, most);
  merged.reserve(left.size() + right.size());
  for (size_t i = 0, j = 0; i < left.size() || j < right.size();) {
    const bool from_left =
        j == right.size() || (i < left.size() && left[i].capacity <= right[j].capacity);
    const Level& level = from_left ? left[i++] : right[j++];
    append(level.capacity, level.probability);
  }
  return merged;
}

}  // namespace

std::vector<Level> Convolve(std::span<const Level> a, std::span<const Level> b, bool series,
                            Amount most) {
  if (a.size() < b.size()) std::swap(a, b);
  std::vector<Level> levels = MergeRuns(a, b, series, most);
  levels.shrink_to_fit();
  return levels;
}

std::vector<Masses> MassesGivenOne(std::span<const Level> own, std::span<const Level> other,
                                   bool series, std::span<const Level> joint,
                                   std::span<const Masses> given_joint) {
  std::vector<Masses> given(own.size());
  for (size_t i = 0; i < own.size(); ++i) {
    for (const Level& level : other) {
      const Amount capacity = Together(own[i], level, series, joint.back().capacity);
      const auto place = std::ranges::lower_bound(joint, capacity, {}, &Level::capacity);
      given[i].Add(given_joint[place - joint.begin()], level.probability);
    }
  }
  return given;
}

}  // namespace sureflow
