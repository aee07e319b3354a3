#include "core/connectivity/structure.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <string>
#include <utility>

#include "core/base/random.h"
#include "core/connectivity/connectivity.h"
#include "core/testing/connectivity_oracle.h"

namespace sureflow::connectivity {
namespace {

ConnectivityResult Ask(const Network& network, const ConnectivityOptions& options) {
  return AssessConnectivity(network, options, {}).value();
}

// Two dense halves with few edges between, so that the least cut is often no node's star.
Network RandomGraph(uint64_t seed, int most_nodes, int most_edges) {
  Random random(seed);
  const int nodes = random.Between(2, most_nodes);
  std::vector<std::pair<int, int>> links;
  for (int left = random.Between(1, most_edges); left > 0;) {
    const int a = random.Below(nodes);
    const int b = random.Below(nodes);
    if (a == b || (a % 2 != b % 2 && random.Bernoulli(0.85))) continue;
    links.emplace_back(a, b);
    --left;
  }
  return CreateForConnectivity(testing::SpecOfLinks(nodes, links, 0.1, 0.05)).value();
}

bool Splits(const Network& network, const Cut& cut) {
  testing::State state = testing::AllWorking(network);
  for (const int node : cut.nodes) state.node_up[node] = false;
  for (const int link : cut.links) state.edge_up[link] = false;
  return !testing::HoldsTogether(network, {}, state);
}

std::vector<int> Members(unsigned set) {
  std::vector<int> members;
  for (; set != 0; set &= set - 1) members.push_back(std::countr_zero(set));
  return members;
}

TEST(StructureTest, CutsAreRealAndLeast) {
  int beyond_two = 0;
  for (int seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = RandomGraph(seed, 9, 70);
    const Structure found = AnalyseStructure(Equipment(network).topology, {});
    const unsigned sets = 1U << network.num_nodes();
    int alpha = network.num_nodes();
    int beta = network.num_edges();
    for (unsigned set = 0; set < sets - 1; ++set) {
      if (std::popcount(set) < alpha && Splits(network, {.nodes = Members(set)})) {
        alpha = std::popcount(set);
      }
      const auto crosses = [&](const Edge& edge) {
        return (set >> Index(edge.from) & 1) != (set >> Index(edge.to) & 1);
      };
      if (set > 0) beta = std::min<int>(beta, std::ranges::count_if(network.edges(), crosses));
    }
    ASSERT_EQ(found.node_cut.size(), alpha);
    ASSERT_EQ(found.link_cut.size(), beta);
    ASSERT_EQ(found.mixed_cut.size(), alpha);
    for (const Cut& cut : {found.node_cut, found.link_cut, found.mixed_cut}) {
      ASSERT_TRUE(Splits(network, cut));
    }
    ASSERT_EQ(found.guaranteed, beta >= 2);
    beyond_two += alpha > 2;
    if (beta == 0 || network.num_nodes() == 2) continue;
    for (int link = 0; link < network.num_edges(); ++link) {
      ASSERT_EQ(std::ranges::count(found.bridges, link), Splits(network, {.links = {link}}));
    }
    for (int node = 0; node < network.num_nodes(); ++node) {
      ASSERT_EQ(std::ranges::count(found.cut_nodes, node), Splits(network, {.nodes = {node}}));
    }
  }
  EXPECT_GT(beyond_two, 50);
}

TEST(PolynomialTest, CountsAgreeWithBruteForce) {
  for (int seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    const Network network = RandomGraph(seed, 6, 11);
    const ConnectivityResult result = Ask(network, {.polynomial = true});
    const Polynomial& found = *result.polynomial;
    EXPECT_LE(found.lower_bound, result.assessment.reliability.value + 1e-14);
    for (const bool links : {true, false}) {
      const int elements = links ? network.num_edges() : network.num_nodes();
      std::vector<int> cuts(elements + 1);
      std::vector<int> working(elements + 1);
      for (unsigned set = 0; set < 1U << elements; ++set) {
        const Cut cut = links ? Cut{.links = Members(set)} : Cut{.nodes = Members(set)};
        ++(Splits(network, cut) ? cuts[cut.size()] : working[elements - cut.size()]);
      }
      for (int i = 0; i <= elements; ++i) {
        ASSERT_EQ((links ? found.link_cuts : found.node_cuts).at(i), std::to_string(cuts[i]));
        ASSERT_TRUE(!links || found.connected_subgraphs.at(i) == std::to_string(working[i]));
      }
      const LeadingTerm term = links ? *found.link_term : *found.node_term;
      ASSERT_EQ(term.order, std::ranges::find_if(cuts, std::identity()) - cuts.begin());
      ASSERT_EQ(term.cuts, cuts[term.order]);
    }
  }
}

TEST(PolynomialTest, TheNotesRingOfFour) {
  const ConnectivityResult result =
      Ask(CreateForConnectivity(testing::RingSpec(4, 0.1, 0.05)).value(), {.polynomial = true});
  const Polynomial& found = *result.polynomial;
  EXPECT_EQ(found.connected_subgraphs[3], "4");
  EXPECT_EQ(found.link_cuts[2], "6");
  EXPECT_EQ(found.node_cuts[2], "2");
  EXPECT_NEAR(found.link_term->unreliability, 6 * 0.1 * 0.1, 1e-15);
  EXPECT_NEAR(found.node_term->unreliability, 2 * 0.05 * 0.05, 1e-15);
  EXPECT_NEAR(found.lower_bound, 0.890333623125, 1e-15);
  EXPECT_EQ(result.structure->redundancy, 2);
}

TEST(PolynomialTest, CountsPastSixtyFourBits) {
  // A ring of 40 triple edges: a spanning tree leaves out one bundle and takes one of each other.
  NetworkSpec spec = testing::RingSpec(40, 0.1);
  for (int i = 0; i < 80; ++i) spec.edges.push_back(spec.edges[i]);
  const Polynomial found =
      *Ask(CreateForConnectivity(spec).value(), {.polynomial = true}).polynomial;
  EXPECT_EQ(found.connected_subgraphs[39], "162102206120759050680");  // 40 * 3^39.
}

TEST(PolynomialTest, ALargeNetworkStillGetsItsLeadingTerms) {
  const ConnectivityResult result =
      Ask(CreateForConnectivity(testing::RingSpec(3000, 1e-6)).value(), {.polynomial = true});
  EXPECT_TRUE(result.polynomial->link_cuts.empty());
  EXPECT_EQ(result.polynomial->link_term->cuts, 3000 * 2999 / 2);
  EXPECT_EQ(result.polynomial->node_term->cuts, 3000 * 2997 / 2);
  EXPECT_EQ(result.assessment.termination, Termination::kUnproved);
}

}  // namespace
}  // namespace sureflow::connectivity
