// The equations of DC power flow on a grid's closed branches, factored once.
//
// The unknowns are the buses' angles and the flows on ties. Ties in a loop share their flow as if
// they had equal reactances. Each island is earthed at one bus, which takes whatever the
// injections leave over.
//
// Method: sparse LU in a fill-reducing order, with pivoting, since negative reactances and ties
// make
//         the matrix indefinite. KLU finds the factors; the solves are our own, and safe to share
//         between threads.
// Source: Davis and Palamadai Natarajan, ACM Transactions on Mathematical Software 37(3), 2010.
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/dc/grid.h"
#include "core/dc/topology.h"

namespace sureflow::internal {

class DcFactors {
 public:
  // A triangle without its diagonal, line by line.
  struct Triangle {
    std::vector<int> first;
    std::vector<int> index;
    std::vector<double> value;
  };
  // A branch carries gain * (x[plus] - x[minus]) of a solution x, less its phase shift's part.
  // x[size()] is 0.
  struct Probe {
    int plus = 0;
    int minus = 0;
    double gain = 0;
  };

  // `grid` must outlive the result. `like`, of the same grid, lends its order of elimination.
  // Fails with FAILED_PRECONDITION if the equations have no single solution, as when parallel
  // reactances cancel: Explain turns that into a message for the user. Fails with
  // RESOURCE_EXHAUSTED if the factors would not fit the budget's memory or time.
  static absl::StatusOr<DcFactors> Create(const DcGrid& grid, const Budget& budget,
                                          const OpenBranches& open = {},
                                          const DcFactors* like = nullptr);
  static absl::Status Explain(const absl::Status& status, const Network& network);

  // Each branch's flow for the buses' injections, phase shifts included.
  void Flows(std::span<const double> injection, std::vector<double>& flows) const;
  // How each branch's flow follows a change of the injections.
  void Response(std::span<const double> injection, std::vector<double>& flows) const;
  // How one branch's flow follows an injection at each bus that is taken out at its island's earth.
  void Sensitivities(int branch, std::vector<double>& by_bus) const;
  // The sum of Sensitivities over all branches, each times its weight.
  void Sensitivities(std::span<const double> weights, std::vector<double>& by_bus) const;
  // How each branch's flow follows a phase shift of 1 on `branch`, which is in no loop of ties.
  // Entry l for branch k equals entry k for branch l. The loss of a branch that is no bridge acts
  // like the shift that brings its flow to 0.
  void ShiftResponse(int branch, std::vector<double>& flows) const;
  bool InLoopOfTies(int branch) const { return in_loop_[branch]; }

  // For the kernels, which solve many systems at once.
  const DcGrid& grid() const { return *grid_; }
  int size() const { return static_cast<int>(inverse_pivot_.size()); }
  const Triangle& lower() const { return lower_; }  // By columns.
  const Triangle& upper() const { return upper_; }  // By rows.
  const std::vector<double>& inverse_pivot() const { return inverse_pivot_; }
  int row_of_bus(int bus) const { return row_[bus]; }
  const Probe& probe(int branch) const { return probes_[branch]; }
  // Calls add(row, amount) for the right-hand side of a phase shift on a closed branch.
  template <typename Add>
  void AddShift(int branch, double shift, Add add) const {
    const DcGrid::Branch& line = grid_->branches[branch];
    if (line.reactance == 0) {
      add(row_[unknown_of_tie_[branch]], shift);
    } else {
      add(row_[line.from], shift / line.reactance);
      add(row_[line.to], -shift / line.reactance);
    }
  }
  // What a phase shift of 1 adds to its own branch's flow, beside what the probe reads.
  double OwnShift(int branch) const {
    return grid_->branches[branch].reactance == 0 ? 0 : -probes_[branch].gain;
  }

 private:
  class Builder;
  DcFactors() = default;

  std::vector<double> RightHandSide(std::span<const double> injection) const;
  void SolveForBuses(std::vector<double>& x, std::vector<double>& by_bus) const;
  void SolveForFlows(std::vector<double>& x, std::vector<double>& flows) const;

  const DcGrid* grid_ = nullptr;
  Triangle lower_;
  Triangle upper_;
  std::vector<double> inverse_pivot_;
  std::vector<int> row_;    // Of each equation: the buses' balances, then the ties' laws.
  std::vector<int> order_;  // The unknowns, as they are eliminated.
  std::vector<int> unknown_of_tie_;
  std::vector<Probe> probes_;
  std::vector<bool> in_loop_;
  std::vector<int> shifters_;  // The closed branches whose shift enters the equations.
};

}  // namespace sureflow::internal
