#include "core/testing/brute_force.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace sureflow::testing {
namespace {

constexpr Amount kPlenty = Amount{1} << 54;

using Visit = std::function<void(const State&)>;

// Elements are numbered groups first, then edges, then nodes.
void Branch(const Network& network, int element, State& state, const Visit& visit) {
  const int edge = element - network.num_groups();
  const int node = edge - network.num_edges();
  if (node == network.num_nodes()) return visit(state);
  const double probability = state.probability;
  const double weight = state.weight;
  const auto go_on = [&](double chance, double counted) {
    if (chance <= 0) return;
    state.probability = probability * chance;
    state.weight = weight - std::log(counted);
    Branch(network, element + 1, state, visit);
  };
  const auto spared = [&](auto members, auto id) {
    for (int i = 0; i < network.num_groups(); ++i) {
      if (!state.group_up[i] && std::ranges::count(network.groups()[i].*members, id) > 0) {
        return false;
      }
    }
    return true;
  };
  if (edge < 0) {
    const Chance chance = network.groups()[element].chance;
    state.group_up[element] = true;
    go_on(chance.up, chance.up);
    state.group_up[element] = false;
    go_on(chance.down, 1);
  } else if (node < 0) {
    const Edge& data = network.edges()[edge];
    const bool up = spared(&Group::edges, EdgeId(edge));
    state.edge_sound[edge] = true;
    state.edge_up[edge] = up;
    double at_least = data.chance.up;
    for (const PartialState& partial : network.states(EdgeId(edge))) {
      state.capacity[edge] = partial.capacity;
      go_on(partial.probability, up ? at_least : 1);
      at_least -= partial.probability;
    }
    state.capacity[edge] = data.capacity;
    // States that add up to the chance of working leave only rounding.
    if (at_least > 1e-12 * data.chance.up) go_on(at_least, up ? at_least : 1);
    state.edge_sound[edge] = state.edge_up[edge] = false;
    go_on(data.chance.down, 1);
  } else {
    const Chance chance = network.nodes()[node].chance;
    state.node_sound[node] = true;
    state.node_up[node] = spared(&Group::nodes, NodeId(node));
    go_on(chance.up, state.node_up[node] ? chance.up : 1);
    state.node_sound[node] = state.node_up[node] = false;
    go_on(chance.down, 1);
  }
}

// The most that an edge has with a probability above 0.
Amount BestCapacity(const Network& network, EdgeId id) {
  double left = network.edge(id).chance.up;
  for (const PartialState& partial : network.states(id)) {
    left -= partial.probability;
    if (left <= 1e-12 * network.edge(id).chance.up) return partial.capacity;
  }
  return network.edge(id).capacity;
}

}  // namespace

State AllWorking(const Network& network) {
  State state;
  for (int i = 0; i < network.num_edges(); ++i) {
    state.edge_sound.push_back(network.edges()[i].chance.up > 0);
    state.capacity.push_back(BestCapacity(network, EdgeId(i)));
  }
  for (const Node& node : network.nodes()) state.node_sound.push_back(node.chance.up > 0);
  state.edge_up = state.edge_sound;
  state.node_up = state.node_sound;
  state.group_up.assign(network.num_groups(), true);
  for (int i = 0; i < network.num_groups(); ++i) {
    if (network.groups()[i].chance.up == 0) Strike(network, GroupId(i), state);
  }
  return state;
}

void Strike(const Network& network, GroupId group, State& state) {
  state.group_up[Index(group)] = false;
  for (const EdgeId id : network.group(group).edges) state.edge_up[Index(id)] = false;
  for (const NodeId id : network.group(group).nodes) state.node_up[Index(id)] = false;
}

void ForEachState(const Network& network, const Visit& visit) {
  State state = AllWorking(network);
  Branch(network, 0, state, visit);
}

Amount MaxFlowOf(const Network& network, const State& state) {
  // Node i is entered at 2i and left at 2i + 1.
  const int size = 2 * network.num_nodes() + 2;
  const int source = size - 2;
  const int sink = size - 1;
  std::vector<Amount> matrix(size * size);
  const auto spare = [&](int from, int to) -> Amount& { return matrix[from * size + to]; };
  const auto add = [&](int from, int to, Amount capacity) {
    spare(from, to) = std::min(kPlenty, spare(from, to) + capacity);
  };
  for (int i = 0; i < network.num_nodes(); ++i) {
    const Node& node = network.nodes()[i];
    if (!state.node_up[i]) continue;
    const bool is_source = std::ranges::count(network.sources(), NodeId(i)) > 0;
    const bool is_sink = std::ranges::count(network.sinks(), NodeId(i)) > 0;
    if (!node.no_transit) add(2 * i, 2 * i + 1, node.capacity);
    if (is_source) add(source, node.no_transit ? 2 * i + 1 : 2 * i, node.capacity);
    if (is_sink) add(node.no_transit ? 2 * i : 2 * i + 1, sink, node.capacity);
  }
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    if (!state.edge_up[i] || edge.from == edge.to) continue;
    add(2 * Index(edge.from) + 1, 2 * Index(edge.to), state.capacity[i]);
    if (!edge.directed) add(2 * Index(edge.to) + 1, 2 * Index(edge.from), state.capacity[i]);
  }
  Amount total = 0;
  std::vector<int> parent;
  std::vector<int> queue;
  while (true) {
    parent.assign(size, -1);
    queue.assign(1, source);
    for (size_t i = 0; i < queue.size(); ++i) {
      for (int to = 0; to < size; ++to) {
        if (parent[to] >= 0 || to == source || spare(queue[i], to) == 0) continue;
        parent[to] = queue[i];
        queue.push_back(to);
      }
    }
    if (parent[sink] < 0) return total;
    Amount amount = kPlenty;
    for (int at = sink; at != source; at = parent[at])
      amount = std::min(amount, spare(parent[at], at));
    for (int at = sink; at != source; at = parent[at]) {
      spare(parent[at], at) -= amount;
      spare(at, parent[at]) += amount;
    }
    total += amount;
  }
}

double LeastWeight(const Network& network, Amount demand) {
  double least = std::numeric_limits<double>::infinity();
  ForEachState(network, [&](const State& state) {
    if (state.weight < least && MaxFlowOf(network, state) >= demand) least = state.weight;
  });
  return least;
}

}  // namespace sureflow::testing
