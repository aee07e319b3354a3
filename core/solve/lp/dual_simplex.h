// A dual simplex method for the linear programs of branch and cut: many rows and columns, few of
// them in play, solved thousands of times with small changes.
//
// It stores only the inverse of the basic columns in the tight rows, so a slack row or an unused
// column costs next to nothing, and a change of bounds needs no set-up. Every variable has two
// finite bounds. So any basis is dual feasible after flips, and any duals give a bound that holds
// whatever rounding did to them: proofs rest on SafeBound alone.
//
// Method: steepest-edge pricing, and a ratio test that flips bounds, with Harris's tolerance.
// Cost:   per step, one pass over the variables, the entries in play and the inverse (basis.h).
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/lp/basis.h"
#include "core/solve/lp/kernels.h"

namespace sureflow::lp {

class DualSimplex {
 public:
  enum class Outcome {
    kOptimal,
    kCutOff,   // It is proved that nothing costs less than the cutoff.
    kStopped,  // By the step limit, the budget or rounding trouble.
  };

  // One column for each cost, in [0, 1] until SetBounds says otherwise. Tolerances are absolute, so
  // costs, coefficients and bounds should be at most about 1 in size.
  DualSimplex(std::vector<double> costs, const Budget& budget);

  // Variables are the columns, and after them each row's activity.
  int num_columns() const { return static_cast<int>(costs_.size()); }
  int num_variables() const { return static_cast<int>(lower_.size()); }
  int basis_size() const { return now_.basis.size(); }
  // Whether the rows take all the memory that the budget has for them.
  bool full() const;
  int64_t work() const { return work_; }  // In units of about two nanoseconds.
  int64_t steps() const { return steps_; }

  // Returns the row's variable.
  int AddRow(std::vector<Entry> entries, double lower, double upper);
  // Removes the rows whose variables are marked, none of which may be tight. Later ones move up.
  void RemoveRows(const std::vector<bool>& marked);
  void SetBounds(int variable, double lower, double upper) {
    const double size = std::max(-lower, upper);
    if (!IsRow(variable) && size > reach_[variable]) Widen(variable, size);
    lower_[variable] = lower;
    upper_[variable] = upper;
    changed_.push_back(variable);
  }

  // Before the first Solve: makes these columns basic and these rows tight, but for those that
  // would make the basis singular.
  void StartFrom(std::span<const int> columns, std::span<const int> rows);

  // Where a variable stands: on a bound, or else in the basis, with a hint of its weight there.
  using Stand = uint8_t;
  static constexpr Stand kOnLower = 0;
  static constexpr Stand kOnUpper = 1;
  static constexpr Stand kInBasis = 2;  // Or more.
  Stand StandOf(int variable) const;
  // Removes the variables from `first` on, which are rows, and gives up the basis. Rows may then be
  // added, and Resume must follow.
  void Truncate(int first);
  // Takes up the stands, one per variable, as far as they make a basis.
  void Resume(std::span<const Stand> stands);

  // Requires a finite cutoff. Rows that nothing can satisfy give kCutOff.
  Outcome Solve(double cutoff, int most_steps);

  // The most by which rounding has taken a tight row's value from the sum of its entries.
  double Drift() const;
  // Works the inverse and all values out afresh. The basis may then need another Solve.
  void Recompute() { Refresh(true); }

  double value(int variable) const { return now_.value[variable]; }
  double reduced_cost(int variable) const { return now_.reduced[variable]; }  // Of a row: its dual.
  bool IsTight(int row_variable) const { return !now_.basis.IsBasic(row_variable); }
  // Of the current basis: a close estimate of SafeBound, for free.
  double objective() const { return now_.objective; }

  // A proved bound on the cost, even if each cost, coefficient and row bound is itself off by a few
  // roundings. Moving a variable off the bound that its safe_reduced_cost favours raises that bound
  // by so much per unit.
  double SafeBound();
  double safe_reduced_cost(int variable) const { return safe_reduced_[variable]; }

  // Return to a basis after a trial. Bounds are not restored, and no row may come or go between.
  void Save();
  void Restore();

 private:
  static constexpr double kFeasible = 1e-8;

  // The lanes of a step: the entering variable's move, the flips', and the leaving one's slopes.
  enum Lane { kEntering, kFlips, kOverlap };

  struct State {
    Basis basis{0, 0};
    std::vector<double> value;
    std::vector<double> reduced;
    std::vector<double> weight;  // Of a basic variable: its slopes in the rows, squared and summed.
    std::vector<double> way;     // 1 or -1 where it can leave its bound; 0 if fixed or basic.
    double objective = 0;
    int updates = 0;
  };
  struct Candidate {
    int variable;
    double slope;
    double room;    // In its reduced cost.
    double repair;  // Of the violation, by its whole range.
  };

  bool IsRow(int variable) const { return variable >= num_columns(); }
  const std::vector<Entry>& RowOf(int variable) const { return rows_[variable - num_columns()]; }
  double Violation(int variable) const {
    return std::max(lower_[variable] - now_.value[variable],
                    now_.value[variable] - upper_[variable]);
  }

  void Widen(int column, double reach);
  void ApplyBoundChanges();
  void Refresh(bool invert);
  int ChooseLeaving();
  double ComputeByRow(int variable);
  void ComputePivotRow(int leaving);
  void ListCandidates(double sign, double violation);
  void NarrowCandidates(double& violation);
  void Flip(std::span<const Candidate> passed);
  int ChooseEntering(double sign, double violation);
  bool ProvesCutOff(int leaving, double sign, double violation, double cutoff);
  bool Step(int leaving, int entering, double target);
  void ComputeChange(int entering);
  void ApplyChange(double entering_move, double weight_factor, double overlap_factor);
  double BoundFromSafeDuals();

  std::vector<double> costs_;
  std::vector<std::vector<Entry>> rows_;     // Entries name columns.
  std::vector<std::vector<Entry>> columns_;  // Entries name row variables.
  std::vector<double> lower_;
  std::vector<double> upper_;
  // Of a column, the largest size that its bounds have had. Of a row, sum(|entry| column's reach).
  std::vector<double> reach_;
  int64_t entries_ = 0;
  Budget budget_;

  State now_;
  State saved_;
  bool truncated_ = false;
  std::vector<int> changed_;  // Variables with new bounds.
  std::vector<double> safe_reduced_;
  int64_t work_ = 0;
  int64_t steps_ = 0;

  // One step's scratch space.
  std::vector<Entry> sum_;
  std::vector<double> by_row_;  // The leaving variable's slope in each tight row,
  std::vector<double> slopes_;  // and in every variable.
  std::vector<Entry> moves_;    // Of variables outside the basis.
  std::vector<Lanes> pull_;     // What moves ask of each tight row.
  std::vector<Lanes> follow_;   // How each basic column follows them,
  std::vector<Lanes> change_;   // and how every variable does; zero between steps.
  std::vector<int> moved_;      // The columns that change.
  std::vector<double> by_column_;
  std::vector<Candidate> candidates_;
  std::vector<Candidate> under_;
  int last_candidates_ = 0;
};

}  // namespace sureflow::lp
