// The problem's rows and bounds, the main loop, and the safe bound. One step is in pivot.cc.
#include "core/solve/lp/dual_simplex.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace sureflow::lp {
namespace {

// Lower: more factoring before trials. Higher: slower trials.
constexpr double kStalestSaved = 0.23;
constexpr double kClearlyNonzero = 1e-10;  // For a reduced cost.
// A Stand holds the leading bits of a float weight, counted from those of 2^-13.
constexpr int kDroppedBits = 21;
constexpr int kLeastWeightCode = 456;

}  // namespace

DualSimplex::DualSimplex(std::vector<double> costs, const Budget& budget)
    : costs_(std::move(costs)),
      columns_(costs_.size()),
      lower_(costs_.size(), 0),
      upper_(costs_.size(), 1),
      reach_(upper_),
      budget_(budget),
      now_{Basis(num_columns(), num_columns()), lower_, costs_, upper_, upper_} {
  for (int column = 0; column < num_columns(); ++column) {
    if (costs_[column] < 0) changed_.push_back(column);  // It starts at its upper bound.
  }
}

void DualSimplex::Widen(int column, double reach) {
  for (const auto [row, value] : columns_[column]) {
    reach_[row] += std::abs(value) * (reach - reach_[column]);
  }
  reach_[column] = reach;
}

// An entry is held by its row, its column and its cut, and perhaps by the factors.
bool DualSimplex::full() const {
  constexpr size_t kBytesPerEntry = 128;
  constexpr size_t kBytesPerVariable = 256;
  return entries_ * kBytesPerEntry + num_variables() * kBytesPerVariable >
         budget_.memory_bytes() / 2;
}

int DualSimplex::AddRow(std::vector<Entry> entries, double lower, double upper) {
  const int variable = num_variables();
  double activity = 0;
  double reach = 0;
  for (const auto [column, value] : entries) {
    reach += std::abs(value) * reach_[column];
    activity += value * now_.value[column];
    columns_[column].push_back({variable, value});
  }
  entries_ += std::ssize(entries);
  work_ += 50 + 6 * std::ssize(entries);
  rows_.push_back(std::move(entries));
  lower_.push_back(lower);
  upper_.push_back(upper);
  reach_.push_back(reach);
  now_.value.push_back(activity);
  now_.reduced.push_back(0);
  now_.weight.push_back(truncated_ ? 1 : ComputeByRow(variable));
  now_.way.push_back(0);
  now_.basis.AddSlackRow();
  return variable;
}

void DualSimplex::RemoveRows(const std::vector<bool>& marked) {
  const auto compact = [&](auto& items, int first_variable) {
    size_t kept = 0;
    for (size_t i = 0; i < items.size(); ++i) {
      if (!marked[first_variable + i]) std::swap(items[kept++], items[i]);
    }
    items.resize(kept);
  };
  std::vector<int> renamed(num_variables());
  for (int variable = 0, next = 0; variable < num_variables(); ++variable) {
    assert(!marked[variable] || (IsRow(variable) && !IsTight(variable)));
    renamed[variable] = marked[variable] ? -1 : next++;
  }
  now_.basis.Renumber(renamed);
  for (int& variable : changed_) variable = renamed[variable];
  std::erase(changed_, -1);
  for (std::vector<Entry>& column : columns_) {
    size_t kept = 0;
    for (const Entry entry : column) {
      column[kept] = {renamed[entry.index], entry.value};
      kept += column[kept].index >= 0 ? 1 : 0;
    }
    work_ += 4 + static_cast<int64_t>(column.size());
    entries_ -= static_cast<int64_t>(column.size() - kept);
    column.resize(kept);
  }
  compact(rows_, num_columns());
  for (auto* items :
       {&lower_, &upper_, &reach_, &now_.value, &now_.reduced, &now_.weight, &now_.way}) {
    compact(*items, 0);
  }
}

// Factors that are nearly due would otherwise be made again in every trial.
void DualSimplex::Save() {
  if (now_.basis.staleness() > kStalestSaved) now_.basis.Factor(rows_, false, budget_, work_);
  saved_ = now_;
}

void DualSimplex::Restore() {
  now_ = saved_;
  work_ += num_variables() + std::min<int64_t>(DenseInverse::StepWork(basis_size()), 20'000);
}

int DualSimplex::ChooseLeaving() {
  int best = -1;
  double best_score = 0;
  const auto consider = [&](int variable) {
    const double violation = Violation(variable);
    const double square = violation * std::abs(violation);
    if (square <= best_score * now_.weight[variable] + kFeasible * kFeasible ||
        !now_.basis.IsBasic(variable))
      return;
    best = variable;
    best_score = square / now_.weight[variable];
  };
  for (const int column : now_.basis.columns()) consider(column);
  for (int row = num_columns();; ++row) {
    row = NextViolated(row, num_variables(), now_.value.data(), lower_.data(), upper_.data(),
                       now_.weight.data(), kFeasible, best_score);
    if (row == num_variables()) break;
    consider(row);
  }
  work_ += basis_size() + std::ssize(rows_) / 4;
  return best;
}

// Puts each changed variable outside the basis on the bound that its reduced cost favours.
void DualSimplex::ApplyBoundChanges() {
  moves_.clear();
  if (!std::ranges::is_sorted(changed_)) std::ranges::sort(changed_);
  changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
  for (const int variable : changed_) {
    if (now_.basis.IsBasic(variable)) continue;
    const double reduced = now_.reduced[variable];
    const double value = now_.value[variable];
    const bool up = std::abs(reduced) > kClearlyNonzero
                        ? reduced < 0
                        : upper_[variable] - value < value - lower_[variable];
    const double move = (up ? upper_[variable] : lower_[variable]) - value;
    now_.way[variable] = lower_[variable] == upper_[variable] ? 0 : up ? -1 : 1;
    if (move != 0) moves_.push_back({variable, move});
  }
  work_ += 10 * static_cast<int64_t>(changed_.size());
  changed_.clear();
  if (moves_.empty()) return;
  ComputeChange(-1);
  ApplyChange(0, 0, 0);
}

// Sheds the rounding errors that steps have gathered in the values and the reduced costs.
void DualSimplex::Refresh(bool invert) {
  if (invert) {
    now_.basis.FactorRegularPart(rows_, budget_, work_);
    now_.updates = 0;
    for (int variable = 0; variable < num_variables(); ++variable) {
      if (now_.basis.IsBasic(variable)) now_.way[variable] = 0;
    }
  }
  const std::vector<int>& tight_rows = now_.basis.rows();
  sum_.clear();
  for (int p = 0; p < basis_size(); ++p) sum_.push_back({p, costs_[now_.basis.columns()[p]]});
  now_.basis.RowSlopes(sum_, by_row_, work_);
  std::ranges::fill(now_.reduced, 0);
  for (int t = 0; t < basis_size(); ++t) now_.reduced[tight_rows[t]] = by_row_[t];
  SafeBound();
  now_.objective = 0;
  for (int column = 0; column < num_columns(); ++column) {
    if (now_.basis.IsBasic(column)) {
      now_.value[column] = 0;
    } else {
      now_.reduced[column] = safe_reduced_[column];
    }
    now_.objective += costs_[column] * now_.value[column];
  }
  // With the basic columns at zero, moving the tight rows to their bounds gives them their values.
  moves_.clear();
  for (const int row : tight_rows) moves_.push_back({row, now_.value[row]});
  std::fill(now_.value.begin() + num_columns(), now_.value.end(), 0);
  for (int column = 0; column < num_columns(); ++column) {
    if (now_.value[column] != 0) Scatter(columns_[column], now_.value[column], now_.value.data());
  }
  for (Entry& move : moves_) move.value -= now_.value[move.index];
  ComputeChange(-1);
  ApplyChange(0, 0, 0);
  changed_.resize(num_variables());
  std::iota(changed_.begin(), changed_.end(), 0);
  ApplyBoundChanges();
}

double DualSimplex::Drift() const {
  double drift = 0;
  for (const int row : now_.basis.rows()) {
    double activity = 0;
    Gather(RowOf(row), now_.value.data(), activity);
    drift = std::max(drift, std::abs(activity - now_.value[row]));
  }
  return drift;
}

void DualSimplex::StartFrom(std::span<const int> columns, std::span<const int> rows) {
  assert(basis_size() == 0);
  change_.resize(num_variables());
  for (const int column : columns) now_.basis.Adopt(column);
  for (const int row : rows) now_.basis.Adopt(row);
  Refresh(true);
}

// A weight is kept as its logarithm, to within a tenth.
DualSimplex::Stand DualSimplex::StandOf(int variable) const {
  if (!now_.basis.IsBasic(variable)) {
    return now_.value[variable] > (lower_[variable] + upper_[variable]) / 2 ? kOnUpper : kOnLower;
  }
  const int bits = std::bit_cast<int32_t>(static_cast<float>(now_.weight[variable]));
  return static_cast<Stand>(std::clamp((bits >> kDroppedBits) - kLeastWeightCode, 0, 253) +
                            kInBasis);
}

void DualSimplex::Truncate(int first) {
  for (std::vector<Entry>& column : columns_) {
    for (; !column.empty() && column.back().index >= first; --entries_) column.pop_back();
  }
  rows_.resize(first - num_columns());
  for (auto* items :
       {&lower_, &upper_, &reach_, &now_.value, &now_.reduced, &now_.weight, &now_.way}) {
    items->resize(first);
  }
  now_.basis.Clear(first);
  truncated_ = true;
  work_ += 4 * int64_t{num_variables()};
}

void DualSimplex::Resume(std::span<const Stand> stands) {
  assert(stands.size() == num_variables());
  now_.basis.Clear(num_variables());
  for (int variable = 0; variable < num_variables(); ++variable) {
    const Stand stand = stands[variable];
    if ((stand >= kInBasis) != IsRow(variable)) now_.basis.Adopt(variable);
    now_.value[variable] = stand == kOnUpper ? upper_[variable] : lower_[variable];
    const int code = 2 * (stand - kInBasis + kLeastWeightCode) + 1;
    now_.weight[variable] = stand > kInBasis ? std::bit_cast<float>(code << (kDroppedBits - 1)) : 1;
  }
  truncated_ = false;
  changed_.clear();
  change_.resize(num_variables());
  Refresh(true);
}

DualSimplex::Outcome DualSimplex::Solve(double cutoff, int most_steps) {
  assert(!truncated_);
  change_.resize(num_variables());
  ApplyBoundChanges();
  BudgetPoll poll(budget_, basis_size() > 200 || num_columns() > 10'000 ? 2 : 16);
  constexpr int kMostRepairs = 4;
  int repairs = 0;
  for (int step = 0; repairs <= kMostRepairs; ++step) {
    if (now_.objective >= cutoff) {
      const double bound = SafeBound();
      if (bound >= cutoff) return Outcome::kCutOff;
      if (now_.objective - bound > 1e-7 * (1 + std::abs(cutoff))) {
        Refresh(++repairs > 1);
        continue;
      }
    }
    const int leaving = ChooseLeaving();
    if (leaving < 0) return Outcome::kOptimal;
    if (step >= most_steps || poll.Expired()) break;
    if (now_.updates > 1000 + 4 * basis_size()) {
      Refresh(true);
      continue;
    }
    if (now_.basis.staleness() >= 1) now_.basis.Factor(rows_, false, budget_, work_);
    const double sign = now_.value[leaving] < lower_[leaving] ? 1 : -1;
    const double violation = Violation(leaving);
    ComputePivotRow(leaving);
    const int entering = ChooseEntering(sign, violation);
    if (entering < 0 && ProvesCutOff(leaving, sign, violation, cutoff)) return Outcome::kCutOff;
    if (entering < 0 || !Step(leaving, entering, sign > 0 ? lower_[leaving] : upper_[leaving])) {
      ++repairs;
      Refresh(true);
    }
  }
  return Outcome::kStopped;
}

double DualSimplex::SafeBound() {
  safe_reduced_.assign(num_variables(), 0);
  for (const int row : now_.basis.rows()) safe_reduced_[row] = now_.reduced[row];
  return BoundFromSafeDuals();
}

// Nothing can enter, so the duals may go any distance along the pivot row. Go past the cutoff.
bool DualSimplex::ProvesCutOff(int leaving, double sign, double violation, double cutoff) {
  for (const auto [variable, move] : moves_) violation -= sign * slopes_[variable] * move;
  const double climb = 1 + std::abs(cutoff) - std::min(now_.objective, 0.0);
  const double distance = sign * 4 * climb / std::max(violation, kFeasible);
  safe_reduced_.assign(num_variables(), 0);
  for (int t = 0; t < basis_size(); ++t) {
    const int row = now_.basis.rows()[t];
    safe_reduced_[row] = now_.reduced[row] - distance * by_row_[t];
  }
  if (IsRow(leaving)) safe_reduced_[leaving] = distance;
  return BoundFromSafeDuals() >= cutoff;
}

// For any duals p: c z = p (A z) + r z with r = c - p A, and each term is least at one of its
// bounds. What rounding can add to that sum, with u the unit roundoff:
//
//   r[j] takes k products and sums, for k duals that are not 0. So it is off by at most
//   k u (|c[j]| + S[j]) <= k u (|r[j]| + 2 S[j]), where S[j] = sum |p[i] A[i][j]|.
//   The first part keeps the sign of r[j], and changes its term by a share of k u.
//   The second changes all terms together by at most 2 k u sum |p[i]| reach[i].
//   Adding up n terms that are not 0 is off by at most n u sum |term|.
//
// Source: Neumaier and Shcherbina, Mathematical Programming 99 (2004), 283-296.
double DualSimplex::BoundFromSafeDuals() {
  // The spare roundings and the 1 % cover those of the input, and all terms in u squared.
  constexpr double kRoundoff = 1.01 * std::numeric_limits<double>::epsilon() / 2;
  constexpr int kSpareRoundings = 8;
  std::ranges::copy(costs_, safe_reduced_.begin());
  double bound = 0;
  double magnitude = 0;
  double row_reach = 0;
  int roundings = kSpareRoundings;
  for (int row = num_columns(); row < num_variables(); ++row) {
    const double dual = safe_reduced_[row];
    if (dual == 0) continue;
    const double term = dual * (dual > 0 ? lower_[row] : upper_[row]);
    bound += term;
    magnitude += std::abs(term);
    row_reach += std::abs(dual) * reach_[row];
    ++roundings;
    Scatter(RowOf(row), -dual, safe_reduced_.data());
    work_ += 8 + std::ssize(RowOf(row)) / 3;
  }
  const double share = roundings * kRoundoff;
  for (int column = 0; column < num_columns(); ++column) {
    const double reduced = safe_reduced_[column];
    const double term = std::min(reduced * lower_[column], reduced * upper_[column]);
    bound += term;
    magnitude += std::abs(term);
    roundings += term != 0 ? 1 : 0;
    safe_reduced_[column] = reduced * (1 - share);
  }
  work_ += num_variables();
  bound -= (share + roundings * kRoundoff) * magnitude + 2 * share * row_reach;
  return std::isfinite(bound) ? bound : -std::numeric_limits<double>::infinity();
}

}  // namespace sureflow::lp
