// For tests: a grid's risk by trying every state with an independent linear program, and seeded
// grids small enough for that. Link PkgConfig::CLP.
#pragma once

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "core/base/estimate.h"
#include "core/served/test_support.h"
#include "core/testing/brute_force.h"

namespace sureflow::testing {

// Within rounding, and within `slack`.
inline bool HoldsTruth(const Estimate& estimate, double truth, double slack = 1e-12) {
  slack += 1e-9 * std::abs(truth);
  return estimate.lower <= estimate.value && estimate.value <= estimate.upper &&
         estimate.lower - slack <= truth && truth <= estimate.upper + slack;
}

// Three times as wide, which a 95 % interval all but never misses.
inline Estimate Tripled(const Estimate& estimate) {
  const double width = estimate.upper - estimate.lower;
  return {estimate.value, estimate.lower - width, estimate.upper + width};
}

// A tight grid of four or five buses in which `fallible` edges can fail. With `dependent` it also
// has overlapping groups and a partial state, and sometimes a bus or a load that can fail.
inline NetworkSpec RandomRiskyGrid(uint64_t seed, int fallible, bool dependent) {
  NetworkSpec spec =
      RandomTightGridSpec(seed, {.buses = 4 + static_cast<int>(seed % 2), .extra_branches = 2});
  Random random(seed, 7);
  std::vector<EdgeSpec*> edges;
  for (EdgeSpec& edge : spec.edges) {
    const bool takes_part = edge.to != kLoadNode || (dependent && seed % 5 == 0);
    if (takes_part && edge.chance->up > 0) edges.push_back(&edge);
  }
  random.Shuffle(edges);
  for (int i = 0; i < edges.size(); ++i) {
    edges[i]->chance = Chance::Failing(i < fallible ? random.Uniform(0.02, 0.3) : 0);
  }
  if (!dependent) return spec;
  const auto any = [&] { return edges[random.Below(static_cast<int>(edges.size()))]; };
  if (EdgeSpec* edge = any(); *edge->capacity > 1 && std::isfinite(*edge->capacity)) {
    const double share = seed % 11 == 0 ? 1 : random.Uniform(0.1, 0.4);
    edge->states.push_back({std::floor(*edge->capacity * 60) / 100, share * edge->chance->up});
  }
  const std::string shared = any()->id;
  for (const char* id : {"tower", "storm"}) {
    spec.groups.push_back(
        {id, {shared, any()->id}, {}, Chance::Failing(random.Uniform(0.01, 0.2))});
  }
  if (seed % 4 == 0) spec.groups[1].nodes = {"b2"};
  if (seed % 7 == 0) spec.nodes[3].chance = Chance::Failing(0.05);
  return spec;
}

struct GridRisk {
  double unreliability = 0;
  double shortfall = 0;
};

class RiskOracle {
 public:
  // `network` must outlive this.
  RiskOracle(const Network& network, Physics physics) : network_(network), physics_(physics) {}

  // The figures are NaN if some state is one that the definition leaves open.
  GridRisk RiskOf(double demand, const internal::GridState& base = {}) {
    GridRisk risk;
    ForEachState(network_, [&](const State& state) {
      const double missing = demand - Served(state, base);
      if (missing <= internal::kShortMargin) return;
      risk.unreliability += std::isnan(missing) ? missing : state.probability;
      risk.shortfall += state.probability * missing;
    });
    return risk;
  }

  double Served(const State& state, internal::GridState grid) {
    std::vector<double> key;
    for (int e = 0; e < network_.num_edges(); ++e) {
      key.push_back(network_.spec().edges[e].capacity.value_or(0));
    }
    for (const auto [edge, capacity] : grid.capacities) key[Index(edge)] = capacity;
    for (int e = 0; e < network_.num_edges(); ++e) {
      if (!state.edge_up[e]) grid.edges_out.push_back(EdgeId(e));
      const double level = network_.scale().ToValue(state.capacity[e]);
      if (state.capacity[e] < network_.scale().ToAmount(*network_.spec().edges[e].capacity)) {
        grid.capacities.push_back({EdgeId(e), key[e] = std::min(key[e], level)});
      }
    }
    for (int v = 0; v < network_.num_nodes(); ++v) {
      if (!state.node_up[v]) grid.nodes_out.push_back(NodeId(v));
    }
    for (const EdgeId edge : grid.edges_out) key[Index(edge)] = -1;
    for (const NodeId node : grid.nodes_out) key.push_back(Index(node));
    key.push_back(grid.load_factor);
    const auto [place, is_new] = known_.try_emplace(key);
    if (is_new) place->second = OracleServed(network_, grid, physics_);
    return place->second;
  }

 private:
  const Network& network_;
  Physics physics_;
  std::map<std::vector<double>, double> known_;
};

}  // namespace sureflow::testing
