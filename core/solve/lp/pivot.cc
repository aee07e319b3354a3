// One step of DualSimplex.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/solve/lp/dual_simplex.h"

namespace sureflow::lp {
namespace {

constexpr double kNoise = 1e-12;
constexpr double kSmallestPivot = 1e-8;
constexpr double kDualTolerance = 1e-11;

}  // namespace

// Fills by_row_ for a basic variable, and returns its weight.
double DualSimplex::ComputeByRow(int variable) {
  if (IsRow(variable)) {
    sum_.resize(RowOf(variable).size());
    size_t count = 0;
    for (const auto [column, value] : RowOf(variable)) {
      sum_[count] = {now_.basis.position(column), value};
      count += sum_[count].index >= 0 ? 1 : 0;
    }
    sum_.resize(count);
    work_ += std::ssize(RowOf(variable));
  } else {
    sum_.assign(1, {now_.basis.position(variable), 1});
  }
  now_.basis.RowSlopes(sum_, by_row_, work_);
  double weight = IsRow(variable) ? 1 : 0;
  for (double& slope : by_row_) {
    weight += slope * slope;
    slope = std::abs(slope) < kNoise ? 0 : slope;
  }
  work_ += basis_size();
  return weight;
}

void DualSimplex::ComputePivotRow(int leaving) {
  now_.weight[leaving] = ComputeByRow(leaving);
  slopes_.assign(num_variables(), 0);
  sum_.resize(basis_size() + 1);
  size_t count = 0;
  for (int t = 0; t < basis_size(); ++t) {
    const int row = now_.basis.rows()[t];
    slopes_[row] = by_row_[t];
    sum_[count] = {row - num_columns(), -by_row_[t]};
    count += by_row_[t] != 0 ? 1 : 0;
  }
  if (IsRow(leaving)) sum_[count++] = {leaving - num_columns(), 1};
  sum_.resize(count);
  internal::ScatterLists(rows_.data(), sum_, slopes_.data());
  work_ += std::ssize(sum_) * (8 + entries_ / (4 * std::ssize(rows_) + 1));
}

// Lists the variables that can move to repair the violation, but for those beyond one that can do
// so alone.
void DualSimplex::ListCandidates(double sign, double violation) {
  // Where most are listed, as in a dispatch, skipping from one to the next does not pay.
  const bool crowded = 8 * last_candidates_ > num_variables();
  candidates_.resize(crowded ? num_variables() : 0);
  size_t count = 0;
  double limit = 1e30;
  for (int variable = 0; variable < num_variables(); ++variable) {
    if (!crowded) {
      variable = NextToBlock(variable, num_variables(), now_.way.data(), slopes_.data(),
                             now_.reduced.data(), sign, kSmallestPivot, limit);
      if (variable == num_variables()) break;
      candidates_.emplace_back();
    }
    const double slope = sign * now_.way[variable] * slopes_[variable];
    const double signed_room = now_.way[variable] * now_.reduced[variable];
    const double room = (signed_room + std::abs(signed_room)) / 2;
    const double repair = slope * (upper_[variable] - lower_[variable]);
    candidates_[count] = {variable, slope, room, repair};
    const bool blocks = !crowded || room < limit * (slope - kSmallestPivot);
    count += blocks ? 1 : 0;
    if (repair >= violation && blocks) {
      limit = std::min(limit, (room + kDualTolerance) / (slope - kSmallestPivot));
    }
  }
  candidates_.resize(count);
  last_candidates_ = static_cast<int>(count);
  work_ += num_variables() / 4 + 15 * std::ssize(candidates_);
}

void DualSimplex::Flip(std::span<const Candidate> passed) {
  for (const Candidate& candidate : passed) {
    const int variable = candidate.variable;
    moves_.push_back({variable, lower_[variable] + upper_[variable] - 2 * now_.value[variable]});
  }
}

// Narrows many candidates down as a search for a median does. Those under a trial ratio are flipped
// if all of them cannot repair the violation; if they can, those clearly over it are dropped.
void DualSimplex::NarrowCandidates(double& violation) {
  constexpr size_t kFew = 24;
  while (candidates_.size() > kFew) {
    const size_t size = candidates_.size();
    std::array<double, 5> samples;
    for (size_t i = 0; i < samples.size(); ++i) {
      const Candidate& sample = candidates_[(2 * i + 1) * size / (2 * samples.size())];
      samples[i] = sample.room / sample.slope;
    }
    const double trial = std::ranges::min(samples);
    under_.resize(size);
    size_t under = 0;
    double repair = 0;
    double least_slope = HUGE_VAL;
    for (const Candidate& candidate : candidates_) {
      under_[under] = candidate;
      under += candidate.room <= trial * candidate.slope ? 1 : 0;
    }
    for (const Candidate& candidate : std::span(under_).first(under)) {
      repair += candidate.repair;
      least_slope = std::min(least_slope, candidate.slope);
    }
    const bool enough = violation - repair <= kSmallestPivot;
    const double reach = enough ? trial + kDualTolerance / least_slope : trial;
    if (!enough) {
      violation -= repair;
      Flip(std::span(under_).first(under));
    }
    size_t kept = 0;
    for (const Candidate candidate : candidates_) {
      candidates_[kept] = candidate;
      kept += (candidate.room <= reach * candidate.slope) == enough ? 1 : 0;
    }
    candidates_.resize(kept);
    work_ += static_cast<int64_t>(size);
    if (kept == size) return;  // They tie.
  }
}

// Passes over the variables whose whole range cannot repair the violation, listing them in moves_
// to be flipped. Returns -1 if that is all of them.
int DualSimplex::ChooseEntering(double sign, double violation) {
  moves_.clear();
  ListCandidates(sign, violation);
  NarrowCandidates(violation);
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
      violation -= it->repair;
      if (it->slope > steepest->slope) steepest = it;
    }
    if (within == candidates_.end()) break;  // Only after a NaN.
    if (violation <= kSmallestPivot) return steepest->variable;
    Flip({within, candidates_.end()});
    candidates_.erase(within, candidates_.end());
  }
  return -1;
}

// Fills change_ with how every variable follows moves_. With an entering variable, also with how
// they follow its rise by 1, and with each one's slopes in the rows times by_row_.
void DualSimplex::ComputeChange(int entering) {
  const Basis& basis = now_.basis;
  const int size = basis_size();
  pull_.assign(size, {});
  moved_.clear();
  const auto move = [&](int variable, Lane lane, double amount) {
    (IsRow(variable) ? pull_[basis.position(variable)] : change_[variable]).lane[lane] = amount;
    if (!IsRow(variable)) moved_.push_back(variable);
  };
  for (const auto [variable, amount] : moves_) move(variable, kFlips, amount);
  if (entering >= 0) move(entering, kEntering, 1);
  internal::ScatterLists(columns_.data(), moved_, change_.data());
  for (int t = 0; t < size; ++t) {
    for (const Lane lane : {kEntering, kFlips}) {
      pull_[t].lane[lane] -= change_[basis.rows()[t]].lane[lane];
    }
    if (entering >= 0) pull_[t].lane[kOverlap] = by_row_[t];
  }
  now_.basis.ColumnMoves(pull_, follow_, work_);
  const size_t first = moved_.size();
  size_t count = first;
  moved_.resize(first + size);
  for (int p = 0; p < size; ++p) {
    const double* lane = follow_[p].lane;
    const int column = moved_[count] = basis.columns()[p];
    // Only the weights of variables that follow the entering one change, but a row's overlap is
    // a sum over all of its columns.
    const bool moves =
        std::abs(lane[kEntering]) + std::abs(lane[kFlips]) + std::abs(lane[kOverlap]) >= kNoise;
    for (const Lane k : {kEntering, kFlips, kOverlap}) change_[column].lane[k] = lane[k];
    count += moves ? 1 : 0;
  }
  internal::ScatterLists(columns_.data(), std::span(moved_).subspan(first, count - first),
                         change_.data());
  std::ranges::copy(basis.columns(), moved_.begin() + static_cast<ptrdiff_t>(first));
  work_ +=
      3 * int64_t{size} + static_cast<int64_t>(count) * (12 + entries_ / (2 * num_columns() + 1));
}

// Moves the values by change_, which it clears, and brings the steepest-edge weights up to date.
// Source: Forrest and Goldfarb, Mathematical Programming 57 (1992), 341-374.
void DualSimplex::ApplyChange(double entering_move, double weight_factor, double overlap_factor) {
  double objective = 0;
  for (const int column : moved_) {
    const double* lane = change_[column].lane;
    const double move = entering_move * lane[kEntering] + lane[kFlips];
    const double gain = weight_factor * lane[kEntering] + overlap_factor * lane[kOverlap];
    now_.value[column] += move;
    now_.weight[column] = std::max(now_.weight[column] + lane[kEntering] * gain, 1e-4);
    change_[column] = {};
    objective += costs_[column] * move;
  }
  now_.objective += objective;
  internal::ApplyLanes(change_.data() + num_columns(), rows_.size(), entering_move, weight_factor,
                       overlap_factor, now_.value.data() + num_columns(),
                       now_.weight.data() + num_columns());
  work_ += std::ssize(moved_) + std::ssize(rows_);
}

bool DualSimplex::Step(int leaving, int entering, double target) {
  ComputeChange(entering);
  const double pivot = slopes_[entering];
  const Lanes followed = change_[leaving];
  if (now_.updates > 0 && !(std::abs(followed.lane[kEntering] - pivot) <= 1e-7 * std::abs(pivot))) {
    std::ranges::fill(change_, Lanes());
    return false;
  }

  const bool wrong_sign = now_.way[entering] * now_.reduced[entering] < 0;
  const double dual_step = wrong_sign ? 0 : now_.reduced[entering] / pivot;
  AddScaled(now_.reduced.data(), -dual_step, slopes_.data(), slopes_.size());
  now_.reduced[entering] = 0;
  now_.reduced[leaving] = dual_step;

  const double entering_weight = now_.weight[leaving] / (pivot * pivot);
  const double missing = target - now_.value[leaving] - followed.lane[kFlips];
  ApplyChange(missing / pivot, entering_weight, -2 / pivot);
  now_.weight[entering] = entering_weight;
  now_.value[leaving] = target;
  for (const Entry& flip : moves_) now_.way[flip.index] *= -1;
  now_.way[entering] = 0;
  now_.way[leaving] = lower_[leaving] == upper_[leaving] ? 0 : target == lower_[leaving] ? 1 : -1;

  by_column_.resize(basis_size());
  const double scale = 1 / pivot;
  for (size_t p = 0; p < by_column_.size(); ++p) {
    const double rate = follow_[p].lane[kEntering];
    by_column_[p] = std::abs(rate) < kNoise ? 0 : rate * scale;
  }
  now_.basis.Exchange(leaving, entering, pivot, by_row_, by_column_, work_);
  work_ += 150 + 2 * int64_t{basis_size()} + num_variables() / 8;
  ++now_.updates;
  ++steps_;
  return true;
}

}  // namespace sureflow::lp
