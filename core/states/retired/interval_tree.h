// Decomposes the state space heaviest part first, and keeps the tree of intervals. No question uses
// it: it is kept for programs written against the first release. New code takes level_walk.h.
//
// A node stores only the link that failed and how its flow differs from its parent's, and all of a
// node's unexamined parts share one queue entry. So memory does not grow with the network's size.
//
// Cost: a step takes O(m) time for each link that is down, plus the splitter's searches.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/states/splitter.h"

namespace sureflow {

struct IntervalNode {
  int parent = -1;         // Node 0, the root, has none. A parent comes before its children,
  int failed_link = -1;    // which come in the order of its pivots: this is the one that is down.
  double probability = 1;  // Of the whole interval.
  double carrying = 0;     // Of its part with all pivots up.
  bool fails = false;      // None of its states carries the demand. It has no children.
};

class IntervalTree {
 public:
  // Splits the root. With `lean`, every flow is leaned as the root's is: that gives fewer intervals
  // but takes a search for each pivot, so it suits small networks. `problem` must outlive this.
  IntervalTree(const FlowProblem& problem, bool lean, const Budget& budget);

  // Examines the likeliest undecided part and returns its new node, at which splitter() then
  // stands. Returns nullopt if done() or the budget has ended. It ignores the memory budget.
  std::optional<int> Step(const Budget& budget);
  // Steps until done() (kOptimal) or the budget's time or memory ends. It can be called again.
  Termination Grow(const Budget& budget);
  bool done() const { return queue_.empty(); }

  // The probabilities of the states known to carry the demand, known not to, and the rest. Each is
  // a sum of its own, so a tiny one keeps its digits. Undecided() takes time linear in size().
  double carrying() const { return carrying_; }
  double failing() const { return failing_; }
  double Undecided() const;

  int size() const { return static_cast<int>(nodes_.size()); }
  const IntervalNode& node(int index) const { return nodes_[index].interval; }
  size_t memory_bytes() const;

  // Puts the splitter at a node, to read its link states and, unless it fails, its flow and pivots.
  const Splitter& Enter(int index);
  const Splitter& splitter() const { return splitter_; }

 private:
  struct Stored {
    IntervalNode interval;
    size_t end_of_changes = 0;
  };
  // The parts of `node` from its pivot `link` on.
  struct Rest {
    double priority;
    double probability;  // Of all of them.
    double prefix;       // Of the node's interval with the earlier pivots up.
    int node;
    int link;

    friend bool operator<(const Rest& a, const Rest& b) { return a.priority < b.priority; }
  };

  int Add(IntervalNode interval, size_t mark);
  std::optional<Rest> RestOf(int node, double prefix, std::span<const int> pivots) const;
  void Queue(const std::optional<Rest>& rest);

  Splitter splitter_;
  bool lean_;
  size_t root_mark_ = 0;
  std::vector<bool> vital_;
  std::deque<Stored> nodes_;
  std::deque<Splitter::LinkAmount> changes_;
  std::deque<Rest> queue_;  // A heap.
  double carrying_ = 0;
  double failing_ = 0;
};

}  // namespace sureflow
