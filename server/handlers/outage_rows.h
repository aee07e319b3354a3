// What the rows of KeyEdges and of Contingencies have in common.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "core/base/budget.h"
#include "core/dc/grid.h"
#include "core/outages/cut_off.h"
#include "core/outages/unserved.h"
#include "server/handlers/job.h"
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

// Says what the physics leaves out, and under DC what load the intact grid does not serve.
inline void NotePhysics(const Network& network, Physics physics,
                        const std::vector<double>& served_by_edge, Job& job) {
  if (physics == Physics::kCopperPlate) {
    job.Assume("the copper plate: all buses are one, so that branches play no part");
  } else if (physics == Physics::kDc) {
    job.Assume(internal::kDcAssumption);
    job.Assume("after an outage each generator may run anywhere from 0 to its capacity");
    job.SetUnserved(network, internal::UnservedGiven(network, served_by_edge));
  }
}

// Building, sending and reading a long list takes time that the server's margin does not know.
inline Budget LeavingTimeForRows(const Budget& budget, int rows) {
  constexpr double kSecondsPerRow = 2e-6;
  const double left = budget.SecondsLeft();
  return budget.WithinSeconds(std::max(left / 2, left - kSecondsPerRow * rows));
}

}  // namespace sureflow::server
