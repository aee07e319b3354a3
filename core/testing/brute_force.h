// The tests' oracle: it tries every state of a small Network, and shares no code with core/flow.
#pragma once

#include <functional>
#include <vector>

#include "core/network/network.h"

namespace sureflow::testing {

struct State {
  std::vector<bool> edge_up;  // It has not failed, and nor has any of its groups.
  std::vector<bool> node_up;  // Likewise.
  double probability = 1;     // Of exactly this state.
  double weight = 0;          // Minus the log of the chance that all its working elements work.
  std::vector<bool> group_up;
  std::vector<Amount> capacity;  // By edge: its own, or that of a partial state.
  std::vector<bool> edge_sound;  // It has not failed by itself, whatever its groups did.
  std::vector<bool> node_sound;
};

// The state in which everything that can work does.
State AllWorking(const Network& network);

// Takes `group` and all its members out.
void Strike(const Network& network, GroupId group, State& state);

// Visits each combination of the outcomes of all edges, nodes and groups. In `weight`, an edge
// counts with the chance of at least its capacity in that state.
void ForEachState(const Network& network, const std::function<void(const State&)>& visit);

// The maximum flow in `state`, whatever the demand, by augmenting paths on a matrix.
Amount MaxFlowOf(const Network& network, const State& state);

// The least weight of a state that carries `demand`, or infinity.
double LeastWeight(const Network& network, Amount demand);

}  // namespace sureflow::testing
