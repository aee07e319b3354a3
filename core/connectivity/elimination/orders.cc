#include "core/connectivity/elimination/orders.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/connectivity/agenda.h"

namespace sureflow::connectivity {
namespace {

// Keeps each node's fill, the number of links missing among its neighbours, up to date.
class MinimumFill {
 public:
  MinimumFill(int nodes, int widest, const Budget& budget)
      : widest_(widest),
        poll_(budget, 32),
        neighbours_(nodes),
        degree_(nodes),
        fill_(nodes),
        gone_(nodes),
        changed_(nodes) {}

  std::optional<std::vector<int>> Order(const Adjacency& adjacency) {
    const int nodes = adjacency.num_nodes();
    for (int node = 0; node < nodes && !poll_.Expired(); ++node) {
      for (const Adjacency::Arm& arm : adjacency[node]) Connect(node, arm.node);
    }
    std::vector<int> order;
    while (!poll_.Expired()) {
      while (!changed_.empty()) {
        const int node = changed_.Take();
        if (!gone_[node] && degree_[node] < widest_)
          queue_.emplace(fill_[node], degree_[node], node);
      }
      if (queue_.empty()) break;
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

  const std::vector<int>& Neighbours(int node) {
    if (neighbours_[node].size() > degree_[node]) {
      std::erase_if(neighbours_[node], [&](int other) { return gone_[other]; });
    }
    return neighbours_[node];
  }

  void Connect(int a, int b) {
    if (poll_.Expired() || !pairs_.insert(Pair(a, b)).second) return;
    if (degree_[a] > degree_[b]) std::swap(a, b);
    int common = 0;
    for (const int node : Neighbours(a)) {
      if (!pairs_.contains(Pair(node, b))) continue;
      ++common;
      --fill_[node];
      changed_.Add(node);
    }
    neighbours_[a].push_back(b);
    neighbours_[b].push_back(a);
    for (const int end : {a, b}) fill_[end] += degree_[end]++ - common;
  }

  void Eliminate(int node) {
    const std::vector<int> around = Neighbours(node);
    for (size_t i = 0; i < around.size() && fill_[node] > 0; ++i) {
      for (size_t j = 0; j < i; ++j) Connect(around[i], around[j]);
    }
    gone_[node] = true;
    for (const int other : around) {
      fill_[other] -= degree_[other]-- - degree_[node];
      changed_.Add(other);
    }
  }

  using Entry = std::tuple<int64_t, int, int>;  // Fill, degree, node.

  int widest_;
  BudgetPoll poll_;
  absl::flat_hash_set<uint64_t> pairs_;
  std::vector<std::vector<int>> neighbours_;  // May still list nodes that are gone.
  std::vector<int> degree_;
  std::vector<int64_t> fill_;
  std::vector<char> gone_;
  Agenda changed_;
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
