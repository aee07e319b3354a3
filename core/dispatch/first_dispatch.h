// The first valid dispatch: how much load can be served, and how with the fewest MW moved.
#pragma once

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "core/dispatch/program.h"

namespace sureflow::internal {

struct FirstDispatch {
  std::unique_ptr<Controls> controls;
  std::unique_ptr<DispatchProgram> program;  // Solved for the intact grid.
  double most_served = 0;
};

// The demand is the network's, or else the most that can be served. Bad input if it, the minimums
// or `most_moved` cannot be met.
absl::StatusOr<FirstDispatch> FindFirstDispatch(const Network& network, const DcFactors& factors,
                                                const GridTopology& topology, Security& security,
                                                std::optional<double> most_moved,
                                                const Budget& budget);

}  // namespace sureflow::internal
