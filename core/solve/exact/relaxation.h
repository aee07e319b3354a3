// The linear relaxation of an ArcModel, with its cuts.
//
// Without flows it has one column per arc, y, and only cuts make it right; that is fastest where
// few capacities bind. With flows each arc has two columns, "open and full" and "open and empty",
// whose sum is y. An unused arc then needs no tight row to tie its flow to y.
#pragma once

#include <memory>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"
#include "core/solve/lp/dual_simplex.h"

namespace sureflow {

using SharedCut = std::shared_ptr<const Cut>;

enum class Fixing : char { kNone, kClosed, kOpen };

class Relaxation {
 public:
  using Outcome = lp::DualSimplex::Outcome;

  // Arcs of capacity 0 are left out. `model` must outlive this.
  Relaxation(const ArcModel& model, bool has_flows, const Budget& budget);

  bool has_flows() const { return point_.has_flows; }
  // The arcs that have a weight and a capacity, and so a decision.
  const std::vector<int>& choices() const { return choices_; }
  lp::DualSimplex& lp() { return lp_; }

  Fixing fixing(int arc) const { return fixings_[arc]; }
  void Fix(int arc, Fixing fixing);

  // With flows, before the first Solve: starts from a forest, given as each node's arc or -1.
  void StartFrom(const std::vector<int>& tree);

  void Add(SharedCut cut);
  // Takes out the cuts that were slack in the last `age` calls, once they are many.
  std::vector<SharedCut> RemoveSlackCuts(int age);
  // The tight cuts, or the slack ones.
  std::vector<SharedCut> Cuts(bool tight) const;
  int num_cuts() const { return static_cast<int>(cuts_.size()); }

  // All in units of weight.
  Outcome Solve(double cutoff, int most_steps) { return lp_.Solve(cutoff / unit_, most_steps); }
  double objective() const { return lp_.objective() * unit_; }
  double SafeBound() { return lp_.SafeBound() * unit_; }
  // By how much the last SafeBound rises if `arc`, not yet fixed, is fixed that way.
  double Penalty(int arc, Fixing fixing) const;

  const Point& ReadPoint();
  // Sets the point to y = 1 on every arc that is not closed.
  void ReadFixings();
  const Point& point() const { return point_; }

 private:
  struct Variables {
    int full = -1;
    int empty = -1;
    int y = -1;
  };
  struct Row {
    SharedCut cut;
    int age = 0;
  };

  std::vector<double> LayOutColumns();
  void AddFlowRows();
  void AddTollRows();
  int first_cut_variable() const { return lp_.num_variables() - num_cuts(); }

  const ArcModel& model_;
  Point point_;
  std::vector<Variables> variables_;
  std::vector<int> choices_;
  std::vector<int> free_arcs_;
  std::vector<Fixing> fixings_;
  double unit_ = 0;
  lp::DualSimplex lp_;
  std::vector<Row> cuts_;
  std::vector<int> balance_rows_;  // By node, with flows.
};

}  // namespace sureflow
