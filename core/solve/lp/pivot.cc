// One step of DualSimplex.
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/solve/lp/dense_kernels.h"
#include "core/solve/lp/dual_simplex.h"

namespace sureflow {
namespace {

constexpr double kNoise = 1e-12;
constexpr double kSmallestPivot = 1e-8;
constexpr double kDualTolerance = 1e-11;

}  // namespace

// Fills by_row_ for a basic variable, and returns its weight.
double DualSimplex::ComputeByRow(int variable) {
  const int size = basis_size();
  if (IsRow(variable)) {
    by_row_.assign(size, 0);
    for (const auto [column, value] : RowOf(variable)) {
      if (now_.position[column] < 0) continue;
      AddScaled(by_row_.data(), value, now_.inverse.row(now_.position[column]), size);
      work_ += size / 6;
    }
  } else {
    const double* row = now_.inverse.row(now_.position[variable]);
    by_row_.assign(row, row + size);
  }
  return (IsRow(variable) ? 1 : 0) + Dot(by_row_.data(), by_row_.data(), size);
}

void DualSimplex::ComputePivotRow(int leaving) {
  now_.weight[leaving] = ComputeByRow(leaving);
  slopes_.Clear();
  if (IsRow(leaving)) slopes_.AddAll(RowOf(leaving), 1);
  by_row_nonzeros_.clear();
  for (int t = 0; t < basis_size(); ++t) {
    const double slope = by_row_[t];
    if (std::abs(slope) < kNoise) {
      by_row_[t] = 0;
      continue;
    }
    by_row_nonzeros_.push_back(t);
    slopes_.Add(now_.rows[t], slope);
    slopes_.AddAll(RowOf(now_.rows[t]), -slope);
    work_ += 8 + static_cast<int64_t>(RowOf(now_.rows[t]).size());
  }
  work_ += 2 * basis_size() + 8 * static_cast<int64_t>(slopes_.touched().size());
}

// Passes over the variables whose whole range cannot repair the violation, listing them in moves_
// to be flipped. Returns -1 if that is all of them.
int DualSimplex::ChooseEntering(double sign, double violation) {
  candidates_.clear();
  moves_.clear();
  for (const int variable : slopes_.touched()) {
    const double side = 2 * now_.value[variable] > lower_[variable] + upper_[variable] ? -1 : 1;
    const double slope = side * sign * slopes_[variable];
    if (slope <= kSmallestPivot || lower_[variable] == upper_[variable] || IsBasic(variable))
      continue;
    candidates_.push_back({variable, slope, std::max(0.0, side * now_.reduced[variable])});
  }
  while (!candidates_.empty()) {
    double reach = std::numeric_limits<double>::infinity();
    for (const Candidate& candidate : candidates_) {
      if (candidate.room + kDualTolerance < reach * candidate.slope) {
        reach = (candidate.room + kDualTolerance) / candidate.slope;
      }
    }
    const auto within =
        std::partition(candidates_.begin(), candidates_.end(),
                       [&](const Candidate& c) { return c.room > reach * c.slope * (1 + 1e-14); });
    work_ += 2 * static_cast<int64_t>(candidates_.size());
    auto steepest = within;
    for (auto it = within; it != candidates_.end(); ++it) {
      violation -= it->slope * (upper_[it->variable] - lower_[it->variable]);
      if (it->slope > steepest->slope) steepest = it;
    }
    if (within == candidates_.end()) break;  // Only after a NaN.
    if (violation <= kSmallestPivot) return steepest->variable;
    for (auto it = within; it != candidates_.end(); ++it) {
      const int variable = it->variable;
      moves_.push_back({variable, lower_[variable] + upper_[variable] - 2 * now_.value[variable]});
    }
    candidates_.erase(within, candidates_.end());
  }
  return -1;
}

// Fills change_ with how every variable follows these moves of variables outside the basis.
void DualSimplex::ComputeChange(std::span<const Entry> moves) {
  change_.Clear();
  pull_.Clear();
  for (const auto [variable, move] : moves) {
    if (IsRow(variable)) {
      pull_.Add(now_.position[variable], move);
      continue;
    }
    change_.Add(variable, move);
    for (const auto [row, value] : columns_[variable]) {
      change_.Add(row, value * move);
      if (now_.position[row] >= 0) pull_.Add(now_.position[row], -value * move);
    }
    work_ += 3 * static_cast<int64_t>(columns_[variable].size());
  }
  const int size = basis_size();
  for (int p = 0; p < size && !pull_.touched().empty(); ++p) {
    const double move = now_.inverse.RowTimes(p, pull_.first(size), pull_.touched());
    if (std::abs(move) < kNoise) continue;
    const int column = now_.columns[p];
    change_.Add(column, move);
    change_.AddAll(columns_[column], move);
    work_ += 8 + static_cast<int64_t>(columns_[column].size());
  }
  work_ += size * (2 + std::min<int64_t>(std::ssize(pull_.touched()), size / 6));
}

void DualSimplex::ApplyChange(double factor) {
  for (const int variable : change_.touched()) {
    const double move = factor * change_[variable];
    now_.value[variable] += move;
    if (!IsRow(variable)) now_.objective += costs_[variable] * move;
    Watch(variable);
  }
  work_ += 5 * static_cast<int64_t>(change_.touched().size());
}

bool DualSimplex::Step(int leaving, int entering, double target) {
  if (!moves_.empty()) {
    ComputeChange(moves_);
    ApplyChange(1);
  }
  const Entry unit_move{entering, 1};
  ComputeChange({&unit_move, 1});
  const double pivot = slopes_[entering];
  if (now_.updates > 0 && !(std::abs(change_[leaving] - pivot) <= 1e-7 * std::abs(pivot))) {
    return false;
  }

  const bool at_upper = 2 * now_.value[entering] > lower_[entering] + upper_[entering];
  const bool wrong_sign = (now_.reduced[entering] > 0) == at_upper;
  const double dual_step = wrong_sign ? 0 : now_.reduced[entering] / pivot;
  for (const int variable : slopes_.touched()) {
    if (!IsBasic(variable)) now_.reduced[variable] -= dual_step * slopes_[variable];
  }
  now_.reduced[entering] = 0;
  now_.reduced[leaving] = dual_step;

  UpdateWeights(leaving, entering, pivot);
  ApplyChange((target - now_.value[leaving]) / pivot);
  now_.value[leaving] = target;
  UpdateInverse(leaving, entering, pivot);
  ++now_.updates;
  ++steps_;
  return true;
}

// Source: Forrest and Goldfarb, Mathematical Programming 57 (1992), 341-374.
void DualSimplex::UpdateWeights(int leaving, int entering, double pivot) {
  for (const int variable : change_.touched()) overlap_[variable] = 0;
  const int size = basis_size();
  for (int p = 0; p < size; ++p) {
    const double overlap = now_.inverse.RowTimes(p, by_row_, by_row_nonzeros_);
    if (std::abs(overlap) < kNoise) continue;
    const int column = now_.columns[p];
    overlap_[column] = overlap;
    for (const auto [row, value] : columns_[column]) overlap_[row] += value * overlap;
    work_ += 8 + std::ssize(columns_[column]) / 2;
  }
  work_ += size * (2 + std::min<int64_t>(std::ssize(by_row_nonzeros_), size / 6));
  const double leaving_weight = now_.weight[leaving];
  for (const int variable : change_.touched()) {
    const double ratio = change_[variable] / pivot;
    const double weight =
        now_.weight[variable] + ratio * (ratio * leaving_weight - 2 * overlap_[variable]);
    now_.weight[variable] = std::max(weight, IsRow(variable) ? 1 : 1e-4);
  }
  now_.weight[entering] = leaving_weight / (pivot * pivot);
}

// The inverse gives the basic columns in terms of the tight rows. The entering variable is written
// in terms of the leaving one, and substituted.
void DualSimplex::UpdateInverse(int leaving, int entering, double pivot) {
  DenseInverse& inverse = now_.inverse;
  const int size = basis_size();
  const int p_new = IsRow(leaving) ? size : now_.position[leaving];
  const int t_new = IsRow(entering) ? now_.position[entering] : size;
  if (IsRow(leaving) && !IsRow(entering)) {
    inverse.Grow();
    now_.columns.push_back(-1);
    now_.rows.push_back(-1);
  }
  for (int p = 0; p < size; ++p) {
    const double factor = change_[now_.columns[p]] / pivot;
    if (factor != 0) {
      inverse.AddToRow(p, -factor, by_row_, by_row_nonzeros_);
      work_ += std::min<int64_t>(static_cast<int64_t>(by_row_nonzeros_.size()), size / 5);
    }
    if (IsRow(leaving)) inverse.row(p)[t_new] = factor;
  }
  now_.position[leaving] = now_.position[entering] = -1;
  if (!IsRow(entering)) {
    for (int t = 0; t < size; ++t) inverse.row(p_new)[t] = -by_row_[t] / pivot;
    if (IsRow(leaving)) inverse.row(p_new)[t_new] = 1 / pivot;
    now_.columns[p_new] = entering;
    now_.position[entering] = p_new;
  }
  if (IsRow(leaving)) {
    now_.rows[t_new] = leaving;
    now_.position[leaving] = t_new;
  } else if (IsRow(entering)) {
    inverse.Shrink(p_new, t_new);
    const auto fill_gap = [&](std::vector<int>& variables, int gap) {
      variables[gap] = variables.back();
      variables.pop_back();
      if (gap < variables.size()) now_.position[variables[gap]] = gap;
    };
    fill_gap(now_.columns, p_new);
    fill_gap(now_.rows, t_new);
  }
  work_ += 200 + 4 * size;
}

}  // namespace sureflow
