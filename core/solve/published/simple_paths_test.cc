#include "core/solve/published/simple_paths.h"

#include <gtest/gtest.h>

#include <set>

#include "core/base/random.h"

namespace sureflow {
namespace {

using Paths = std::multiset<std::vector<int>>;

void Extend(const FlowGraph& graph, int node, int to, int least, unsigned visited,
            std::vector<int>& arcs, Paths& paths) {
  for (const auto [arc, next] : graph.steps(node)) {
    if (graph.Capacity(arc) == 0 || next < least) continue;
    arcs.push_back(arc);
    if (next == to) {
      paths.insert(arcs);
    } else if ((visited >> next & 1) == 0) {
      Extend(graph, next, to, least, visited | 1U << next, arcs, paths);
    }
    arcs.pop_back();
  }
}

TEST(SimplePathsTest, ListsWhatPlainBacktrackingDoes) {
  constexpr int kNodes = 7;
  for (int seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    std::vector<Link> links(random.Between(5, 18));
    for (Link& link : links) {
      link = {random.Below(kNodes), random.Below(kNodes), 1, random.Bernoulli(0.3)};
    }
    const FlowGraph graph(kNodes, links);
    const Residual residual(graph);
    SimplePaths listing(residual);
    BudgetPoll poll(Budget::Unlimited());
    for (int from = 0; from < 3; ++from) {
      for (const int to : {from, kNodes - 1}) {
        Paths expected;
        std::vector<int> arcs;
        Extend(graph, from, to, from, 1U << from, arcs, expected);
        Paths listed;
        listing.Start(from, to, from);
        while (listing.Next(poll)) listed.insert(listing.arcs());
        EXPECT_EQ(listed, expected);
      }
    }
  }
}

}  // namespace
}  // namespace sureflow
