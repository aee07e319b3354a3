// For tests: seeded small grids, and DC power flow by dense elimination.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "core/base/disjoint_sets.h"
#include "core/base/random.h"
#include "core/dc/grid.h"

namespace sureflow::testing {

struct GridMix {
  int buses = 7;
  int extra_branches = 4;  // Beyond a forest.
  bool oddities = true;    // Ties, negative reactances, shifts, links, islands, negative loads.
};

inline EdgeSpec BranchSpec(const std::string& id, const std::string& from, const std::string& to,
                           double rating, double reactance, double failure = 0.01) {
  return {.id = id,
          .from = from,
          .to = to,
          .capacity = rating,
          .chance = Chance::Failing(failure),
          .directed = false,
          .kind = EdgeKind::kLine,
          .reactance = reactance};
}

inline EdgeSpec UnitSpec(const std::string& id, const std::string& bus, double capacity,
                         double scheduled, double failure = 0.05) {
  return {.id = id,
          .from = kGenerationNode,
          .to = bus,
          .capacity = capacity,
          .chance = Chance::Failing(failure),
          .kind = EdgeKind::kGenerator,
          .scheduled = scheduled};
}

// A negative one supplies power.
inline EdgeSpec LoadSpec(const std::string& id, const std::string& bus, double power) {
  return {.id = id,
          .from = power < 0 ? kGenerationNode : bus,
          .to = power < 0 ? bus : kLoadNode,
          .capacity = std::abs(power),
          .chance = Chance(),
          .kind = EdgeKind::kLoad};
}

inline NetworkSpec RandomDcGridSpec(uint64_t seed, const GridMix& mix = {}) {
  Random random(seed);
  const auto odd = [&](double chance) { return mix.oddities && random.Bernoulli(chance); };
  const auto bus = [](int i) { return "b" + std::to_string(i); };
  NetworkSpec spec{.unit = "MW"};
  const auto id = [&](const char* prefix) { return prefix + std::to_string(spec.edges.size()); };
  const auto add_branch = [&](int from, int to) {
    EdgeSpec edge = BranchSpec(id("L"), bus(from), bus(to), random.Between(15, 110),
                               random.Uniform(0.05, 0.5), random.Uniform(0.001, 0.1));
    if (odd(0.12)) edge.reactance = 0;
    if (odd(0.06)) edge.reactance = -random.Uniform(0.005, 0.02);
    if (odd(0.12) && edge.reactance > 0) edge.phase_shift = random.Uniform(-4, 4);
    if (odd(0.1)) edge.capacity = HUGE_VAL;
    if (odd(0.05)) edge.chance = Chance::Working(random.Below(2));
    if (random.Bernoulli(0.5)) edge.emergency_capacity = *edge.capacity * 1.25;
    spec.edges.push_back(edge);
  };
  for (int i = 0; i < mix.buses; ++i) {
    spec.nodes.push_back({.id = bus(i), .reference = i == 0 && !odd(0.3)});
    if (odd(0.1)) spec.nodes.back().shunt = random.Uniform(0, 3);
    if (i > 0 && !odd(0.3 / mix.buses)) add_branch(random.Between(std::max(0, i - 4), i - 1), i);
    if (i == 0 || random.Bernoulli(0.4)) {
      const double capacity = odd(0.08) ? 0 : random.Between(30, 140);
      spec.edges.push_back(UnitSpec(id("G"), bus(i), capacity, capacity * random.Uniform(0.1, 0.7),
                                    random.Uniform(0.01, 0.2)));
      if (odd(0.2)) spec.edges.back().minimum = 0.1 * capacity;
    }
    if (i == 1 || random.Bernoulli(0.6)) {
      spec.edges.push_back(LoadSpec(id("D"), bus(i), random.Between(5, 45)));
    } else if (odd(0.3)) {
      spec.edges.push_back(LoadSpec(id("D"), bus(i), -random.Between(5, 20)));
    }
  }
  for (int k = 0; k < mix.extra_branches; ++k) {
    const int from = random.Below(mix.buses);
    add_branch(from, (from + random.Between(odd(0.2) ? 0 : 1, 5)) % mix.buses);
  }
  if (odd(0.3)) {
    spec.edges.push_back({.id = id("H"),
                          .from = bus(0),
                          .to = bus(mix.buses - 1),
                          .capacity = 25,
                          .chance = Chance::Failing(0.02),
                          .directed = random.Bernoulli(0.5),
                          .kind = EdgeKind::kDcLink,
                          .scheduled = 12});
  }
  return spec;
}

// Each branch's flow for injections that balance in every island, or nothing if the equations are
// singular. A tie gets a tiny reactance, which long doubles have the digits for.
inline std::optional<std::vector<double>> DenseFlows(const internal::DcGrid& grid,
                                                     const std::vector<bool>& open,
                                                     const std::vector<double>& injection) {
  const int n = grid.num_buses();
  const int size = n + grid.num_branches();  // The angles, and then the flows.
  std::vector<std::vector<long double>> a(size, std::vector<long double>(size + 1, 0));
  DisjointSets islands(n);
  for (int i = 0; i < n; ++i) a[i][size] = injection[i];
  for (int b = 0; b < grid.num_branches(); ++b) {
    const auto& line = grid.branches[b];
    a[n + b][n + b] = open[b] ? 1 : line.reactance == 0 ? -1e-11L : -line.reactance;
    if (open[b]) continue;
    islands.Join(line.from, line.to);
    for (const auto& [bus, sign] : {std::pair(line.from, 1), {line.to, -1}}) {
      a[bus][n + b] += sign;
      a[n + b][bus] += sign;
    }
    a[n + b][size] = line.shift;
  }
  for (int i = 0; i < n; ++i) {
    if (islands.Find(i) != i) continue;
    std::ranges::fill(a[i], 0);
    a[i][i] = 1;
  }
  for (int j = 0; j < size; ++j) {
    const auto magnitude = [j](const std::vector<long double>& row) { return std::abs(row[j]); };
    std::swap(a[j], *std::ranges::max_element(a.begin() + j, a.end(), {}, magnitude));
    if (std::abs(a[j][j]) < 1e-14) return std::nullopt;
    for (int i = 0; i < size; ++i) {
      if (i == j || a[i][j] == 0) continue;
      const long double factor = a[i][j] / a[j][j];
      for (int k = j; k <= size; ++k) a[i][k] -= factor * a[j][k];
    }
  }
  std::vector<double> flows;
  for (int j = n; j < size; ++j) flows.push_back(static_cast<double>(a[j][size] / a[j][j]));
  return flows;
}

}  // namespace sureflow::testing
