// The loads that a failure cuts off, as KeyEdges and Contingencies report them.
#pragma once

#include <limits>

#include "core/key_edges/cut_off.h"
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

}  // namespace sureflow::server
