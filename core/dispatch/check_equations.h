// The checker's own statement of DC power flow, in the buses' angles and the ties' flows. One bus
// of each island has its balance replaced by an angle of 0.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/dc/grid.h"

namespace sureflow::internal {

class CheckEquations {
 public:
  static constexpr int kWidth = 8;  // Right-hand sides that are solved together.
  struct alignas(64) Row : std::array<double, kWidth> {};

  explicit CheckEquations(const DcGrid& grid);

  bool factored() const { return factored_; }
  int island(int bus) const { return island_[bus]; }
  double gain(int branch) const { return readings_[branch].gain; }

  void Clear();
  void Inject(int column, int bus, double power);
  void Shift(int column, int branch, double shift);
  void Solve();

  // `shift` is the branch's own.
  double Flow(int column, int branch, double shift = 0) const;
  // The branches for which |flow + scale * its flow in a column| is above the floor in any column.
  std::vector<int> Beyond(std::span<const double> flows, std::span<const double> floors,
                          const Row& scales) const;

 private:
  struct Reading {
    int first;
    int second;  // The last row, which stays 0, for a tie.
    double gain;
  };
  // x[target] += factor * x[source]; or where they are the same, x[target] *= factor.
  struct Step {
    int target;
    int source;
    double factor;
  };
  using Columns = std::vector<std::vector<std::pair<int, double>>>;

  Columns State();
  void Factor(const Columns& columns);

  const DcGrid& grid_;
  int size_ = 0;
  bool factored_ = false;
  std::vector<int> tie_;  // Each tie's unknown.
  std::vector<int> island_;
  std::vector<int> row_of_;
  std::vector<Reading> readings_;
  std::vector<Step> steps_;
  std::vector<Row> x_;
};

}  // namespace sureflow::internal
