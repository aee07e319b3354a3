// For tests: served load by a linear program that shares no code with the evaluators, and seeded
// small grids on which ratings bind and failures can help. Link PkgConfig::CLP.
#pragma once

#include <ClpSimplex.hpp>
#include <CoinPackedVector.hpp>
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/disjoint_sets.h"
#include "core/dc/test_support.h"
#include "core/served/served_load.h"
#include "core/testing/brute_force.h"

namespace sureflow::testing {

// RandomDcGridSpec with lower ratings, and a weak line beside a strong one.
inline NetworkSpec RandomTightGridSpec(uint64_t seed, const GridMix& mix = {}) {
  NetworkSpec spec = RandomDcGridSpec(seed, mix);
  Random random(seed, 1);
  const double share = random.Uniform(0.35, 1);
  std::vector<EdgeSpec> lines;
  for (EdgeSpec& edge : spec.edges) {
    if (edge.kind != EdgeKind::kLine) continue;
    edge.capacity = std::ceil(*edge.capacity * share);
    if (*edge.reactance > 0) lines.push_back(edge);
  }
  if (!lines.empty() && random.Bernoulli(0.6)) {
    const EdgeSpec& strong = lines[random.Below(static_cast<int>(lines.size()))];
    spec.edges.push_back(
        BranchSpec("weak", strong.from, strong.to, random.Between(2, 9), *strong.reactance, 0.05));
  }
  return spec;
}

// A double circuit on one tower, a group of any edges that may overlap it, and one with a bus.
inline void AddGridGroups(NetworkSpec& spec, uint64_t seed) {
  Random random(seed, 5);
  const auto any_edge = [&] {
    return spec.edges[random.Below(static_cast<int>(spec.edges.size()))];
  };
  const auto chance = [&] { return Chance::Failing(random.Uniform(0.01, 0.2)); };
  for (int tries = 0; tries < 4; ++tries) {
    EdgeSpec twin = any_edge();
    if (twin.kind != EdgeKind::kLine) continue;
    spec.groups.push_back({.id = "tower", .edges = {twin.id, "twin"}, .chance = chance()});
    twin.id = "twin";
    if (*twin.reactance != 0) twin.reactance = *twin.reactance * random.Between(1, 2);
    if (random.Bernoulli(0.5)) {
      std::swap(twin.from, twin.to);
      twin.phase_shift = -twin.phase_shift;
    }
    spec.edges.push_back(twin);
    break;
  }
  if (random.Bernoulli(0.7)) {
    spec.groups.push_back(
        {.id = "storm", .edges = {any_edge().id, any_edge().id}, .chance = chance()});
  }
  if (random.Bernoulli(0.3)) {
    spec.groups.push_back(
        {.id = "flood", .edges = {any_edge().id}, .nodes = {"b2"}, .chance = chance()});
  }
}

// RandomTightGridSpec with groups, a derated edge, and sometimes a bus that fails or a demand.
inline NetworkSpec RandomDependentGridSpec(uint64_t seed, const GridMix& mix = {}) {
  NetworkSpec spec = RandomTightGridSpec(seed, mix);
  AddGridGroups(spec, seed);
  Random random(seed, 6);
  EdgeSpec& derated = spec.edges[random.Below(static_cast<int>(spec.edges.size()))];
  if (derated.chance->up > 0.5 && *derated.capacity > 2 && std::isfinite(*derated.capacity)) {
    derated.states = {{std::floor(*derated.capacity / 2), 0.2}};
  }
  if (random.Bernoulli(0.3)) spec.nodes[1].chance = Chance::Failing(0.03);
  if (random.Bernoulli(0.3)) spec.demand = random.Between(10, 25 * mix.buses);
  return spec;
}

inline internal::GridState GridStateOf(const Network& network, const State& state) {
  internal::GridState grid;
  for (int e = 0; e < network.num_edges(); ++e) {
    if (!state.edge_up[e]) grid.edges_out.push_back(EdgeId(e));
    if (state.capacity[e] == network.edges()[e].capacity) continue;
    grid.capacities.push_back({EdgeId(e), network.scale().ToValue(state.capacity[e])});
  }
  for (int v = 0; v < network.num_nodes(); ++v) {
    if (!state.node_up[v]) grid.nodes_out.push_back(NodeId(v));
  }
  return grid;
}

class ServedOracle {
 public:
  ServedOracle(const Network& network, const internal::GridState& state, Physics physics)
      : network_(network), physics_(physics), islands_(network.num_nodes()) {
    for (const EdgeSpec& edge : network.spec().edges) sizes_.emplace_back(edge.capacity);
    for (const auto [edge, capacity] : state.capacities) {
      sizes_[Index(edge)] = capacity > 0 ? std::optional(capacity) : std::nullopt;
    }
    const auto out = [&](NodeId node) {
      return network.node(node).chance.up == 0 || std::ranges::count(state.nodes_out, node) > 0;
    };
    for (int e = 0; e < network.num_edges(); ++e) {
      const Edge& edge = network.edges()[e];
      if (edge.chance.up == 0 || out(edge.from) || out(edge.to) ||
          std::ranges::count(state.edges_out, EdgeId(e)) > 0) {
        sizes_[e].reset();
      }
      if (sizes_[e] && edge.to == network.sinks()[0]) *sizes_[e] *= state.load_factor;
      if (sizes_[e] && HasLaw(e)) islands_.Join(Index(edge.from), Index(edge.to));
    }
  }

  // Nothing if linked islands each have a dispatch, but none together.
  std::optional<double> Served() {
    if (const std::optional<double> served = Solve(-1)) return served;
    std::vector<bool> dark(network_.num_nodes());
    for (int v = 0; v < network_.num_nodes(); ++v) dark[v] = islands_.Find(v) == v && !Solve(v);
    for (int e = 0; e < network_.num_edges(); ++e) {
      const Edge& edge = network_.edges()[e];
      if (dark[islands_.Find(Index(edge.from))] || dark[islands_.Find(Index(edge.to))]) {
        sizes_[e].reset();
      }
    }
    return Solve(-1);
  }

 private:
  bool IsBus(NodeId node) const { return network_.node(node).kind != NodeKind::kGridTerminal; }
  bool HasLaw(int e) const {
    const Edge& edge = network_.edges()[e];
    return physics_ == Physics::kDc && IsBus(edge.from) && IsBus(edge.to) &&
           edge.kind != EdgeKind::kDcLink;
  }

  // A column for each edge, then one for each node's angle in radians. With `only`, just the rows
  // of that island.
  std::optional<double> Solve(int only) {
    const int edges = network_.num_edges();
    ClpSimplex program;
    program.setLogLevel(0);
    program.resize(0, edges + network_.num_nodes());
    for (int v = 0; v < network_.num_nodes(); ++v) {
      program.setColumnBounds(edges + v, -COIN_DBL_MAX, COIN_DBL_MAX);
    }
    const auto counts = [&](NodeId node) {
      return IsBus(node) && (only < 0 || islands_.Find(Index(node)) == only);
    };
    const auto add_row = [&](const std::map<int, double>& terms, double value) {
      CoinPackedVector row;
      for (const auto& [column, factor] : terms) {
        if (factor != 0) row.insert(column, factor);
      }
      program.addRow(row.getNumElements(), row.getIndices(), row.getElements(), value, value);
    };
    std::map<int, std::map<int, double>> balances;
    const auto balance = [&](NodeId node) -> std::map<int, double>& {
      return balances[physics_ == Physics::kCopperPlate ? 0 : Index(node)];
    };
    for (int e = 0; e < edges; ++e) {
      const Edge& edge = network_.edges()[e];
      const EdgeSpec& stated = network_.spec().edges[e];
      const double size = std::min(sizes_[e].value_or(0), 1e7);
      program.setColumnBounds(e, edge.directed ? 0 : -size, size);
      if (edge.to == network_.sinks()[0]) program.setObjectiveCoefficient(e, -1);
      if (counts(edge.from)) balance(edge.from)[e] -= 1;
      if (counts(edge.to)) balance(edge.to)[e] += 1;
      if (!sizes_[e] || !HasLaw(e) || !counts(edge.from)) continue;
      std::map<int, double> law = {{e, -stated.reactance.value_or(0)}};
      law[edges + Index(edge.from)] += 100;
      law[edges + Index(edge.to)] -= 100;
      add_row(law, 100 * stated.phase_shift * std::numbers::pi / 180);
    }
    for (const auto& [node, terms] : balances) add_row(terms, 0);
    if (balances.empty()) return 0;
    program.primal();
    return program.isProvenOptimal() ? std::optional(-program.objectiveValue()) : std::nullopt;
  }

  const Network& network_;
  Physics physics_;
  std::vector<std::optional<double>> sizes_;  // Unset: out.
  DisjointSets islands_;
};

// The most that `state` serves, whatever the demand. Nodes must have no capacity. NaN in the one
// case that the definition leaves open: see ServedOracle::Served.
inline double OracleServed(const Network& network, const internal::GridState& state,
                           Physics physics = Physics::kDc) {
  return ServedOracle(network, state, physics).Served().value_or(std::nan(""));
}

}  // namespace sureflow::testing
