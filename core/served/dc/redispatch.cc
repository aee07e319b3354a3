#include "core/served/dc/redispatch.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/random.h"
#include "core/base/vectors.h"

namespace sureflow::internal {
namespace {

// Of moving a MW, where shedding one costs 1. The program gives up only the moves that save less
// than this; a smaller cost would drown in the simplex method's own tolerance.
constexpr double kMoveCost = 1e-8;
// The load in the program's units, roughly. Its tolerances are absolute.
constexpr double kScaledLoad = 4096;
constexpr double kScaledTolerance = 1e-7;
constexpr double kNegligibleSlope = 1e-11;
// More rows in a round save sparse solves, but many overloads go with the worst one.
constexpr size_t kRowsPerRound = 6;

double ScaleFor(double load) {
  return load > 1e-9 ? std::ldexp(kScaledLoad, -std::ilogb(load)) : 1;
}

}  // namespace

double FlowTolerance(double load) { return kScaledTolerance / ScaleFor(load); }

SUREFLOW_VECTORISED double WorstExcess(const std::vector<double>& flows,
                                       const std::vector<double>& ratings) {
  Four worst[2] = {Four{} - HUGE_VAL, Four{} - HUGE_VAL};
  size_t b = 0;
  while (b + 8 <= flows.size()) {
    for (Four& so_far : worst) {
      const Four flow = LoadFour(&flows[b]);
      const Four excess = (flow > -flow ? flow : -flow) - LoadFour(&ratings[b]);
      so_far = so_far > excess ? so_far : excess;
      b += 4;
    }
  }
  double most = -HUGE_VAL;
  for (int lane = 0; lane < 4; ++lane) most = std::max({most, worst[0][lane], worst[1][lane]});
  for (; b < flows.size(); ++b) most = std::max(most, std::abs(flows[b]) - ratings[b]);
  return most;
}

Redispatch::Redispatch(const DcSystem& system, OutageFlows& grid, const Budget& budget)
    : system_(system), grid_(grid), budget_(budget) {}

void Redispatch::Start(const DcLimits& limits, bool all_load) {
  std::optional<lp::DualSimplex>& blank = blank_[static_cast<int>(all_load)];
  if (!blank) {
    Random random(0);  // Unequal costs keep the method from stalling on ties.
    std::vector<double> costs(missing() + 1, 1);
    for (int i = 0; i < system_.num_injectors(); ++i) {
      const double worth = all_load && system_.IsLoad(i) ? 1 : 0;
      const double cost = kMoveCost * random.Uniform(0.75, 1);
      costs[Rise(i)] = cost - worth;
      costs[Fall(i)] = cost + worth;
    }
    // full() reckons with a cut and factors behind each entry, which these rows lack.
    blank.emplace(std::move(costs), budget_.WithMemory(budget_.memory_bytes() / 2 * 3));
  }
  program_ = blank;  // An assignment keeps the memory of the columns.
  room_.resize(missing());
  movable_.clear();
  for (int i = 0; i < system_.num_injectors(); ++i) {
    room_[Rise(i)] = scale_ * std::max(limits.most[i] - start_[i], 0.0);
    room_[Fall(i)] = scale_ * std::max(start_[i] - system_.Least(i, limits), 0.0);
    if (limits.most[i] > 0) movable_.push_back(i);
  }
  for (int column = 0; column < missing(); ++column) program_->SetBounds(column, 0, room_[column]);
}

void Redispatch::AddMove(int injector, double slope, std::vector<lp::Entry>& row) const {
  if (room_[Rise(injector)] > 0) row.push_back({Rise(injector), slope});
  if (room_[Fall(injector)] > 0) row.push_back({Fall(injector), -slope});
}

void Redispatch::AddIslands(const IslandBalance& balance) {
  std::vector<std::vector<lp::Entry>> rows(grid_.num_islands());
  for (const int i : movable_) {
    const Injector& injector = system_.injectors()[i];
    const int into = injector.into < 0 ? -1 : grid_.island(injector.into);
    const int from = injector.from < 0 ? -1 : grid_.island(injector.from);
    if (into >= 0 && into != from) AddMove(i, 1, rows[into]);
    if (from >= 0 && into != from) AddMove(i, -1, rows[from]);
  }
  island_rows_.clear();
  for (int island = 0; island < grid_.num_islands(); ++island) {
    const double move = -scale_ * balance.islands()[island].surplus;
    island_rows_.push_back(
        rows[island].empty() ? -1 : program_->AddRow(std::move(rows[island]), move, move));
  }
}

// The loads' moves, and what stays missing, add up to at least `beyond`.
void Redispatch::AddDemand(double beyond, double reach) {
  std::vector<lp::Entry> row;
  for (int i = system_.first_load(); i < system_.first_link(); ++i) AddMove(i, 1, row);
  row.push_back({missing(), 1});
  program_->SetBounds(missing(), 0, scale_ * reach);
  program_->AddRow(std::move(row), scale_ * beyond, 2 * scale_ * reach);
}

void Redispatch::AddBranch(int branch, double rating) {
  grid_.Sensitivities(branch, by_bus_);
  std::vector<lp::Entry> row;
  row.reserve(2 * movable_.size());
  for (const int i : movable_) {
    const Injector& injector = system_.injectors()[i];
    const double slope = (injector.into < 0 ? 0 : by_bus_[injector.into]) -
                         (injector.from < 0 ? 0 : by_bus_[injector.from]);
    if (std::abs(slope) > kNegligibleSlope) AddMove(i, slope, row);
  }
  const double flow = start_flows_[branch];
  program_->AddRow(std::move(row), scale_ * (-rating - flow), scale_ * (rating - flow));
  branches_.push_back(branch);
}

// Returns whether it found any without a row.
bool Redispatch::AddOverloaded(const DcLimits& limits, const std::vector<double>& flows,
                               double tolerance) {
  const auto excess = [&](int b) { return std::abs(flows[b]) - limits.ratings[b]; };
  overloaded_.clear();
  for (int b = 0; b < std::ssize(flows); ++b) {
    if (excess(b) > tolerance && std::ranges::find(branches_, b) == branches_.end()) {
      overloaded_.push_back(b);
    }
  }
  const size_t count = std::min(overloaded_.size(), kRowsPerRound + branches_.size() / 2);
  std::ranges::partial_sort(overloaded_, overloaded_.begin() + count, {},
                            [&](int b) { return std::pair(-excess(b), b); });
  for (size_t i = 0; i < count; ++i) AddBranch(overloaded_[i], limits.ratings[overloaded_[i]]);
  return count > 0;
}

// Requires that the cost has risen since the last time, or the same rows could come and go for
// ever.
void Redispatch::DropSlackRows() {
  dropped_at_ = program_->objective() + kMoveCost;
  std::vector<bool> slack(program_->num_variables());
  size_t kept = 0;
  for (int k = 0; k < std::ssize(branches_); ++k) {
    slack[first_branch_row_ + k] = !program_->IsTight(first_branch_row_ + k);
    if (!slack[first_branch_row_ + k]) branches_[kept++] = branches_[k];
  }
  branches_.resize(kept);
  program_->RemoveRows(slack);
}

bool Redispatch::Solve(const DcLimits& limits, const IslandBalance& balance, double demand,
                       std::vector<double>& power, std::vector<double>& flows) {
  constexpr int kMostSteps = 1'000'000;
  constexpr double kRoundingOfRows =
      50;  // In tolerances; beyond it the rows are not to be trusted.
  const double load = system_.Served(limits.most);
  const double tolerance = FlowTolerance(load);
  const bool all_load = demand >= balance.bound() - tolerance;
  scale_ = ScaleFor(load);
  start_ = power;
  start_flows_ = flows;
  branches_.clear();
  dropped_at_ = -HUGE_VAL;
  Start(limits, all_load);
  AddIslands(balance);
  if (!all_load) AddDemand(demand - balance.served(), load);
  first_branch_row_ = program_->num_variables();
  AddOverloaded(limits, flows, tolerance);
  do {
    // No dispatch costs as much as the cutoff, so reaching it shows that there is none.
    const auto outcome = program_->Solve(2 * scale_ * load + 1, kMostSteps);
    if (outcome != lp::DualSimplex::Outcome::kOptimal) return false;
    if (program_->full() && program_->objective() > dropped_at_) DropSlackRows();
    if (program_->full()) return false;
    for (const int i : movable_) {
      power[i] = start_[i] + (program_->value(Rise(i)) - program_->value(Fall(i))) * (1 / scale_);
    }
    system_.Inject(power, by_bus_);
    grid_.Flows(by_bus_, flows);
  } while (WorstExcess(flows, limits.ratings) > tolerance &&
           AddOverloaded(limits, flows, tolerance));
  if (WorstExcess(flows, limits.ratings) > kRoundingOfRows * tolerance) return false;
  if (system_.Served(power) < demand - kShortMargin) ReadPrices();
  return true;
}

void Redispatch::ReadPrices() {
  program_->SafeBound();
  island_prices_.clear();
  for (const int row : island_rows_) {
    island_prices_.push_back(row < 0 ? 0 : program_->safe_reduced_cost(row));
  }
  branch_prices_.clear();
  for (int k = 0; k < std::ssize(branches_); ++k) {
    const double dual = program_->safe_reduced_cost(first_branch_row_ + k);
    if (dual != 0) branch_prices_.push_back({branches_[k], -dual});
  }
}

}  // namespace sureflow::internal
