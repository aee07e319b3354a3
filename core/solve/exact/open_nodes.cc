#include "core/solve/exact/open_nodes.h"

#include <algorithm>
#include <chrono>
#include <functional>
#include <limits>
#include <utility>

namespace sureflow {
namespace {

// A node keeps alive about two trails of its own.
size_t BytesOf(const TreeNode& node) {
  const size_t decisions = node.trail ? node.trail->decisions.capacity() : 0;
  return 2 * (sizeof(TreeNode) + sizeof(Trail) + 48 + decisions * sizeof(Decision)) +
         (node.start ? node.start->bytes() : 0);
}

}  // namespace

void OpenNodes::Push(TreeNode node) {
  const std::scoped_lock lock(mutex_);
  bytes_ += BytesOf(node);
  heap_.push_back(std::move(node));
  std::ranges::push_heap(heap_, std::greater(), &TreeNode::bound);
  changed_.notify_one();
}

void OpenNodes::Park(TreeNode node) {
  const std::scoped_lock lock(mutex_);
  parked_.push_back(std::move(node));
  changed_.notify_one();
}

void OpenNodes::Clear() {
  const std::scoped_lock lock(mutex_);
  heap_.clear();
  parked_.clear();
  bytes_ = 0;
}

std::optional<TreeNode> OpenNodes::Take(double cutoff) {
  std::unique_lock lock(mutex_);
  const auto has_node = [&] {
    return !parked_.empty() || (!heap_.empty() && heap_[0].bound < cutoff);
  };
  // The wait is bounded in case another thread ends by an exception.
  changed_.wait_for(lock, std::chrono::milliseconds(20),
                    [&] { return has_node() || taken_.empty(); });
  if (!has_node()) return std::nullopt;
  std::vector<TreeNode>& source = parked_.empty() ? heap_ : parked_;
  if (parked_.empty()) {
    std::ranges::pop_heap(heap_, std::greater(), &TreeNode::bound);
    bytes_ -= BytesOf(heap_.back());
  }
  TreeNode node = std::move(source.back());
  source.pop_back();
  taken_.insert(node.bound);
  return node;
}

void OpenNodes::Finish(double taken_bound) {
  const std::scoped_lock lock(mutex_);
  taken_.erase(taken_.find(taken_bound));
  changed_.notify_all();
}

double OpenNodes::LeastWaiting() const {
  const std::scoped_lock lock(mutex_);
  return heap_.empty() ? std::numeric_limits<double>::infinity() : heap_[0].bound;
}

double OpenNodes::Bound() const {
  const std::scoped_lock lock(mutex_);
  double least = heap_.empty() ? std::numeric_limits<double>::infinity() : heap_[0].bound;
  for (const TreeNode& node : parked_) least = std::min(least, node.bound);
  return taken_.empty() ? least : std::min(least, *taken_.begin());
}

size_t OpenNodes::bytes() const {
  const std::scoped_lock lock(mutex_);
  return bytes_;
}

}  // namespace sureflow
