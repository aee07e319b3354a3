#include "core/flow/repair.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <utility>
#include <vector>

#include "core/base/random.h"
#include "core/flow/residual.h"

namespace sureflow {
namespace {

// A third of the links touch a terminal, as on a grid. The demand is the maximum flow or less.
FlowProblem RandomProblem(Random& random) {
  const int nodes = random.Between(2, 40);
  std::vector<Link> links(random.Between(1, 5 * nodes));
  for (Link& link : links) {
    link = {.tail = random.Below(6) == 0 ? 0 : random.Below(nodes),
            .head = random.Below(6) == 0 ? 1 : random.Below(nodes),
            .capacity = random.Below(random.Bernoulli(0.5) ? 4 : 1000),
            .undirected = random.Bernoulli(0.5)};
  }
  FlowProblem problem{.graph = FlowGraph(nodes, std::move(links)), .source = 0, .sink = 1};
  Residual residual(problem.graph);
  problem.demand = residual.Push(0, 1, random.Bernoulli(0.5) ? 1'000'000 : random.Below(900));
  problem.flow = residual.Flow();
  return problem;
}

Amount FreshValue(const FlowProblem& problem, const std::vector<bool>& down) {
  Residual residual(problem.graph);
  for (int link = 0; link < down.size(); ++link) {
    if (down[link]) residual.SetLink(link, 0);
  }
  return residual.Push(problem.source, problem.sink, problem.demand);
}

bool HoldsAFlow(const FlowProblem& problem, const std::vector<bool>& down,
                const FlowRepair& repair) {
  std::vector<Amount> balance(problem.graph.num_nodes());
  balance[problem.source] = repair.value();
  balance[problem.sink] = -repair.value();
  for (int i = 0; i < down.size(); ++i) {
    const Link& link = problem.graph.link(i);
    const Amount amount = repair.flow(i);
    if (std::abs(amount) > (down[i] ? 0 : link.capacity)) return false;
    if (amount < 0 && !link.undirected) return false;
    balance[link.tail] -= amount;
    balance[link.head] += amount;
  }
  return balance == std::vector<Amount>(balance.size());
}

TEST(FlowRepairTest, MatchesAFreshMaximumFlowThroughFailuresReturnsAndUndos) {
  for (int seed = 0; seed < 600; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const FlowProblem problem = RandomProblem(random);
    FlowRepair repair(problem);
    std::vector<bool> down(problem.graph.num_links());
    std::vector<std::pair<FlowRepair::Mark, std::vector<bool>>> marks;
    for (int step = 0; step < 80; ++step) {
      const int link = random.Below(problem.graph.num_links());
      if (!marks.empty() && random.Below(10) == 0) {
        marks.resize(random.Between(1, static_cast<int>(marks.size())));
        repair.Undo(marks.back().first);
        down = marks.back().second;
      } else if (random.Below(20) == 0) {
        down[link] = true;
        repair.SetCapacities(std::vector<FlowRepair::Resize>{{link, 0}});
      } else if (down[link] && random.Bernoulli(0.7)) {
        down[link] = false;
        repair.Restore(link);
      } else {
        std::vector<Amount> room = repair.Flow();
        for (Amount& amount : room) amount = std::abs(amount) + random.Below(3);
        room[link] /= 2;
        const bool relieved = repair.Relieve(link, room);
        ASSERT_EQ(relieved, std::abs(repair.flow(link)) <= room[link]);
        for (int i = 0; i < room.size(); ++i) {
          ASSERT_TRUE(i == link || std::abs(repair.flow(i)) <= room[i]);
        }
        marks.emplace_back(repair.mark(), down);
        down[link] = true;
        const Amount foreseen = repair.ValueWithout(link);
        ASSERT_EQ(repair.Fail(link), foreseen);
      }
      ASSERT_EQ(repair.value(), FreshValue(problem, down));
      ASSERT_TRUE(HoldsAFlow(problem, down, repair));
    }
  }
}

// The way round link 0 is a long chain that then fans out into many thin paths.
FlowProblem Broom() {
  constexpr int kSize = 400;
  std::vector<Link> links = {{0, 1, kSize}, {0, 2, kSize}};
  for (int i = 2; i < kSize; ++i) links.push_back({i, i + 1, kSize});
  for (int i = 1; i < kSize; ++i) {
    links.push_back({kSize, kSize + i, 1});
    links.push_back({kSize + i, 1, 1});
  }
  LinkFlow flow(links.size());
  flow[0] = kSize;
  return {FlowGraph(2 * kSize, std::move(links)), 0, 1, kSize, std::move(flow)};
}

TEST(FlowRepairTest, FinishesALongRepairOrSaysThatTheBudgetEndedIt) {
  const FlowProblem problem = Broom();
  FlowRepair repair(problem);
  const FlowRepair::Mark start = repair.mark();
  EXPECT_EQ(repair.Fail(0), problem.demand - 1);
  EXPECT_FALSE(repair.interrupted());
  repair.Undo(start);
  EXPECT_EQ(repair.Flow(), problem.flow);

  FlowRepair hurried(problem, Budget::Seconds(0));
  hurried.Fail(0);
  EXPECT_TRUE(hurried.interrupted());
}

}  // namespace
}  // namespace sureflow
