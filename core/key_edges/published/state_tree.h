// The tree of state intervals that the SCA methods build once and consult for every edge.
//
// A split node stands for an interval with pivots 1 to q. Its states with all pivots up carry the
// demand, and its child k holds those with the pivots before k up and pivot k down.
//
// Source: Li 2016, algorithm 3-2.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/flow_problem.h"

namespace sureflow {

class StateTree {
 public:
  enum class Kind : uint8_t {
    kOpen,    // Not looked at before the budget ended.
    kDenied,  // None of its states carries the demand.
    kSplit,
  };
  struct Node {
    int parent = -1;  // Node 0 is the root. A parent comes before its children.
    int failed_link = -1;
    int first_child = 0;
    int num_children = 0;
    Kind kind = Kind::kOpen;
  };

  // Decomposes the states of `problem` in which the links `needed` are up; all others are denied
  // unseen. It tells apart the states of the links `examined`, even of those that cannot fail.
  StateTree(FlowProblem problem, std::span<const int> needed, std::span<const int> examined,
            const Budget& budget);

  // kOptimal, or the limit that left nodes open.
  Termination termination() const { return termination_; }
  const std::vector<Node>& nodes() const { return nodes_; }
  std::span<const Node> children(const Node& node) const {
    return std::span(nodes_).subspan(node.first_child, node.num_children);
  }

  // The links that are up in all of a node's interval, and those that are down.
  void FixedLinks(int node, std::vector<int>& up, std::vector<int>& down) const;

 private:
  class Recorder;

  std::vector<Node> nodes_ = {Node()};
  Termination termination_ = Termination::kOptimal;
};

}  // namespace sureflow
