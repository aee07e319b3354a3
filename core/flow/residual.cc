#include "core/flow/residual.h"

#include <algorithm>

namespace sureflow {

Residual::Residual(const FlowGraph& graph)
    : graph_(&graph),
      spare_(2 * graph.num_links()),
      level_(graph.num_nodes(), -1),
      next_step_(graph.num_nodes()) {
  Clear();
}

LinkFlow Residual::Flow() const {
  LinkFlow amounts(graph_->num_links());
  for (int link = 0; link < graph_->num_links(); ++link) amounts[link] = flow(link);
  return amounts;
}

void Residual::Clear() {
  for (int link = 0; link < graph_->num_links(); ++link) SetLink(link, graph_->link(link).capacity);
}

void Residual::SetFlow(const LinkFlow& flow) {
  for (int link = 0; link < graph_->num_links(); ++link) {
    SetLink(link, graph_->link(link).capacity, flow[link]);
  }
}

std::optional<Amount> Residual::Push(int from, int to, Amount limit, const Budget& budget) {
  BudgetPoll poll(budget, 1024);
  Amount sent = 0;
  while (sent < limit && AssignLevels(from, to)) {
    sent += SendBlockingFlow(from, to, limit - sent, poll);
    if (sent < limit && budget.Expired()) return std::nullopt;
  }
  return sent;
}

// A node's level is its distance to `to`, so the walk from `from` meets few dead ends.
bool Residual::AssignLevels(int from, int to) {
  for (const int node : queue_) level_[node] = -1;
  queue_.assign(1, to);
  level_[to] = 0;
  for (size_t i = 0; i < queue_.size(); ++i) {
    const int node = queue_[i];
    for (const auto [arc, neighbour] : graph_->steps(node)) {
      if (level_[neighbour] >= 0 || spare_[Reverse(arc)] == 0) continue;
      level_[neighbour] = level_[node] + 1;
      next_step_[neighbour] = 0;
      queue_.push_back(neighbour);
      if (neighbour == from) return true;
    }
  }
  return false;
}

Amount Residual::SendBlockingFlow(int from, int to, Amount limit, BudgetPoll& poll) {
  Amount sent = 0;
  int node = from;
  path_.clear();
  for (int64_t moves = 1; sent < limit; ++moves) {
    if (moves % 64 == 0 && poll.Expired()) break;
    if (node == to) {
      Amount amount = limit - sent;
      for (const int arc : path_) amount = std::min(amount, spare_[arc]);
      for (const int arc : path_) Send(arc, amount);
      sent += amount;
      const auto full = std::ranges::find_if(path_, [&](int arc) { return spare_[arc] == 0; });
      if (full != path_.end()) node = graph_->From(*full);
      path_.erase(full, path_.end());
      continue;
    }
    const auto steps = graph_->steps(node);
    int& next = next_step_[node];
    while (next < steps.size() &&
           (level_[steps[next].to] != level_[node] - 1 || spare_[steps[next].arc] == 0)) {
      ++next;
    }
    if (next < steps.size()) {
      path_.push_back(steps[next].arc);
      node = steps[next].to;
    } else if (node == from) {
      break;
    } else {
      level_[node] = -1;
      node = graph_->From(path_.back());
      path_.pop_back();
    }
  }
  return sent;
}

std::vector<bool> Residual::Search(int start, bool backwards) const {
  std::vector<bool> seen(graph_->num_nodes());
  std::vector<int> stack = {start};
  seen[start] = true;
  while (!stack.empty()) {
    const int node = stack.back();
    stack.pop_back();
    for (const auto [arc, neighbour] : graph_->steps(node)) {
      if (seen[neighbour] || spare_[backwards ? Reverse(arc) : arc] == 0) continue;
      seen[neighbour] = true;
      stack.push_back(neighbour);
    }
  }
  return seen;
}

}  // namespace sureflow
