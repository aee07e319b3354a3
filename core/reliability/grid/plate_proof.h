// Reliability's figures on the copper plate, where no load can fail: convolution settles them all.
#pragma once

#include <span>

#include "absl/status/status.h"
#include "core/reliability/engine.h"
#include "core/reliability/grid/floors.h"

namespace sureflow::internal {

// The plate of a grid that does not vary, for one demand. Null if the budget ends.
std::unique_ptr<CopperPlate> PlateFor(const RiskElements& elements, double demand, double work,
                                      const Budget& budget);

// Narrows the figures to the bounds of a plate. The shortfall is in units of `tick`.
absl::Status TightenToPlate(const RiskBounds& risk, double tick, Figures& figures);

// Narrows `work` by ever finer tables, until they are exact or are as good as `options` ask. An
// exact one is preferred while it takes about a second or less.
absl::Status ProveOnPlate(const RiskElements& elements, std::span<const Islanding> islandings,
                          double demand, double tick, const ReliabilityOptions& options,
                          const Budget& budget, Groundwork& work);

}  // namespace sureflow::internal
