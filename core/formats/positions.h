#pragma once

#include <algorithm>
#include <cmath>

#include "core/network/spec.h"

namespace sureflow {

inline bool CanBeDegrees(const Position& at) {
  return std::abs(at.x) <= 360 && std::abs(at.y) <= 90;
}

// Files often hold drawing coordinates where their format says longitude and latitude. One
// position that cannot be degrees shows that none is.
template <typename Nodes>
void KeepDegreesOnlyIfPlausible(Nodes& nodes) {
  const auto plausible = [](const auto& node) {
    return !node.position || CanBeDegrees(*node.position);
  };
  if (std::ranges::all_of(nodes, plausible)) return;
  for (auto& node : nodes) {
    if (node.position) node.position->geographic = false;
  }
}

}  // namespace sureflow
