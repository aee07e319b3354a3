#include "core/flow/guided_paths.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace sureflow::internal {
namespace {

// In passes over the graph. Higher: more of a hard flow is found here, and more is wasted if not.
constexpr int kMostGuidedPasses = 4;

// By node, in hops; -1 where spare capacity does not lead to `to`.
std::vector<int> DistancesTo(const Residual& residual, int to) {
  std::vector<int> distances(residual.graph().num_nodes(), -1);
  std::vector<int> queue = {to};
  distances[to] = 0;
  for (size_t i = 0; i < queue.size(); ++i) {
    for (const auto [arc, neighbour] : residual.graph().steps(queue[i])) {
      if (distances[neighbour] >= 0 || residual.spare(Reverse(arc)) == 0) continue;
      distances[neighbour] = distances[queue[i]] + 1;
      queue.push_back(neighbour);
    }
  }
  return distances;
}

}  // namespace

Amount PushGuidedPaths(Residual& residual, int from, int to, Amount limit, const Budget& budget) {
  const FlowGraph& graph = residual.graph();
  const std::vector<int> distances = DistancesTo(residual, to);
  struct Visit {
    int search = -1;
    int arc = -1;
    int before = -1;
  };
  std::vector<Visit> visits(graph.num_nodes());
  std::vector<std::pair<int, int>> heap;
  BudgetPoll poll(budget, 1024);
  int64_t work = int64_t{2} * kMostGuidedPasses * graph.num_links();
  Amount sent = 0;
  for (int search = 0; sent < limit; ++search) {
    visits[from].search = search;
    heap.assign(1, {0, from});
    while (visits[to].search != search) {
      if (heap.empty() || work < 0 || poll.Expired()) return sent;
      std::ranges::pop_heap(heap, std::greater());
      const int node = heap.back().second;
      heap.pop_back();
      work -= std::ssize(graph.steps(node));
      for (const auto [arc, next] : graph.steps(node)) {
        if (visits[next].search == search || residual.spare(arc) == 0 || distances[next] < 0)
          continue;
        visits[next] = {search, arc, node};
        heap.emplace_back(distances[next], next);
        std::ranges::push_heap(heap, std::greater());
      }
    }
    Amount amount = limit - sent;
    for (int node = to; node != from; node = visits[node].before) {
      amount = std::min(amount, residual.spare(visits[node].arc));
    }
    for (int node = to; node != from; node = visits[node].before) {
      residual.Send(visits[node].arc, amount);
    }
    sent += amount;
  }
  return sent;
}

}  // namespace sureflow::internal
