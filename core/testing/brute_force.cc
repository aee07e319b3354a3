#include "core/testing/brute_force.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace sureflow::testing {
namespace {

constexpr Amount kPlenty = Amount{1} << 54;

// Elements are numbered edges first, then nodes.
void Branch(const Network& network, int element, State& state,
            const std::function<void(const State&)>& visit) {
  const int node = element - network.num_edges();
  if (node == network.num_nodes()) return visit(state);
  const Chance chance = node < 0 ? network.edges()[element].chance : network.nodes()[node].chance;
  const double probability = state.probability;
  const double weight = state.weight;
  for (const bool up : {true, false}) {
    if ((up ? chance.up : chance.down) == 0) continue;
    (node < 0 ? state.edge_up[element] : state.node_up[node]) = up;
    state.probability = probability * (up ? chance.up : chance.down);
    state.weight = weight - (up ? std::log(chance.up) : 0);
    Branch(network, element + 1, state, visit);
  }
}

}  // namespace

State AllWorking(const Network& network) {
  State state;
  for (const Edge& edge : network.edges()) state.edge_up.push_back(edge.chance.up > 0);
  for (const Node& node : network.nodes()) state.node_up.push_back(node.chance.up > 0);
  return state;
}

void ForEachState(const Network& network, const std::function<void(const State&)>& visit) {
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
    add(2 * Index(edge.from) + 1, 2 * Index(edge.to), edge.capacity);
    if (!edge.directed) add(2 * Index(edge.to) + 1, 2 * Index(edge.from), edge.capacity);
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
