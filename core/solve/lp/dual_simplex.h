// A dual simplex method for the linear programs of branch and cut: many rows and columns, few of
// them in play, solved thousands of times with small changes.
//
// It stores only the inverse of the basic columns in the tight rows, so a slack row or an unused
// column costs next to nothing, and a change of bounds needs no set-up. Every variable has two
// finite bounds. So any basis is dual feasible after flips, and any duals give a bound that holds
// whatever rounding did to them: proofs rest on SafeBound alone.
//
// Method: steepest-edge pricing, and a ratio test that flips bounds, with Harris's tolerance.
// Cost:   O(k^2) memory and at most that much time per step, for k tight rows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/lp/dense_inverse.h"
#include "core/solve/lp/sparse_sum.h"

namespace sureflow {

class DualSimplex {
 public:
  struct Entry {
    int index;
    double value;
  };
  enum class Outcome {
    kOptimal,
    kCutOff,   // It is proved that nothing costs less than the cutoff.
    kStopped,  // By the step limit, the budget, the largest basis or rounding trouble.
  };

  // One column in [0, 1] for each cost. Costs and coefficients should be at most about 1.
  DualSimplex(std::vector<double> costs, int largest_basis, const Budget& budget);

  // Variables are the columns, and after them each row's activity.
  int num_columns() const { return static_cast<int>(costs_.size()); }
  int num_variables() const { return static_cast<int>(lower_.size()); }
  int basis_size() const { return now_.inverse.size(); }
  bool full() const { return basis_size() >= largest_basis_; }
  int64_t work() const { return work_; }  // Roughly in nanoseconds.
  int64_t steps() const { return steps_; }

  // Returns the row's variable.
  int AddRow(std::vector<Entry> entries, double lower, double upper);
  // Removes the rows whose variables are marked, none of which may be tight. Later ones move up.
  void RemoveRows(const std::vector<bool>& marked);
  void SetBounds(int variable, double lower, double upper) {
    lower_[variable] = lower;
    upper_[variable] = upper;
    changed_.push_back(variable);
  }

  Outcome Solve(double cutoff, int most_steps);

  double value(int variable) const { return now_.value[variable]; }
  bool IsTight(int row_variable) const { return now_.position[row_variable] >= 0; }
  double dual(int row_variable) const { return now_.reduced[row_variable]; }
  // Of the current basis: a close estimate of SafeBound, for free.
  double objective() const { return now_.objective; }

  // A proved bound on the cost. Moving a variable off the bound that its safe_reduced_cost favours
  // raises that bound by so much per unit.
  double SafeBound();
  double safe_reduced_cost(int variable) const { return safe_reduced_[variable]; }

  // Return to a basis after a trial. Bounds are not restored, and no row may come or go between.
  void Save() { saved_ = now_; }
  void Restore();

 private:
  static constexpr double kFeasible = 1e-8;

  struct Basis {
    std::vector<double> value;
    std::vector<double> reduced;
    std::vector<double> weight;  // Of a basic variable: its slopes in the rows, squared and summed.
    std::vector<int> position;   // In `columns` or `rows`, or -1.
    std::vector<int> columns;    // Basic; one for each row of the inverse.
    std::vector<int> rows;       // Tight; one for each column of the inverse.
    DenseInverse inverse;
    double objective = 0;
    int updates = 0;
  };
  struct Candidate {
    int variable;
    double slope;
    double room;  // In its reduced cost.
  };

  bool IsRow(int variable) const { return variable >= num_columns(); }
  bool IsBasic(int variable) const { return IsRow(variable) == (now_.position[variable] < 0); }
  const std::vector<Entry>& RowOf(int variable) const { return rows_[variable - num_columns()]; }
  double Violation(int variable) const {
    return std::max(lower_[variable] - now_.value[variable],
                    now_.value[variable] - upper_[variable]);
  }
  void Watch(int variable) {
    if (Violation(variable) <= kFeasible || is_watched_[variable] != 0) return;
    is_watched_[variable] = 1;
    watched_.push_back(variable);
  }

  void ApplyBoundChanges();
  void Refresh(bool invert);
  bool Invert();
  int ChooseLeaving();
  double ComputeByRow(int variable);
  void ComputePivotRow(int leaving);
  int ChooseEntering(double sign, double violation);
  bool ProvesCutOff(int leaving, double sign, double violation, double cutoff);
  bool Step(int leaving, int entering, double target);
  void ComputeChange(std::span<const Entry> moves);
  void ApplyChange(double factor);
  void UpdateWeights(int leaving, int entering, double pivot);
  void UpdateInverse(int leaving, int entering, double pivot);
  double BoundFromSafeDuals();

  std::vector<double> costs_;
  std::vector<std::vector<Entry>> rows_;     // Entries name columns.
  std::vector<std::vector<Entry>> columns_;  // Entries name row variables.
  std::vector<double> lower_;
  std::vector<double> upper_;
  int largest_basis_;
  Budget budget_;

  Basis now_;
  Basis saved_;
  std::vector<int> changed_;  // Variables with new bounds.
  std::vector<int> watched_;  // Every basic variable that is out of bounds, and some others.
  std::vector<char> is_watched_;
  std::vector<double> safe_reduced_;
  int64_t work_ = 0;
  int64_t steps_ = 0;

  // One step's scratch space.
  std::vector<double> by_row_;  // The leaving variable's slope in each tight row.
  std::vector<int> by_row_nonzeros_;
  SparseSum slopes_;             // Its slope in every variable.
  SparseSum change_;             // How every variable follows some moves.
  SparseSum pull_;               // What those moves ask of each tight row.
  std::vector<double> overlap_;  // Per basic variable, its slopes in the rows times by_row_.
  std::vector<Entry> moves_;
  std::vector<Candidate> candidates_;
};

}  // namespace sureflow
