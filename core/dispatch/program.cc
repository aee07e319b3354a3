#include "core/dispatch/program.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace sureflow::internal {
namespace {

using Goal = DispatchRules::Goal;

constexpr double kUnit = 100;  // MW in the program's 1.
// The wider these are apart, the more seldom slack is bought in place of a move; the closer, the
// more digits the fewest MW moved keeps.
constexpr double kSlackCost = 100;
constexpr double kMoveCost = 1e-3;
// Where the goal is another, moves only break ties, and must not change its optimum.
constexpr double kTieCost = 1e-10;
// A control stays at its limit if moving it by 1 MW would cost this much of the goal.
constexpr double kPinningPrice = 1e-6;
// Pins leave the intact grid's limits so little space that rounding could close it.
constexpr double kPinnedRoom = 2e-5;  // MW.
constexpr double kNegligibleSlope = 1e-12;
constexpr double kViolated = 2e-6;  // MW; twice the simplex method's own tolerance.
// More rows at a time save rounds, and make each step dearer.
constexpr size_t kRowsPerRound = 12;
// Steps through nearly parallel limits lose digits. Beyond the first of these, the values are
// worked out afresh. Beyond the second, they would make no plan that balances.
constexpr double kNoticeableDrift = 1e-5;  // MW.
constexpr double kMostDrift = 2e-4;
constexpr int kMostRecomputings = 3;  // In a row.
constexpr int kIdleSolves = 4;
constexpr int kStepsPerPoll = 32;

}  // namespace

DispatchProgram::DispatchProgram(const Controls& controls, const DispatchRules& rules,
                                 const Budget& budget)
    : controls_(controls),
      rules_(rules),
      budget_(budget),
      pinned_(controls.size(), 0),
      changes_(pinned_) {
  most_slack_ = 1;
  for (int c = 0; c < controls.size(); ++c) {
    const Control& control = controls.all()[c];
    most_slack_ += (control.up + control.down) / kUnit;
    if (!rules.pinned.empty() && rules.pinned[c]) {
      pinned_[c] = *rules.pinned[c];
      continue;
    }
    if (control.up > 0) columns_.push_back({c, 1, control.up / kUnit});
    if (control.down > 0) columns_.push_back({c, -1, control.down / kUnit});
  }
  cutoff_ = 1 + 2 * (kSlackCost + 1) * most_slack_;
  Restart();
}

double DispatchProgram::CostOf(const Column& column) const {
  const Control::Kind kind = controls_.all()[column.control].kind;
  if (rules_.goal == Goal::kFewestMoved) return kind == Control::Kind::kSupply ? kMoveCost : 0;
  const bool counts =
      kind == (rules_.goal == Goal::kLeastShed ? Control::Kind::kShed : Control::Kind::kBelow);
  return counts ? 1 : kTieCost;
}

void DispatchProgram::Restart() {
  if (lp_) earlier_steps_ += lp_->steps();
  std::vector<double> costs;
  for (const Column& column : columns_) costs.push_back(CostOf(column));
  costs.push_back(kSlackCost);
  lp_.emplace(std::move(costs), budget_);
  for (int j = 0; j < slack(); ++j) lp_->SetBounds(j, 0, columns_[j].range);
  lp_->SetBounds(slack(), 0, most_slack_);
  rows_.clear();
  loaded_.assign(limits_->size(), false);
  AddFixedRows();
}

void DispatchProgram::AddFixedRows() {
  for (const double need : controls_.needs()) rows_.push_back({{}, need / kUnit, need / kUnit});
  Row shed{{}, rules_.shed.value_or(0) / kUnit, rules_.shed.value_or(0) / kUnit};
  Row moved{{}, 0, rules_.most_moved.value_or(0) / kUnit};
  // Calls add(row, coefficient) for each row that a control's move in one direction enters.
  const auto each_row = [&](int c, double sign, auto add) {
    const Control& control = controls_.all()[c];
    const int into = controls_.island(control.bus);
    const int from = control.other >= 0 ? controls_.island(control.other) : -1;
    if (into != from) add(rows_[into], sign);
    if (into != from && from >= 0) add(rows_[from], -sign);
    if (control.kind == Control::Kind::kShed) add(shed, 1);
    if (control.kind == Control::Kind::kSupply) add(moved, 1);
  };
  for (int j = 0; j < slack(); ++j) {
    each_row(columns_[j].control, columns_[j].sign,
             [&](Row& row, double value) { row.entries.push_back({j, value}); });
  }
  for (int c = 0; c < controls_.size(); ++c) {
    each_row(c, pinned_[c] < 0 ? -1 : 1, [&](Row& row, double value) {
      row.lower -= value * std::abs(pinned_[c]) / kUnit;
      row.upper -= value * std::abs(pinned_[c]) / kUnit;
    });
  }
  // Pins come with the least that can be shed, so only the upper side can bind.
  if (!rules_.pinned.empty()) shed.lower = std::min(shed.lower, 0.0);
  if (rules_.shed) rows_.push_back(std::move(shed));
  if (rules_.most_moved) rows_.push_back(std::move(moved));
  std::erase_if(rows_, [](const Row& row) { return row.entries.empty() && row.lower == 0; });
  for (const Row& row : rows_) lp_->AddRow(row.entries, row.lower, row.upper);
}

double DispatchProgram::RoomOf(const FlowLimit& limit) const {
  if (rules_.pinned.empty()) return limit.room;
  return limit.room + (limit.event == kIntact ? kPinnedRoom : 0) -
         std::inner_product(pinned_.begin(), pinned_.end(), limit.slopes.begin(), 0.0);
}

std::vector<std::optional<double>> DispatchProgram::Pinned() {
  lp_->SafeBound();
  std::vector<std::optional<double>> pinned(controls_.size());
  for (int j = 0; j < slack(); ++j) {
    const int c = columns_[j].control;
    if (std::abs(lp_->safe_reduced_cost(j)) > kPinningPrice) pinned[c] = changes_[c];
  }
  return pinned;
}

DispatchProgram DispatchProgram::Sibling() const {
  DispatchProgram sibling(controls_, rules_, budget_);
  sibling.limits_ = limits_;
  return sibling;
}

void DispatchProgram::Load(int number) {
  const FlowLimit& limit = LimitAt(number);
  std::vector<lp::Entry> entries;
  entries.reserve(columns_.size() + 1);
  Row row{.upper = RoomOf(limit) / kUnit, .limit = number};
  for (int j = 0; j < slack(); ++j) {
    const double slope = columns_[j].sign * limit.slopes[columns_[j].control];
    if (std::abs(slope) < kNegligibleSlope) continue;
    entries.push_back({j, slope});
    (slope > 0 ? row.reach : row.lower) += slope * columns_[j].range;
  }
  if (limit.event != kIntact) {
    entries.push_back({slack(), -1});
    row.lower -= most_slack_;
  }
  row.lower = std::min(row.lower, row.upper) - 1;
  row.reach = std::max(row.reach, row.upper) + 1;
  lp_->AddRow(std::move(entries), row.lower, row.upper);
  rows_.push_back(std::move(row));
  loaded_[number] = true;
}

void DispatchProgram::SetInForce(const std::vector<bool>& events) {
  for (int r = 0; r < std::ssize(rows_); ++r) {
    const Row& row = rows_[r];
    const int event = row.limit < 0 ? kIntact : LimitAt(row.limit).event;
    if (event == kIntact || events[event] == in_force_[event]) continue;
    lp_->SetBounds(VariableOf(r), row.lower, events[event] ? row.upper : row.reach);
  }
  in_force_ = events;
}

// Limits on one branch are nearly alike, so only the worst of each goes in at a time.
bool DispatchProgram::LoadViolated(double slack) {
  loaded_.resize(limits_->size(), false);
  std::vector<int> moving;
  for (int c = 0; c < controls_.size(); ++c) {
    if (changes_[c] != 0) moving.push_back(c);
  }
  std::vector<std::pair<double, int>> violated;
  for (int number = 0; number < num_limits(); ++number) {
    const FlowLimit& limit = LimitAt(number);
    if (loaded_[number] || !InForce(limit.event)) continue;
    double excess = -limit.room - (limit.event == kIntact ? 0 : slack);
    for (const int c : moving) excess += limit.slopes[c] * changes_[c];
    if (excess > kViolated) violated.emplace_back(-excess, number);
  }
  std::ranges::sort(violated);
  std::vector<int> branches;
  for (const auto& [excess, number] : violated) {
    if (branches.size() == kRowsPerRound) break;
    if (std::ranges::count(branches, LimitAt(number).branch) > 0) continue;
    branches.push_back(LimitAt(number).branch);
    Load(number);
  }
  return !violated.empty();
}

void DispatchProgram::DropIdleRows() {
  std::vector<bool> idle(lp_->num_variables(), false);
  int count = 0;
  for (int r = 0; r < std::ssize(rows_); ++r) {
    Row& row = rows_[r];
    if (row.limit < 0) continue;
    row.idle = lp_->IsTight(VariableOf(r)) ? 0 : row.idle + 1;
    if (row.idle <= (InForce(LimitAt(row.limit).event) ? kIdleSolves : 0)) continue;
    idle[VariableOf(r)] = true;
    ++count;
  }
  if (count < 8 + std::ssize(rows_) / 4) return;
  lp_->RemoveRows(idle);
  std::vector<Row> kept;
  for (int r = 0; r < std::ssize(rows_); ++r) {
    if (idle[VariableOf(r)]) {
      loaded_[rows_[r].limit] = false;
    } else {
      kept.push_back(std::move(rows_[r]));
    }
  }
  rows_ = std::move(kept);
}

void DispatchProgram::ReadChanges() {
  changes_ = pinned_;
  for (int j = 0; j < slack(); ++j) {
    changes_[columns_[j].control] += columns_[j].sign * lp_->value(j) * kUnit;
  }
}

// For any duals y, y (A z) = (y A) z. The left side is at least the sum of y times the row bound
// that it favours, and the right at most its greatest value over the columns' ranges with the slack
// at kPlanTolerance. If the first exceeds the second, no plan meets those rows.
bool DispatchProgram::ProvesConflict(std::span<const double> duals) const {
  std::vector<double> by_control(controls_.size(), 0);
  std::vector<double> by_column(columns_.size(), 0);
  double gap = 0;
  double magnitude = 0;
  for (int r = 0; r < std::ssize(rows_); ++r) {
    const double dual = duals[r];
    if (dual == 0) continue;
    const Row& row = rows_[r];
    gap += dual * (dual > 0 ? row.lower : row.upper);
    magnitude += std::abs(dual) * (most_slack_ + std::abs(row.upper));
    for (const auto [j, value] : row.entries) by_column[j] += dual * value;
    if (row.limit < 0) continue;
    const FlowLimit& limit = LimitAt(row.limit);
    if (limit.event != kIntact) gap += dual * kPlanTolerance / kUnit;
    for (int c = 0; c < controls_.size(); ++c) by_control[c] += dual * limit.slopes[c];
  }
  for (int j = 0; j < slack(); ++j) {
    const double slope = by_column[j] + columns_[j].sign * by_control[columns_[j].control];
    gap -= std::max(slope, 0.0) * columns_[j].range;
  }
  return gap > 1e-13 * magnitude;
}

// The rows that only keep the moves small have tiny duals, and are left out if the proof allows.
bool DispatchProgram::FindConflict(bool proved) {
  if (!proved) lp_->SafeBound();
  std::vector<double> duals(rows_.size());
  double greatest = 0;
  for (int r = 0; r < std::ssize(rows_); ++r) {
    const int limit = rows_[r].limit;
    const double dual = lp_->safe_reduced_cost(VariableOf(r));
    duals[r] = limit < 0 ? dual : InForce(LimitAt(limit).event) ? std::min(dual, 0.0) : 0;
    if (limit >= 0) greatest = std::max(greatest, -duals[r]);
  }
  std::vector<double> kept;
  bool holds = false;
  for (const double share : {3e-2, 1e-3, 3e-5, 0.0}) {
    kept = duals;
    for (int r = 0; r < std::ssize(rows_); ++r) {
      const int limit = rows_[r].limit;
      if (limit >= 0 && LimitAt(limit).event != kIntact && -kept[r] < share * greatest) kept[r] = 0;
    }
    holds = ProvesConflict(kept);
    if (holds) break;
  }
  if (!holds && !proved) return false;
  conflict_.clear();
  binding_.clear();
  double total = 0;
  for (int r = 0; r < std::ssize(rows_); ++r) {
    if (rows_[r].limit < 0 || kept[r] == 0) continue;
    const FlowLimit& limit = LimitAt(rows_[r].limit);
    if (limit.event == kIntact) {
      binding_.push_back(limit.branch);
      continue;
    }
    auto blame = std::ranges::find(conflict_, limit.event, &Blame::event);
    if (blame == conflict_.end()) blame = conflict_.insert(blame, {limit.event});
    blame->share -= kept[r];
    total -= kept[r];
  }
  for (Blame& blame : conflict_) blame.share /= total;
  return true;
}

DispatchProgram::Outcome DispatchProgram::Solve(const Budget& budget) {
  using Result = lp::DualSimplex::Outcome;
  bool strict = false;  // The slack is held to the tolerance.
  int restarts = 0;
  int steps = 0;
  int recomputed = 0;
  const auto leave = [&](Outcome outcome) {
    if (strict) lp_->SetBounds(slack(), 0, most_slack_);
    return outcome;
  };
  DropIdleRows();
  LoadViolated(0);
  while (true) {
    if (budget.Expired()) return leave(Outcome::kStopped);
    const int64_t before = lp_->steps();
    const Result result = lp_->Solve(cutoff_, kStepsPerPoll);
    const double drift = result == Result::kOptimal ? lp_->Drift() * kUnit : 0;
    if (drift > kNoticeableDrift && ++recomputed <= kMostRecomputings) {
      lp_->Recompute();
      continue;
    }
    if (result == Result::kStopped || drift > kMostDrift) {
      steps += kStepsPerPoll;
      if (drift == 0 && lp_->steps() - before > kStepsPerPoll / 2 &&
          steps < 200 + 20 * lp_->num_variables())
        continue;
      if (budget.Expired() || ++restarts > 2) return leave(Outcome::kStopped);
      steps = recomputed = 0;
      Restart();
      strict = false;
      continue;
    }
    if (result == Result::kCutOff) {
      FindConflict(/*proved=*/true);
      return leave(Outcome::kConflict);
    }
    steps = recomputed = 0;
    ReadChanges();
    const double eased = lp_->value(slack()) * kUnit;
    if (LoadViolated(eased)) continue;
    if (strict || eased <= kPlanTolerance) return leave(Outcome::kSolved);
    if (FindConflict(/*proved=*/false)) return leave(Outcome::kConflict);
    strict = true;
    lp_->SetBounds(slack(), 0, kPlanTolerance / kUnit);
  }
}

size_t DispatchProgram::bytes() const {
  return limits_->size() * controls_.size() * sizeof(double) +
         rows_.size() * columns_.size() * 3 * sizeof(lp::Entry);
}

}  // namespace sureflow::internal
