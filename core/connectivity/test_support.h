// Seeded questions on small networks, for this folder's tests.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <utility>

#include "core/base/random.h"
#include "core/connectivity/connectivity.h"
#include "core/testing/connectivity_oracle.h"
#include "core/testing/small_networks.h"

namespace sureflow::connectivity::test_support {

inline Network Make(NetworkSpec spec) { return CreateForConnectivity(std::move(spec)).value(); }

inline ConnectivityResult Ask(NetworkSpec spec, const ConnectivityOptions& options = {},
                              const Budget& budget = {}) {
  return AssessConnectivity(Make(std::move(spec)), options, budget).value();
}

// Denser than RandomSmallSpec, so that reductions leave something to eliminate.
inline NetworkSpec RandomMesh(uint64_t seed, int uncertain = 11) {
  Random random(seed, 1);
  const int nodes = random.Between(4, 7);
  NetworkSpec spec = testing::RingSpec(nodes, 0);
  const double arcs = 0.5 * random.Below(3);
  while (spec.edges.size() < 2 * nodes + 1) {
    spec.edges.push_back({.from = std::to_string(random.Below(nodes)),
                          .to = std::to_string(random.Below(nodes)),
                          .chance = Chance()});
  }
  for (EdgeSpec& edge : spec.edges) edge.directed = random.Bernoulli(arcs);
  const double failing_nodes = 0.3 * random.Below(3);
  for (int i = 0; i < uncertain; ++i) {
    (random.Bernoulli(failing_nodes) ? spec.nodes[random.Below(nodes)].chance
                                     : spec.edges[random.Below(2 * nodes + 1)].chance) =
        Chance::Working(random.Uniform(0.2, 0.99));
  }
  return spec;
}

inline NetworkSpec RandomSpec(uint64_t seed) {
  return seed % 3 == 0 ? testing::RandomSmallSpec(seed, 9) : RandomMesh(seed);
}

inline std::pair<testing::ConnectivityQuestion, ConnectivityOptions> RandomQuestion(
    const NetworkSpec& spec, uint64_t seed) {
  Random random(seed, 2);
  const int nodes = static_cast<int>(spec.nodes.size());
  testing::ConnectivityQuestion question;
  const int kind = random.Below(10);
  if (kind == 0) question.survivors = random.Between(1, nodes);
  if (kind == 1 || kind == 2) question.max_hops = random.Between(1, 4);
  if (kind == 3 || kind == 4 || (kind == 2 && seed % 2 == 0)) question.root = random.Below(nodes);
  if (kind == 5 || kind == 6 || kind == 1 || (kind == 3 && seed % 2 == 0)) {
    const int first = random.Below(nodes);
    for (int i = random.Between(2, nodes); i > 0; --i) {
      question.terminals.push_back((first + i) % nodes);
    }
  }
  if (kind > 0 && !spec.edges.empty() && spec.edges[0].delay && random.Bernoulli(0.2)) {
    question.max_delay = random.Between(1, 8) / 10.0;
  }
  ConnectivityOptions options{.max_hops = question.max_hops,
                              .survivors = question.survivors,
                              .max_delay = question.max_delay};
  if (question.root) options.root = spec.nodes[*question.root].id;
  for (const int node : question.terminals) options.terminals.push_back(spec.nodes[node].id);
  return {question, options};
}

inline void ExpectHolds(const Estimate& estimate, double truth) {
  EXPECT_LE(estimate.lower, truth + 1e-13);
  EXPECT_GE(estimate.upper, truth - 1e-13);
  EXPECT_TRUE(estimate.lower <= estimate.value && estimate.value <= estimate.upper);
}

}  // namespace sureflow::connectivity::test_support
