// DcFactors' solves for one right-hand side.
#include "core/dc/factors.h"

namespace sureflow::internal {
namespace {

// x[index] -= value * x[line], over the entries of one line.
inline void ScatterLine(const DcFactors::Triangle& triangle, int line, std::vector<double>& x) {
  const double amount = x[line];
  if (amount == 0) return;
  for (int i = triangle.first[line]; i < triangle.first[line + 1]; ++i) {
    x[triangle.index[i]] -= triangle.value[i] * amount;
  }
}

// x[line] less the sum of value * x[index].
inline double GatherLine(const DcFactors::Triangle& triangle, int line,
                         const std::vector<double>& x) {
  double rest = x[line];
  for (int i = triangle.first[line]; i < triangle.first[line + 1]; ++i) {
    rest -= triangle.value[i] * x[triangle.index[i]];
  }
  return rest;
}

}  // namespace

std::vector<double> DcFactors::RightHandSide(std::span<const double> injection) const {
  std::vector<double> x(size() + 1, 0);
  for (size_t bus = 0; bus < injection.size(); ++bus) x[row_[bus]] = injection[bus];
  return x;
}

void DcFactors::SolveForFlows(std::vector<double>& x, std::vector<double>& flows) const {
  for (int j = 0; j < size(); ++j) ScatterLine(lower_, j, x);
  for (int j = size() - 1; j >= 0; --j) x[j] = GatherLine(upper_, j, x) * inverse_pivot_[j];
  flows.resize(probes_.size());
  for (size_t b = 0; b < probes_.size(); ++b) {
    flows[b] = probes_[b].gain * (x[probes_[b].plus] - x[probes_[b].minus]);
  }
}

void DcFactors::Flows(std::span<const double> injection, std::vector<double>& flows) const {
  std::vector<double> x = RightHandSide(injection);
  for (const int b : shifters_) {
    AddShift(b, grid_->branches[b].shift, [&](int row, double amount) { x[row] += amount; });
  }
  SolveForFlows(x, flows);
  for (const int b : shifters_) flows[b] += grid_->branches[b].shift * OwnShift(b);
}

void DcFactors::Response(std::span<const double> injection, std::vector<double>& flows) const {
  std::vector<double> x = RightHandSide(injection);
  SolveForFlows(x, flows);
}

void DcFactors::ShiftResponse(int branch, std::vector<double>& flows) const {
  std::vector<double> x = RightHandSide({});
  AddShift(branch, 1, [&](int row, double amount) { x[row] += amount; });
  SolveForFlows(x, flows);
  flows[branch] += OwnShift(branch);
}

void DcFactors::Sensitivities(int branch, std::vector<double>& by_bus) const {
  std::vector<double> x = RightHandSide({});
  x[probes_[branch].plus] += probes_[branch].gain;
  x[probes_[branch].minus] -= probes_[branch].gain;
  SolveForBuses(x, by_bus);
}

void DcFactors::Sensitivities(std::span<const double> weights, std::vector<double>& by_bus) const {
  std::vector<double> x = RightHandSide({});
  for (size_t b = 0; b < probes_.size(); ++b) {
    x[probes_[b].plus] += weights[b] * probes_[b].gain;
    x[probes_[b].minus] -= weights[b] * probes_[b].gain;
  }
  SolveForBuses(x, by_bus);
}

// The same system, transposed.
void DcFactors::SolveForBuses(std::vector<double>& x, std::vector<double>& by_bus) const {
  for (int j = 0; j < size(); ++j) {
    x[j] *= inverse_pivot_[j];
    ScatterLine(upper_, j, x);
  }
  for (int j = size() - 1; j >= 0; --j) x[j] = GatherLine(lower_, j, x);
  by_bus.resize(grid_->num_buses());
  for (int bus = 0; bus < grid_->num_buses(); ++bus) by_bus[bus] = x[row_[bus]];
}

}  // namespace sureflow::internal
