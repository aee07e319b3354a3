// Minimum-cost flow with the balances of an ArcModel, for costs that change from call to call.
//
// Method: primal network simplex on strongly feasible trees, with block pricing. Unlike a library's
//         it takes real costs, starts from its last tree and polls the budget. A pivot shifts the
//         potentials on the smaller side of the tree: all of a grid hangs on its marginal
//         generator.
// Source: Ahuja, Magnanti and Orlin, Network Flows (1993), chapter 11.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"

namespace sureflow {

class CheapestFlow {
 public:
  explicit CheapestFlow(const ArcModel& model);

  // Before the first Solve: starts from a flow with the model's balances, and within its
  // capacities.
  void StartFrom(const LinkFlow& amounts);

  // The amount on each arc, for a cost per unit on each. Nullopt if the budget ends.
  std::optional<LinkFlow> Solve(const std::vector<double>& costs, const Budget& budget);

  // After Solve: a proved lower bound on the cost, from the node potentials.
  double Bound() const { return std::max(0.0, SignedBound()); }
  double SignedBound() const;  // For costs of either sign.
  LinkFlow Amounts() const { return {flow_.begin(), flow_.begin() + model_.num_arcs()}; }
  // Whether those amounts are a flow, as they may be after a Solve that was cut short.
  bool balanced() const;
  const std::vector<double>& potentials() const { return potential_; }
  // After Solve: by node, the arc to its parent in the last tree, or -1.
  std::vector<int> Tree() const;
  int64_t work() const { return work_; }

 private:
  struct Arc {
    int tail;
    int head;
    double cost = 0;
  };
  struct TreeNode {
    int parent = -1;
    int arc = -1;  // To or from the parent.
    int size = 1;  // Of its subtree.
    int first_child = -1;
    int next = -1;  // Among its parent's children.
    int previous = -1;
  };

  double Reduced(int arc) const {
    return arcs_[arc].cost + potential_[arcs_[arc].tail] - potential_[arcs_[arc].head];
  }
  void Attach(int node, int parent, int arc);
  void Detach(int node);
  template <typename Visit>
  void ForEachBelow(int top, int skipped, const Visit& visit);
  void Relabel();
  void Shift(int top, double rise);
  int ChooseEntering();
  void Pivot(int entering);

  const ArcModel& model_;
  std::vector<Arc> arcs_;  // The model's, then one between each node and an artificial root.
  std::vector<Amount> capacity_;
  std::vector<Amount> flow_;
  std::vector<signed char> side_;  // 1: empty, -1: full, 0: in the tree.
  std::vector<TreeNode> nodes_;
  std::vector<double> potential_;
  double tolerance_ = 0;
  double dearer_than_any_path_ = 0;
  int shifts_ = 0;  // Since the potentials were last worked out afresh.
  int next_arc_ = 0;
  int64_t work_ = 0;
};

}  // namespace sureflow
