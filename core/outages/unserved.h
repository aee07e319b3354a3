// The part of a grid's load that cannot be served even when nothing fails.
//
// Method: one maximum flow from the sources into the loads, whatever the network's demand.
// Cost:   that of the flow; O(n + m) on the copper plate, and nothing for a network that is no
// grid.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/budget.h"
#include "core/network/network.h"
#include "core/network/physics.h"

namespace sureflow::internal {

struct ShortLoad {
  EdgeId edge{};
  double unserved = 0;
};

// In the network's own unit, which for a grid is MW unless it names another.
struct Unserved {
  double load = 0;      // All that is in service, net of negative loads.
  double unserved = 0;  // Zero: all can be served.
  // In any order. Where loads could go short in each other's place, this is one such choice.
  std::vector<ShortLoad> loads;
  bool at_least = false;  // The true figure may be greater.
};

// A load that is in service counts even if its bus is not; a load without a finite size does not.
// The network need not have been made with Needs::flow: a missing capacity reads as unlimited. That
// gives a lower bound, as does kDc, for which this uses the transport model. Nothing is unserved if
// the network is no grid or its sinks are not the loads. Returns nullopt if the budget ends first.
std::optional<Unserved> FindUnserved(const Network& network, Physics physics, const Budget& budget);

// The same from a dispatch that serves the most: `served` has an amount for each edge, of which
// only those into LOAD are read. A load is short if it lacks more than 0.0001.
Unserved UnservedGiven(const Network& network, std::span<const double> served);

// "120 MW of the load of 2300 MW cannot be served WHEN: D7 at Saltmarsh (80 MW), ...", naming the
// first few of `figure.loads`.
std::string UnservedWarning(const Network& network, const Unserved& figure, std::string_view when);

}  // namespace sureflow::internal
