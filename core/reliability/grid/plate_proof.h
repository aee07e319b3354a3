// Reliability's figures on the copper plate, where no load can fail: convolution settles them all.
#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "absl/status/status.h"
#include "core/reliability/engine.h"
#include "core/reliability/grid/floors.h"

namespace sureflow::internal {

// The plate of a grid that does not vary, for one demand. Null if the budget ends.
std::unique_ptr<CopperPlate> PlateFor(const RiskElements& elements, double demand, double work,
                                      const Budget& budget);

// The factor on a table's work that should close bounds which are `distance` times too far apart.
// Their gap falls as the cells grow in number.
inline double FinerBy(double distance) {
  return distance <= 1 ? 8 : std::clamp(1.5 * distance, 2.0, 32.0);
}

// Narrows `work` by ever finer tables, until they are exact or are as good as `options` ask. An
// exact one is preferred while it takes about a second or less.
absl::Status ProveOnPlate(const RiskElements& elements, std::span<const Islanding> islandings,
                          double demand, double tick, const ReliabilityOptions& options,
                          const Budget& budget, Groundwork& work);

}  // namespace sureflow::internal
