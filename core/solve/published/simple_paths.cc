#include "core/solve/published/simple_paths.h"

namespace sureflow {

SimplePaths::SimplePaths(const Residual& residual)
    : residual_(residual),
      blocked_(residual.graph().num_nodes()),
      waiting_(2 * static_cast<size_t>(residual.graph().num_links())),
      entered_(residual.graph().num_nodes()) {}

void SimplePaths::Start(int from, int to, int least) {
  for (const int node : entered_nodes_) {
    blocked_[node] = entered_[node] = false;
    for (const auto step : residual_.graph().steps(node)) waiting_[step.arc] = false;
  }
  entered_nodes_.clear();
  stack_.clear();
  to_ = to;
  least_ = least;
  Enter(from);
}

bool SimplePaths::Next(BudgetPoll& poll) {
  while (!stack_.empty() && !poll.Expired()) {
    Frame& frame = stack_.back();
    const auto steps = residual_.graph().steps(frame.node);
    if (frame.next_step == steps.size()) {
      Leave();
      continue;
    }
    const FlowGraph::Step step = steps[frame.next_step++];
    if (!Allowed(step) || (step.to != to_ && blocked_[step.to])) continue;
    arcs_.resize(stack_.size());
    arcs_.back() = step.arc;
    if (step.to == to_) {
      frame.found = true;
      return true;
    }
    Enter(step.to);
  }
  return false;
}

void SimplePaths::Enter(int node) {
  if (!entered_[node]) entered_nodes_.push_back(node);
  blocked_[node] = entered_[node] = true;
  for (const auto step : residual_.graph().steps(node)) waiting_[step.arc] = false;
  stack_.push_back({node});
}

void SimplePaths::Leave() {
  const Frame frame = stack_.back();
  stack_.pop_back();
  if (frame.found) {
    Unblock(frame.node);
    if (!stack_.empty()) stack_.back().found = true;
    return;
  }
  for (const auto step : residual_.graph().steps(frame.node)) waiting_[step.arc] = Allowed(step);
}

void SimplePaths::Unblock(int node) {
  blocked_[node] = false;
  to_unblock_.assign(1, node);
  while (!to_unblock_.empty()) {
    const int open = to_unblock_.back();
    to_unblock_.pop_back();
    for (const auto [arc, neighbour] : residual_.graph().steps(open)) {
      if (!waiting_[Reverse(arc)]) continue;
      waiting_[Reverse(arc)] = false;
      if (blocked_[neighbour]) to_unblock_.push_back(neighbour);
      blocked_[neighbour] = false;
    }
  }
}

}  // namespace sureflow
