// The tests' oracle: it tries every state of a small Network, and shares no code with core/flow.
#pragma once

#include <functional>
#include <vector>

#include "core/network/network.h"

namespace sureflow::testing {

struct State {
  std::vector<bool> edge_up;
  std::vector<bool> node_up;
  double probability = 1;  // Of exactly this state.
  double weight = 0;       // Minus the log of the chance that all its working elements work.
};

// The state in which everything that can work does.
State AllWorking(const Network& network);

// Visits each of the 2^k states of the k elements that may or may not fail.
void ForEachState(const Network& network, const std::function<void(const State&)>& visit);

// The maximum flow in `state`, whatever the demand, by augmenting paths on a matrix.
Amount MaxFlowOf(const Network& network, const State& state);

// The least weight of a state that carries `demand`, or infinity.
double LeastWeight(const Network& network, Amount demand);

}  // namespace sureflow::testing
