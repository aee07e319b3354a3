#include "core/key_edges/ranking.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/base/random.h"
#include "core/key_edges/refine.h"

namespace sureflow {
namespace {

EdgeLoss Loss(int edge, Amount flow, double lower, double upper) {
  return {.edge = EdgeId(edge), .flow_after = flow, .after = LogReliability::Between(lower, upper)};
}

TEST(RankingTest, TiesShareARankAndKeepTheInputOrder) {
  std::vector<EdgeLoss> losses = {Loss(0, 2, -3, -3), Loss(1, 1, -1, -1), Loss(3, 1, -5, -5),
                                  Loss(2, 1, -1 - 1e-12, -1 - 1e-12)};
  Rank(losses);
  std::vector<std::pair<int, int>> order;
  for (const EdgeLoss& loss : losses) {
    order.emplace_back(Index(loss.edge), loss.rank);
    EXPECT_TRUE(loss.rank_proven);
  }
  EXPECT_EQ(order, (std::vector<std::pair<int, int>>{{3, 1}, {1, 2}, {2, 2}, {0, 4}}));
}

TEST(RankingTest, ARankIsProvenExactlyIfNoOtherRowIsOpenAgainstIt) {
  for (int seed = 0; seed < 500; ++seed) {
    Random random(seed);
    std::vector<EdgeLoss> losses;
    for (int edge = 0; edge < 6; ++edge) {
      const int upper = -random.Below(10);
      losses.push_back(Loss(edge, random.Below(2), upper - random.Below(3), upper));
      if (random.Below(20) == 0) losses.back().after.method = Method::kSampled;
    }
    Rank(losses);
    for (const EdgeLoss& a : losses) {
      bool settled = true;
      for (const EdgeLoss& b : losses) {
        settled &= &a == &b || a.flow_after != b.flow_after ||
                   (a.after.exact() && b.after.exact()) || ProvedBelow(a.after, b.after) ||
                   ProvedBelow(b.after, a.after);
      }
      EXPECT_EQ(a.rank_proven, settled) << seed;
    }
  }
}

TEST(RankingTest, RowsThatAreKnownToTieDoNotKeepEachOtherOpen) {
  std::vector<EdgeLoss> losses = {Loss(0, 1, -3, -2), Loss(1, 1, -3, -2), Loss(2, 1, -1, 0)};
  losses[0].tie_class = losses[1].tie_class = 7;
  Rank(losses);
  for (const EdgeLoss& loss : losses) EXPECT_TRUE(loss.rank_proven);
  losses[2].after = LogReliability::Between(-2.5, 0);
  Rank(losses);
  for (const EdgeLoss& loss : losses) EXPECT_FALSE(loss.rank_proven);
}

TEST(RankingTest, AClassThatTheBoundsLeaveOpenIsNotProven) {
  const LogReliability intact = LogReliability::Between(-2, -1);
  EdgeLoss open = Loss(0, 5, -3, -1.5);
  Classify(5, intact, open);
  EXPECT_EQ(open.edge_class, EdgeClass::kB);
  EXPECT_FALSE(open.class_proven);
  EdgeLoss settled = Loss(0, 5, -4, -2.5);
  Classify(5, intact, settled);
  EXPECT_EQ(settled.edge_class, EdgeClass::kB);
  EXPECT_TRUE(settled.class_proven);
}

TEST(RankingTest, AProbabilityThatUnderflowedIsNotCalledExact) {
  const auto figure =
      LogReliability::Of(Method::kExact, Estimate::Exactly(0), Estimate::Exactly(1));
  EXPECT_FALSE(figure.exact());
  EXPECT_LT(figure.upper, -600);
}

TEST(RankingTest, SimilarityRunsFromReversedToEqual) {
  const auto similarity = [](std::initializer_list<int> order) {
    std::vector<EdgeId> sorted;
    std::vector<EdgeId> other;
    for (const int edge : order) {
      sorted.push_back(EdgeId(sorted.size()));
      other.push_back(EdgeId(edge));
    }
    return Similarity(sorted, other);
  };
  EXPECT_EQ(similarity({0}), 1);
  EXPECT_EQ(similarity({0, 1, 2}), 1);
  EXPECT_EQ(similarity({3, 2, 1, 0}), 0);
  EXPECT_DOUBLE_EQ(similarity({1, 0, 3, 2, 4, 5}), 1 - std::sqrt(4.0 / 70));
}

TEST(LogReliabilityTest, BoundsThatCrossBeyondRoundingAreAContradiction) {
  const LogReliability rounded = LogReliability::Between(-1 + 1e-12, -1);
  EXPECT_TRUE(rounded.exact() && !rounded.contradicted);
  EXPECT_TRUE(LogReliability::Between(-1, -1.001).contradicted);
  const auto narrowed = [](LogReliability figure, const LogReliability& other) {
    figure.Narrow(other);
    figure.Narrow({});
    return figure.contradicted;
  };
  const LogReliability bounds = LogReliability::Between(-3, -2);
  EXPECT_FALSE(narrowed(bounds, LogReliability::Exactly(-2)));
  EXPECT_TRUE(narrowed(bounds, LogReliability::Between(-1.5, -1)));
  EXPECT_TRUE(narrowed(bounds, LogReliability::Exactly(-4)));
  EXPECT_TRUE(narrowed(LogReliability::Exactly(-1), bounds));
  EXPECT_FALSE(narrowed(bounds, {Method::kSampled, -1.5, -1.6, -1.4}));  // A sample can miss.
}

// Says that each loss is certain to be carried, and that the intact network is not.
class ContradictoryEvaluator final : public Evaluator {
  Evaluation Intact(const Budget& /*budget*/) override { return {LogReliability::Exactly(-0.1)}; }
  void Screen(std::span<EdgeLoss> /*losses*/, const Budget& /*budget*/) override {}
  Evaluation Without(const EdgeLoss& /*loss*/, double /*enough*/,
                     const Budget& /*budget*/) override {
    return {LogReliability::Exactly(0)};
  }
};

TEST(RefineTest, ReportsAContradiction) {
  const Link link{.tail = 0, .head = 1, .capacity = 1, .chance = {0.5, 0.5}, .weight = 0.7};
  const FlowProblem problem{FlowGraph(2, {link, link}), 0, 1, 1, {1, 0}};
  ContradictoryEvaluator evaluator;
  EXPECT_TRUE(Refine(problem, {{.flow_after = 1}}, evaluator, {}, Budget(), {}).contradicted);
}

}  // namespace
}  // namespace sureflow
