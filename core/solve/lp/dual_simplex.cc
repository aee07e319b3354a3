// The problem's rows and bounds, the main loop, and the safe bound. One step is in pivot.cc.
#include "core/solve/lp/dual_simplex.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sureflow {
namespace {

constexpr double kClearlyNonzero = 1e-10;  // For a reduced cost.

}  // namespace

DualSimplex::DualSimplex(std::vector<double> costs, int largest_basis, const Budget& budget)
    : costs_(std::move(costs)),
      columns_(costs_.size()),
      lower_(costs_.size(), 0),
      upper_(costs_.size(), 1),
      largest_basis_(largest_basis),
      budget_(budget),
      is_watched_(costs_.size()) {
  now_.value = lower_;
  now_.reduced = costs_;
  now_.weight.assign(costs_.size(), 1);
  now_.position.assign(costs_.size(), -1);
}

int DualSimplex::AddRow(std::vector<Entry> entries, double lower, double upper) {
  const int variable = num_variables();
  double activity = 0;

  for (const auto [column, value] : entries) {
    activity += value * now_.value[column];

    columns_[column].push_back({variable, value});
  }
  work_ += 50 + 6 * static_cast<int64_t>(entries.size());
  rows_.push_back(std::move(entries));
  lower_.push_back(lower);
  upper_.push_back(upper);
  now_.value.push_back(activity);
  now_.reduced.push_back(0);
  now_.weight.push_back(ComputeByRow(variable));
  now_.position.push_back(-1);
  is_watched_.push_back(0);
  Watch(variable);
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
    renamed[variable] = marked[variable] ? -1 : next++;
  }
  for (std::vector<int>* list : {&now_.rows, &changed_, &watched_}) {
    for (int& variable : *list) variable = renamed[variable];
    std::erase(*list, -1);
  }
  for (std::vector<Entry>& column : columns_) {
    size_t kept = 0;
    for (const Entry entry : column) {
      column[kept] = {renamed[entry.index], entry.value};
      kept += column[kept].index >= 0 ? 1 : 0;
    }
    work_ += 4 + static_cast<int64_t>(column.size());
    column.resize(kept);
  }
  compact(rows_, num_columns());
  for (auto* items : {&lower_, &upper_, &now_.value, &now_.reduced}) compact(*items, 0);
  compact(now_.weight, 0);
  compact(now_.position, 0);
  compact(is_watched_, 0);
}

void DualSimplex::Restore() {
  now_ = saved_;
  for (const int variable : watched_) is_watched_[variable] = 0;
  watched_.clear();
  for (int variable = num_columns(); variable < num_variables(); ++variable) Watch(variable);
  for (const int column : now_.columns) Watch(column);
  work_ += num_variables() + static_cast<int64_t>(basis_size()) * basis_size() / 4;
}

int DualSimplex::ChooseLeaving() {
  int best = -1;
  double best_score = 0;
  size_t kept = 0;
  for (const int variable : watched_) {
    const double violation = Violation(variable);
    if (violation <= kFeasible || !IsBasic(variable)) {
      is_watched_[variable] = 0;
      continue;
    }
    watched_[kept++] = variable;
    const double score = violation * violation / now_.weight[variable];
    if (best < 0 || score > best_score) {
      best = variable;
      best_score = score;
    }
  }
  work_ += 3 * static_cast<int64_t>(watched_.size());
  watched_.resize(kept);
  return best;
}

// Puts each changed variable outside the basis on the bound that its reduced cost favours.
void DualSimplex::ApplyBoundChanges() {
  moves_.clear();
  std::ranges::sort(changed_);
  changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
  for (const int variable : changed_) {
    if (IsBasic(variable)) {
      Watch(variable);
      continue;
    }
    const double reduced = now_.reduced[variable];
    const double value = now_.value[variable];
    const bool up = std::abs(reduced) > kClearlyNonzero
                        ? reduced < 0
                        : upper_[variable] - value < value - lower_[variable];
    const double move = (up ? upper_[variable] : lower_[variable]) - value;
    if (move != 0) moves_.push_back({variable, move});
  }
  work_ += 10 * static_cast<int64_t>(changed_.size());
  changed_.clear();
  if (moves_.empty()) return;
  ComputeChange(moves_);
  ApplyChange(1);
}

bool DualSimplex::Invert() {
  const int size = basis_size();
  now_.inverse.Reset(size);
  for (int t = 0; t < size; ++t) {
    for (const auto [column, value] : RowOf(now_.rows[t])) {
      if (now_.position[column] >= 0) now_.inverse.row(t)[now_.position[column]] = value;
    }
  }
  now_.updates = 0;
  return now_.inverse.Invert(budget_, work_);
}

// Sheds the rounding errors that steps have gathered in the values and the reduced costs.
void DualSimplex::Refresh(bool invert) {
  if (invert && !Invert()) {
    std::ranges::fill(now_.position, -1);
    now_.rows.clear();
    now_.columns.clear();
    now_.inverse.Reset(0);
    std::ranges::fill(now_.weight, 1);
  }
  std::ranges::fill(now_.reduced, 0);
  for (int p = 0; p < basis_size(); ++p) {
    const double cost = costs_[now_.columns[p]];
    const double* row = now_.inverse.row(p);
    for (int t = 0; t < basis_size(); ++t) now_.reduced[now_.rows[t]] += cost * row[t];
  }
  SafeBound();
  now_.objective = 0;
  for (int column = 0; column < num_columns(); ++column) {
    if (IsBasic(column)) {
      now_.value[column] = 0;
    } else {
      now_.reduced[column] = safe_reduced_[column];
    }
    now_.objective += costs_[column] * now_.value[column];
  }
  // With the basic columns at zero, moving the tight rows to their bounds gives them their values.
  std::vector<Entry> tight;
  for (const int row : now_.rows) tight.push_back({row, now_.value[row]});
  std::fill(now_.value.begin() + num_columns(), now_.value.end(), 0);
  for (int column = 0; column < num_columns(); ++column) {
    if (now_.value[column] == 0) continue;
    for (const auto [row, value] : columns_[column]) now_.value[row] += value * now_.value[column];
  }
  for (Entry& move : tight) move.value -= now_.value[move.index];
  ComputeChange(tight);
  ApplyChange(1);
  for (int variable = 0; variable < num_variables(); ++variable) changed_.push_back(variable);
  ApplyBoundChanges();
  work_ += static_cast<int64_t>(basis_size()) * basis_size();
}

DualSimplex::Outcome DualSimplex::Solve(double cutoff, int most_steps) {
  for (SparseSum* sum : {&slopes_, &change_, &pull_}) {
    sum->Clear();
    sum->Resize(num_variables());
  }
  overlap_.resize(num_variables());
  ApplyBoundChanges();
  BudgetPoll poll(budget_, basis_size() > 200 || num_columns() > 10'000 ? 2 : 16);
  constexpr int kMostRepairs = 4;
  int repairs = 0;
  for (int step = 0; repairs <= kMostRepairs; ++step) {
    if (now_.objective >= cutoff) {
      const double bound = SafeBound();
      if (bound >= cutoff) return Outcome::kCutOff;
      if (now_.objective - bound > 1e-7 * (1 + cutoff)) {
        Refresh(++repairs > 1);
        continue;
      }
    }
    const int leaving = ChooseLeaving();
    if (leaving < 0) return Outcome::kOptimal;
    if (step >= most_steps || poll.Expired() || (full() && IsRow(leaving))) break;
    if (now_.updates > 1000 + 4 * basis_size()) {
      Refresh(true);
      continue;
    }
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
  for (const int row : now_.rows) safe_reduced_[row] = now_.reduced[row];
  return BoundFromSafeDuals();
}

// Nothing can enter, so the duals may go any distance along the pivot row. Go past the cutoff.
bool DualSimplex::ProvesCutOff(int leaving, double sign, double violation, double cutoff) {
  for (const auto [variable, move] : moves_) violation -= sign * slopes_[variable] * move;
  const double distance = sign * 4 * (1 + std::abs(cutoff)) / std::max(violation, kFeasible);
  safe_reduced_.assign(num_variables(), 0);
  for (int t = 0; t < basis_size(); ++t) {
    safe_reduced_[now_.rows[t]] = now_.reduced[now_.rows[t]] - distance * by_row_[t];
  }
  if (IsRow(leaving)) safe_reduced_[leaving] = distance;
  return BoundFromSafeDuals() >= cutoff;
}

// For any duals p: c z = p (A z) + (c - p A) z, and each term is least at one of its bounds.
double DualSimplex::BoundFromSafeDuals() {
  std::ranges::copy(costs_, safe_reduced_.begin());
  double bound = 0;
  double magnitude = 0;
  for (int row = num_columns(); row < num_variables(); ++row) {
    const double dual = safe_reduced_[row];
    if (dual == 0) continue;
    bound += dual * (dual > 0 ? lower_[row] : upper_[row]);
    magnitude += std::abs(dual) * (1 + std::abs(lower_[row]));
    for (const auto [column, value] : RowOf(row)) safe_reduced_[column] -= dual * value;
    work_ += static_cast<int64_t>(RowOf(row).size());
  }
  for (int column = 0; column < num_columns(); ++column) {
    const double reduced = safe_reduced_[column];
    bound += std::min(reduced * lower_[column], reduced * upper_[column]);
  }
  work_ += num_variables();
  return bound - 1e-14 * magnitude;  // Allows for rounding in these sums and in the rows.
}

}  // namespace sureflow
