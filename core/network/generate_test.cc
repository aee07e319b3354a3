#include "core/network/generate.h"

#include <gtest/gtest.h>

#include <set>

#include "core/base/disjoint_sets.h"
#include "core/network/network.h"

namespace sureflow {
namespace {

TEST(GenerateTest, EveryKindIsValidConnectedAndRepeatable) {
  for (const char* kind : {"paper", "random", "layered", "lattice", "lines", "supply"}) {
    SCOPED_TRACE(kind);
    const auto spec = Generate({.kind = kind, .seed = 5});
    ASSERT_TRUE(spec.ok()) << spec.status();
    EXPECT_TRUE(*spec == *Generate({.kind = kind, .seed = 5}));
    EXPECT_EQ(*spec == *Generate({.kind = kind, .seed = 6}), kind == std::string("lattice"));
    const auto network = Network::Create(*spec);
    ASSERT_TRUE(network.ok()) << network.status();
    DisjointSets parts(network->num_nodes());
    for (const Edge& edge : network->edges()) parts.Join(Index(edge.from), Index(edge.to));
    for (int node = 0; node < network->num_nodes(); ++node) {
      EXPECT_EQ(parts.Find(node), parts.Find(0));
    }
  }
}

TEST(GenerateTest, RandomNetworksHaveTheArcsAskedFor) {
  for (int nodes = 2; nodes < 9; ++nodes) {
    for (int edges = nodes - 1; edges <= (nodes - 1) * (nodes - 2) + 1; ++edges) {
      std::set<std::pair<std::string, std::string>> arcs;
      for (const EdgeSpec& edge : GenerateRandom(nodes, edges, edges).edges) {
        EXPECT_NE(edge.from, edge.to);
        arcs.emplace(edge.from, edge.to);
      }
      EXPECT_EQ(arcs.size(), edges);
    }
  }
}

TEST(GenerateTest, TinyGridsAreValid) {
  for (int buses = 2; buses < 20; ++buses) {
    EXPECT_TRUE(Network::Create(GenerateLines(buses, buses)).ok());
    EXPECT_TRUE(Network::Create(GenerateSupply(buses, buses)).ok());
  }
}

TEST(GenerateTest, RefusesSizesThatDoNotFit) {
  EXPECT_EQ(Generate({.kind = "random", .nodes = 4, .edges = 8}).status().message(),
            "`edges` is 8; use 3 to 7");
  EXPECT_EQ(Generate({.kind = "lattice", .nodes = 9}).status().message(),
            "`nodes` does not apply to lattice; leave it out");
}

}  // namespace
}  // namespace sureflow
