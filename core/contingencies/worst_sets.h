// The most severe sets of failed links found so far, shared between threads.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "core/contingencies/contingencies.h"
#include "core/flow/flow_graph.h"

namespace sureflow {

struct FailureSet {
  std::array<int, kHighestOrder> slots = {};
  int size = 0;
  Amount lost = 0;
  double probability = 1;
  double severity = 0;

  std::span<const int> links() const { return {slots.data(), static_cast<size_t>(size)}; }
  // Whether `a` is listed before `b`. Requires their links in ascending order.
  friend bool operator<(const FailureSet& a, const FailureSet& b);
};

namespace internal {

FailureSet MakeFailureSet(const FlowGraph& graph, std::span<const int> elements, Amount lost,
                          Severity severity);

}  // namespace internal

class WorstSets {
 public:
  explicit WorstSets(int top) : top_(top) {}

  int top() const { return top_; }

  // Whether a set this severe could still get in. A tie may, so that the list is the same in
  // whichever order the sets arrive.
  bool Admits(double severity) const {
    return severity > 0 && severity >= least_.load(std::memory_order_relaxed);
  }
  // The severity of the last set, once the list is full, and else 0.
  double least() const { return least_.load(std::memory_order_relaxed); }
  // Adding a set a second time changes nothing.
  void Add(const FailureSet& set);
  std::vector<FailureSet> Sorted() const;

 private:
  size_t top_;
  mutable std::mutex mutex_;
  std::set<FailureSet> sets_;
  std::atomic<double> least_ = 0;  // The severity of the last set, once the list is full.
};

}  // namespace sureflow
