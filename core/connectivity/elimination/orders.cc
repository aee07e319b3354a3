#include "core/connectivity/elimination/orders.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_set.h"

namespace sureflow::connectivity {
namespace {

class MinimumFill {
 public:
  MinimumFill(int nodes, int widest, const Budget& budget)
      : widest_(widest),
        poll_(budget, 32),
        neighbours_(nodes),
        degree_(nodes),
        fill_(nodes),
        gone_(nodes) {}

  std::optional<std::vector<int>> Order(const Adjacency& adjacency) {
    const int nodes = adjacency.num_nodes();
    for (int node = 0; node < nodes && !poll_.Expired(); ++node) {
      for (const Adjacency::Arm& arm : adjacency[node]) Connect(node, arm.node);
    }
    for (int node = 0; node < nodes && !poll_.Expired(); ++node) Score(node);
    std::vector<int> order;
    while (!queue_.empty() && !poll_.Expired()) {
      const auto [fill, degree, node] = queue_.top();
      queue_.pop();
      if (gone_[node] || fill != fill_[node] || degree != degree_[node]) continue;
      order.push_back(node);
      Eliminate(node);
    }
    if (order.size() < nodes) return std::nullopt;
    return order;
  }

 private:
  static uint64_t Pair(int a, int b) {
    return static_cast<uint64_t>(std::min(a, b)) << 32 | static_cast<uint64_t>(std::max(a, b));
  }
  bool Narrow(int node) const { return degree_[node] < widest_; }

  bool Connect(int a, int b) {
    if (!pairs_.insert(Pair(a, b)).second) return false;
    neighbours_[a].push_back(b);
    neighbours_[b].push_back(a);
    ++degree_[a];
    ++degree_[b];
    return true;
  }

  const std::vector<int>& Neighbours(int node) {
    std::erase_if(neighbours_[node], [&](int other) { return gone_[other]; });
    return neighbours_[node];
  }

  void Score(int node) {
    if (!Narrow(node)) return;
    const std::vector<int>& around = Neighbours(node);
    fill_[node] = 0;
    for (size_t i = 0; i < around.size(); ++i) {
      for (size_t j = 0; j < i; ++j) fill_[node] += !pairs_.contains(Pair(around[i], around[j]));
    }
    queue_.emplace(fill_[node], degree_[node], node);
  }

  // Those next to both ends of a new link lack one link fewer.
  void CreditCommonNeighbours(int a, int b) {
    if (degree_[a] > degree_[b]) std::swap(a, b);
    for (const int node : Neighbours(a)) {
      if (Narrow(node) && pairs_.contains(Pair(node, b))) {
        queue_.emplace(--fill_[node], degree_[node], node);
      }
    }
  }

  void Eliminate(int node) {
    gone_[node] = true;
    const std::vector<int>& around = Neighbours(node);
    for (size_t i = 0; i < around.size(); ++i) {
      for (size_t j = 0; j < i && !poll_.Expired(); ++j) {
        if (Connect(around[i], around[j])) CreditCommonNeighbours(around[i], around[j]);
      }
    }
    for (const int other : around) {
      --degree_[other];
      fill_[other] = std::numeric_limits<int>::max();  // Disowns its entries in the queue.
      if (!poll_.Expired()) Score(other);
    }
  }

  using Entry = std::tuple<int, int, int>;  // Fill, degree, node.

  int widest_;
  BudgetPoll poll_;
  absl::flat_hash_set<uint64_t> pairs_;
  std::vector<std::vector<int>> neighbours_;  // May still list nodes that are gone.
  std::vector<int> degree_;
  std::vector<int> fill_;
  std::vector<char> gone_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

std::optional<std::vector<int>> MinimumFillOrder(const Adjacency& adjacency, int widest,
                                                 const Budget& budget) {
  return MinimumFill(adjacency.num_nodes(), widest, budget).Order(adjacency);
}

std::optional<std::vector<int>> SweepOrder(const Adjacency& adjacency, int start, int widest,
                                           const Budget& budget) {
  const int nodes = adjacency.num_nodes();
  std::vector<int> unseen_arms(nodes);
  for (int node = 0; node < nodes; ++node) {
    unseen_arms[node] = static_cast<int>(adjacency[node].size());
  }
  std::vector<char> seen(nodes);
  std::vector<int> frontier;  // Oldest first, which settles ties.
  const auto see = [&](int node) {
    if (std::exchange(seen[node], true)) return;
    frontier.push_back(node);
    for (const Adjacency::Arm& arm : adjacency[node]) --unseen_arms[arm.node];
  };

  std::vector<int> order;
  BudgetPoll poll(budget);
  for (int next_part = start; order.size() < nodes;) {
    for (; frontier.empty(); next_part = (next_part + 1) % nodes) see(next_part);
    if (frontier.size() > widest || poll.Expired()) return std::nullopt;
    const auto best = std::ranges::min_element(frontier, {}, [&](int v) { return unseen_arms[v]; });
    order.push_back(*best);
    frontier.erase(best);
    for (const Adjacency::Arm& arm : adjacency[order.back()]) see(arm.node);
  }
  return order;
}

}  // namespace sureflow::connectivity
