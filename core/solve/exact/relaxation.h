// The linear relaxation of an ArcModel, with its cuts.
//
// Without flows it has one column per arc, y, and only cuts make it right; that is fastest where
// few capacities bind. With flows each arc has two columns, "open and full" and "open and empty",
// whose sum is y. An unused arc then needs no tight row to tie its flow to y. One row holds the sum
// of y over both ways of a link to at most 1.
#pragma once

#include <memory>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"
#include "core/solve/exact/weight_classes.h"
#include "core/solve/lp/dual_simplex.h"

namespace sureflow {

using SharedCut = std::shared_ptr<const Cut>;

enum class Fixing : char { kNone, kClosed, kOpen };

namespace internal {

// A basis and its cuts, from which any relaxation of the same model can go on.
struct WarmStart {
  size_t bytes() const;

  bool has_flows = false;
  std::shared_ptr<const std::vector<int>> keys;  // What each variable but the cuts' stands for.
  std::vector<lp::DualSimplex::Stand> stands;    // Of those, and then of the cuts.
  std::vector<SharedCut> cuts;
};

}  // namespace internal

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

  const internal::WeightClasses& classes() const { return classes_; }
  // Of the arcs in use, in each class.
  void LimitCounts(const internal::CountRanges& ranges);
  double Count(int index) const { return lp_.value(count_rows_[index].variable); }

  // With flows, before the first Solve: starts from a forest, given as each node's arc or -1.
  // Without flows the forest is empty. Cut i starts tight if paid[i] is an arc, which is then open.
  void StartFrom(const std::vector<int>& tree, std::span<const int> paid = {});

  // The basis, with the cuts that were tight in the last `age` calls of RemoveSlackCuts.
  internal::WarmStart Snapshot(int age) const;
  // Goes on from `start`, and returns the cuts that it had instead. Arcs that are closed now must
  // stay so until the next call.
  std::vector<SharedCut> Resume(const internal::WarmStart& start);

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
    int y = -1;            // With flows, the sum with its twin's.
    bool omitted = false;  // From the cuts' rows, as it stays closed.
  };
  struct Row {
    SharedCut cut;
    int age = 0;
  };

  std::vector<double> LayOutColumns();
  void AddFlowRows();
  void AddTollRows();
  void AddCountRows();
  int AddRow(int key, std::vector<lp::Entry> entries, double lower, double upper);
  int TwinOf(int arc) const;
  int first_cut_variable() const { return lp_.num_variables() - num_cuts(); }

  const ArcModel& model_;
  Point point_;
  std::vector<Variables> variables_;
  std::vector<int> choices_;
  std::vector<int> free_arcs_;
  std::vector<Fixing> fixings_;
  double unit_ = 0;
  std::shared_ptr<std::vector<int>> keys_ = std::make_shared<std::vector<int>>();
  lp::DualSimplex lp_;
  std::vector<Row> cuts_;
  std::vector<int> balance_rows_;  // By node, with flows; or -1.
  std::vector<double> balance_scales_;
  internal::WeightClasses classes_;
  struct CountRow {
    int variable;
    int most;
  };
  std::vector<CountRow> count_rows_;
  std::vector<lp::Entry> entries_;
};

}  // namespace sureflow
