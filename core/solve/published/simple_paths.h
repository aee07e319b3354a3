// Lists simple paths, or simple cycles, one at a time.
//
// Method: depth-first search in which a node stays blocked until a way on from it has opened.
// Cost:   O(n + m) time between two paths, and O(n + m) memory.
// Source: Johnson, SIAM Journal on Computing 4 (1975), 77-84.
#pragma once

#include <vector>

#include "core/base/budget.h"
#include "core/flow/residual.h"

namespace sureflow {

class SimplePaths {
 public:
  // Paths run over arcs with spare capacity. `residual` must not change during a listing.
  explicit SimplePaths(const Residual& residual);

  // Starts on the paths from `from` to `to` that visit no node below `least`. If the two are the
  // same these are cycles, and may go out and back over one link.
  void Start(int from, int to, int least = 0);
  // Moves to the next path. Returns false if there is none, or `poll` has expired.
  bool Next(BudgetPoll& poll);
  const std::vector<int>& arcs() const { return arcs_; }

 private:
  struct Frame {
    int node;
    int next_step = 0;
    bool found = false;
  };

  bool Allowed(FlowGraph::Step step) const {
    return step.to >= least_ && residual_.spare(step.arc) > 0;
  }
  void Enter(int node);
  void Leave();
  void Unblock(int node);

  const Residual& residual_;
  int to_ = 0;
  int least_ = 0;
  std::vector<Frame> stack_;
  std::vector<int> arcs_;
  std::vector<bool> blocked_;
  std::vector<bool> waiting_;  // Per arc: its start is to be unblocked when its end is.
  std::vector<bool> entered_;
  std::vector<int> entered_nodes_;
  std::vector<int> to_unblock_;
};

}  // namespace sureflow
