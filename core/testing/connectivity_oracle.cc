#include "core/testing/connectivity_oracle.h"

#include <algorithm>
#include <cmath>
#include <string>

namespace sureflow::testing {
namespace {

constexpr int kFar = 1000;

std::vector<std::vector<int>> Hops(const Network& network, const State& state, bool directed) {
  const int nodes = network.num_nodes();
  std::vector hops(nodes, std::vector(nodes, kFar));
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    const int from = Index(edge.from);
    const int to = Index(edge.to);
    if (!state.edge_up[i] || !state.node_up[from] || !state.node_up[to]) continue;
    hops[from][to] = 1;
    if (!directed || !edge.directed) hops[to][from] = 1;
  }
  for (int via = 0; via < nodes; ++via) {
    if (state.node_up[via]) hops[via][via] = 0;
    for (int a = 0; a < nodes; ++a) {
      for (int b = 0; b < nodes; ++b)
        hops[a][b] = std::min(hops[a][b], hops[a][via] + hops[via][b]);
    }
  }
  return hops;
}

// The least delay from `start` to each node, over walks of at most `most_hops` edges.
std::vector<double> Delays(const Network& network, const State& state, bool directed, int start,
                           int most_hops) {
  std::vector<double> least(network.num_nodes(), INFINITY);
  least[start] = 0;
  for (int hop = 0; hop < most_hops; ++hop) {
    const std::vector<double> before = least;
    for (int i = 0; i < network.num_edges(); ++i) {
      const Edge& edge = network.edges()[i];
      const int from = Index(edge.from);
      const int to = Index(edge.to);
      if (!state.edge_up[i] || !state.node_up[from] || !state.node_up[to]) continue;
      const double delay = network.spec().edges[i].delay.value();
      least[to] = std::min(least[to], before[from] + delay);
      if (!directed || !edge.directed) least[from] = std::min(least[from], before[to] + delay);
    }
  }
  return least;
}

}  // namespace

bool HoldsTogether(const Network& network, const ConnectivityQuestion& question,
                   const State& state) {
  const std::vector<std::vector<int>> hops = Hops(network, state, question.root.has_value());
  if (question.survivors) {
    return std::ranges::any_of(hops, [&](const std::vector<int>& row) {
      return network.num_nodes() - std::ranges::count(row, kFar) >= *question.survivors;
    });
  }
  std::vector<int> named = question.terminals;
  const bool all_terminal =
      named.empty() && !question.root && !question.max_hops && !question.max_delay;
  for (int node = 0; question.terminals.empty() && node < network.num_nodes(); ++node) {
    if (all_terminal ? state.node_up[node] : network.nodes()[node].chance.up > 0) {
      named.push_back(node);
    }
  }
  if (named.size() < (all_terminal ? 2 : 1)) return false;
  for (const int a : question.root ? std::vector{*question.root} : named) {
    for (const int b : named) {
      if (hops[a][b] > question.max_hops.value_or(kFar - 1)) return false;
    }
    if (!question.max_delay) continue;
    const std::vector<double> delays = Delays(network, state, question.root.has_value(), a,
                                              question.max_hops.value_or(network.num_nodes()));
    for (const int b : named) {
      if (delays[b] > *question.max_delay + 1e-9) return false;
    }
  }
  return true;
}

double ChanceOfSplitting(const Network& network, const ConnectivityQuestion& question) {
  double chance = 0;
  ForEachState(network, [&](const State& state) {
    if (!HoldsTogether(network, question, state)) chance += state.probability;
  });
  return chance;
}

NetworkSpec SpecOfLinks(int nodes, const std::vector<std::pair<int, int>>& links,
                        double edge_failure, double node_failure) {
  NetworkSpec spec;
  for (int node = 0; node < nodes; ++node) {
    spec.nodes.push_back({.id = std::to_string(node), .chance = Chance::Failing(node_failure)});
  }
  for (const auto& [from, to] : links) {
    spec.edges.push_back({.from = std::to_string(from),
                          .to = std::to_string(to),
                          .chance = Chance::Failing(edge_failure),
                          .directed = false});
  }
  return spec;
}

NetworkSpec RingSpec(int nodes, double edge_failure, double node_failure) {
  std::vector<std::pair<int, int>> links;
  for (int node = 0; node < nodes; ++node) links.emplace_back(node, (node + 1) % nodes);
  return SpecOfLinks(nodes, links, edge_failure, node_failure);
}

NetworkSpec LatticeSpec(int side, double edge_failure, double node_failure) {
  std::vector<std::pair<int, int>> links;
  for (int node = 0; node < side * side; ++node) {
    if (node % side > 0) links.emplace_back(node - 1, node);
    if (node >= side) links.emplace_back(node - side, node);
  }
  return SpecOfLinks(side * side, links, edge_failure, node_failure);
}

}  // namespace sureflow::testing
