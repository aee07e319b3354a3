// Clears a state's overloads by a few large moves, which spares most states their linear program
// where some load may be shed.
//
// Method: for the worst overload, moves power between the two injectors that relieve it most, then
//         between the next two. It proves nothing if it fails.
// Cost:   two sparse solves for each overload, and a pass over the injectors for each move.
#pragma once

#include <vector>

#include "core/served/dc/outage_flows.h"
#include "core/served/dc/system.h"

namespace sureflow::internal {

// One thread's.
class Relief {
 public:
  // `system` and `grid` must outlive this.
  Relief(const DcSystem& system, OutageFlows& grid) : system_(system), grid_(grid) {}

  // Whether it finds a dispatch that fits within `tolerance`, and serves at most `spare` less than
  // `power`, which balances. Only then does it change `power` and its `flows`.
  bool Clear(const DcLimits& limits, double spare, double tolerance, std::vector<double>& power,
             std::vector<double>& flows);

 private:
  bool Relieve(const DcLimits& limits, int branch, double flow, double& spare);

  const DcSystem& system_;
  OutageFlows& grid_;
  std::vector<double> power_;
  std::vector<double> flows_;
  std::vector<double> by_bus_;
  std::vector<double> pushes_;  // By injector: what a MW more at its bus adds to the overload.
};

}  // namespace sureflow::internal
