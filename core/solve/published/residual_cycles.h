// The cycles of a flow's residual graph, and the paper's search among them for a negative
// community.
//
// A community is a group of cycles joined by shared links, with an amount on each. It is negative
// if the links that it empties outweigh those that it opens (definitions 9 to 11).
//
// Source: Zhang, Lü, Sheng and Tian, Chinese Journal of Computers, 2014, no. 10, algorithm 1(b).
#pragma once

#include <span>
#include <vector>

#include "core/flow/residual.h"
#include "core/solve/published/simple_paths.h"

namespace sureflow {

class ResidualCycles {
 public:
  ResidualCycles(const FlowGraph& graph, const LinkFlow& flow, const Budget& budget);
  ResidualCycles(const ResidualCycles&) = delete;
  ResidualCycles& operator=(const ResidualCycles&) = delete;

  // Lists further cycles, until their lengths add up to `arcs` or the budget ends.
  void ListUpTo(size_t arcs);
  bool all_listed() const { return least_node_ == graph_.num_nodes(); }
  int64_t listed() const { return listed_; }
  size_t memory_bytes() const;

  // Each cancels at most one negative community among the listed cycles, and returns how many
  // cycles it had. After that, only flow() may be used.
  int CancelSingleCycle();
  int CancelCommunitySharingAnArc();
  const LinkFlow& flow() const { return flow_; }

 private:
  using Cycle = std::vector<int>;
  struct Preflow {
    int cycle;
    Amount amount;
    double weight;
  };

  Amount Against(int arc) const {
    return IsBackward(arc) ? flow_[LinkOf(arc)] : -flow_[LinkOf(arc)];
  }
  Amount Room(const Cycle& cycle) const;
  double Opening(const Cycle& cycle) const;
  Preflow BestPreflow(int cycle) const;
  double Push(const Cycle& cycle, Amount amount);
  int TryForwardArc(int arc, std::span<const int> cycles, std::span<const Preflow> preflows);
  int TryReverseArc(int arc, std::span<const int> cycles);
  double GainWithinReach(std::span<const int> cycles);

  const FlowGraph& graph_;
  LinkFlow flow_;
  double negative_;  // A change of weight below this is more than rounding.
  BudgetPoll poll_;
  Residual residual_;
  SimplePaths paths_;
  int least_node_ = 0;
  int64_t listed_ = 0;
  size_t listed_arcs_ = 0;
  std::vector<Cycle> cycles_;  // Only those that take flow off a link that can fail.
  std::vector<bool> counted_;
};

}  // namespace sureflow
