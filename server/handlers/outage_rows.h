// What the rows of KeyEdges and of Contingencies have in common.
#pragma once

#include <algorithm>
#include <limits>

#include "core/base/budget.h"
#include "core/outages/cut_off.h"
#include "sureflow/v1/key_edges.pb.h"

namespace sureflow::server {

inline v1::CutOffLoads CutOffMessage(const Network& network, const CutOffLoads& loads) {
  v1::CutOffLoads message;
  for (const EdgeId load : loads.largest) message.add_loads(network.name(load));
  message.set_count(loads.count);
  message.set_total(loads.total == kUnlimited ? std::numeric_limits<double>::infinity()
                                              : network.scale().ToValue(loads.total));
  return message;
}

// Building, sending and reading a long list takes time that the server's margin does not know.
inline Budget LeavingTimeForRows(const Budget& budget, int rows) {
  constexpr double kSecondsPerRow = 2e-6;
  const double left = budget.SecondsLeft();
  return budget.WithinSeconds(std::max(left / 2, left - kSecondsPerRow * rows));
}

}  // namespace sureflow::server
