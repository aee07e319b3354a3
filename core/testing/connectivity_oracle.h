// Connectivity by its definitions, on a matrix of distances. Shares no code with core/connectivity.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/network/network.h"
#include "core/testing/brute_force.h"

namespace sureflow::testing {

// With nothing set, the question is all-terminal. Nodes are by index in the Network.
struct ConnectivityQuestion {
  std::vector<int> terminals;
  std::optional<int> root;
  std::optional<int> max_hops;
  std::optional<int> survivors;
  std::optional<double> max_delay;
};

bool HoldsTogether(const Network& network, const ConnectivityQuestion& question,
                   const State& state);

// The chance that it does not, over all states.
double ChanceOfSplitting(const Network& network, const ConnectivityQuestion& question);

// Nodes "0", "1", ... joined by undirected edges that each fail with `edge_failure`.
NetworkSpec SpecOfLinks(int nodes, const std::vector<std::pair<int, int>>& links,
                        double edge_failure, double node_failure = 0);
NetworkSpec RingSpec(int nodes, double edge_failure, double node_failure = 0);
NetworkSpec LatticeSpec(int side, double edge_failure, double node_failure = 0);

}  // namespace sureflow::testing
