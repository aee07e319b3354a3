#include "core/solve/presolve.h"

#include <gtest/gtest.h>

#include <utility>
#include <vector>

namespace sureflow {
namespace {

Link Arc(int tail, int head, Amount capacity, double weight) {
  return {tail, head, capacity, false, Chance::Failing(0.1), weight};
}

//   0 --> 1 --> 2     Nothing else can carry the flow.
TEST(PresolveTest, FixesLinksOnNoResidualCycle) {
  const FlowGraph graph(3, {Arc(0, 1, 5, 1), Arc(1, 2, 5, 2)});
  const Presolved presolved(graph, {3, 3});
  EXPECT_TRUE(presolved.parts().empty());
  EXPECT_EQ(presolved.fixed_weight(), 3);
  EXPECT_EQ(presolved.Restore({}), (LinkFlow{3, 3}));
}

//   0 ==> 1     Both arcs are full, so neither can take the other's flow.
TEST(PresolveTest, FixesAFullCut) {
  const FlowGraph graph(2, {Arc(0, 1, 2, 1), Arc(0, 1, 3, 2)});
  EXPECT_TRUE(Presolved(graph, {2, 3}).parts().empty());
  EXPECT_EQ(Presolved(graph, {2, 2}).parts().size(), 1);
}

//   0 ==> 1 --> 2 ==> 3
FlowGraph TwoPairs(std::vector<LinkGroup> groups = {}) {
  return {4,
          {Arc(0, 1, 1, 1), Arc(0, 1, 1, 2), Arc(1, 2, 1, 4), Arc(2, 3, 1, 8), Arc(2, 3, 1, 16)},
          std::move(groups)};
}

TEST(PresolveTest, SplitsBlocksAndPutsThemTogetherAgain) {
  const Presolved presolved(TwoPairs(), {0, 1, 1, 0, 1});
  EXPECT_EQ(presolved.fixed_weight(), 4);
  std::vector<LinkFlow> flows;
  for (const Subproblem& part : presolved.parts()) {
    ASSERT_EQ(part.graph.num_links(), 2);
    flows.push_back({part.flow[1], part.flow[0]});
  }
  EXPECT_EQ(presolved.Restore(flows), (LinkFlow{1, 0, 1, 1, 0}));
}

//   0 ---------> 3
//    \          /
//     1 <----- 2       The middle link is undirected, and points against the chain.
TEST(PresolveTest, MergesAChainWhicheverWayItsLinksPoint) {
  Link middle = Arc(2, 1, 2, 4);
  middle.undirected = true;
  const FlowGraph graph(4, {Arc(0, 3, 5, 1), Arc(0, 1, 4, 2), middle, Arc(2, 3, 3, 8)});
  const Presolved presolved(graph, {2, 0, 0, 0});
  ASSERT_EQ(presolved.parts().size(), 1);
  const Subproblem& part = presolved.parts()[0];
  ASSERT_EQ(part.graph.num_links(), 2);
  const Link& chain = part.graph.link(part.flow[0] == 0 ? 0 : 1);
  EXPECT_EQ(chain.capacity, 2);
  EXPECT_EQ(chain.weight, 14);
  EXPECT_FALSE(chain.undirected);
  EXPECT_EQ(presolved.Restore({{part.flow[1], part.flow[0]}}), (LinkFlow{0, 2, -2, 2}));
}

TEST(PresolveTest, LeavesABlockWhoseFlowIsFreeAlready) {
  const FlowGraph graph(2, {Arc(0, 1, 1, 0), Arc(0, 1, 1, 2)});
  EXPECT_TRUE(Presolved(graph, {1, 0}).parts().empty());
  EXPECT_EQ(Presolved(graph, {0, 1}).parts().size(), 1);
}

TEST(PresolveTest, AGroupJoinsBlocksUnlessAFixedLinkHasPaidForIt) {
  const LinkFlow flow = {1, 0, 1, 1, 0};
  const Presolved joined(TwoPairs({{{0, 3}, Chance::Failing(0.1), 32}}), flow);
  ASSERT_EQ(joined.parts().size(), 1);
  EXPECT_EQ(joined.parts()[0].graph.WeightOf(joined.parts()[0].flow), 1 + 8 + 32);
  EXPECT_EQ(joined.fixed_weight(), 4);

  const Presolved paid(TwoPairs({{{0, 2, 3}, Chance::Failing(0.1), 32}}), flow);
  ASSERT_EQ(paid.parts().size(), 2);
  EXPECT_EQ(paid.parts()[0].graph.num_groups(), 0);
  EXPECT_EQ(paid.fixed_weight(), 4 + 32);
}

}  // namespace
}  // namespace sureflow
