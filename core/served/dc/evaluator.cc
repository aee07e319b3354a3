#include "core/served/dc/evaluator.h"

#include <algorithm>
#include <cmath>

#include "core/base/status.h"
#include "core/served/dc/proof.h"
#include "core/served/dc/spread.h"
#include "core/served/dc/whole_program.h"
#include "core/solve/lp/kernels.h"

namespace sureflow::internal {
namespace {

// A lower price of a rating is no more than the program's cost of moving.
constexpr double kLeastBindingPrice = 1e-5;
// More steps clear more of the following states without a program, and make Rebase slower.
constexpr int kRebaseSteps = 12;

}  // namespace

DcEvaluator::DcEvaluator(const Network& network, const DcSystem& system, const DcBase& home,
                         const Budget& budget)
    : system_(system),
      home_(home),
      base_(&home),
      budget_(budget),
      sizes_(network),
      grid_(system, budget),
      relief_(system, grid_),
      redispatch_(system, grid_, budget) {}

// Sets the limits, and a balanced dispatch near the base. A load keeps its share.
void DcEvaluator::Enter(const GridState& state, double demand) {
  sizes_.Set(state);
  demand_ = sizes_.Demand(demand);
  system_.SetLimits(sizes_, limits_);
  solvable_ = grid_.Lose(limits_.lost);
  power_ = base_->power;
  const std::vector<double>& most = limits_.most;
  at_base_ = most == base_->most;
  if (!at_base_) {
    for (int i = 0; i < system_.first_load(); ++i) power_[i] = std::min(power_[i], most[i]);
    for (int i = system_.first_load(); i < system_.first_link(); ++i) {
      const double before = base_->most[i];
      power_[i] = power_[i] >= before ? most[i] : power_[i] / before * most[i];
    }
    for (int i = system_.first_link(); i < system_.num_injectors(); ++i) {
      power_[i] = std::clamp(power_[i], system_.Least(i, limits_), most[i]);
    }
  }
  balance_.Balance(system_, limits_, grid_, demand_, power_);
  at_base_ = at_base_ && !balance_.moved();
}

// Without phase shifts, any share of a dispatch causes that share of its flows.
bool DcEvaluator::FitsScaledDown() {
  if (system_.shifts_phase() || !(balance_.served() > demand_)) return false;
  const double share = demand_ / balance_.served();
  by_bus_.resize(flows_.size());
  for (size_t b = 0; b < flows_.size(); ++b) by_bus_[b] = share * flows_[b];
  if (WorstExcess(by_bus_, limits_.ratings) > 0) return false;
  std::swap(flows_, by_bus_);
  for (double& power : power_) power *= share;
  return true;
}

// Returns the most that the state serves, or at least the demand.
double DcEvaluator::Finish() {
  if (!status_.ok()) return 0;
  if (solvable_) {
    if (at_base_) flows_ = base_->flows;
    if (!at_base_ || !grid_.Redirect(flows_)) {
      system_.Inject(power_, by_bus_);
      grid_.Flows(by_bus_, flows_);
    }
    settled_ = Settled::kByBalance;
    const double tolerance = FlowTolerance(sizes_.all_load());
    const double target = std::min(demand_, balance_.bound());
    if (balance_.balanced() && balance_.served() >= target - tolerance &&
        (WorstExcess(flows_, limits_.ratings) <= tolerance || FitsScaledDown() ||
         relief_.Clear(limits_, balance_.served() - target, tolerance, power_, flows_))) {
      return target;
    }
    ++programs_;
    settled_ = Settled::kByRedispatch;
    if (redispatch_.Solve(limits_, balance_, demand_, power_, flows_)) {
      // The factors share the flow in a loop of ties in one way, where any way would do.
      const auto is_free = [&](Redispatch::PricedBranch full) {
        return grid_.InLoopOfTies(full.branch);
      };
      const double served = system_.Served(power_);
      if (ShortOf(demand_, served) == 0) return served;
      if (std::ranges::none_of(redispatch_.branch_prices(), is_free)) return served;
    }
  }
  ++whole_programs_;
  absl::StatusOr<DcSolution> whole = SolveWholeProgram(system_, limits_, grid_, budget_);
  if (!whole.ok()) {
    status_ = whole.status();
    return 0;
  }
  settled_ = Settled::kByWholeProgram;
  whole_ = *std::move(whole);
  power_ = whole_.power;
  return system_.Served(power_);
}

double DcEvaluator::Shortfall(const GridState& state, double demand) {
  Enter(state, demand);
  const double served = Finish();
  return ShortOf(demand_, served < kShortMargin ? 0 : served);
}

bool DcEvaluator::Meets(const GridState& state, double demand) {
  Enter(state, demand);
  return ShortOf(demand_, balance_.bound()) == 0 && ShortOf(demand_, Finish()) == 0;
}

DcBase DcEvaluator::FindBase(const GridState& state, double demand, int steps) {
  Enter(state, demand);
  if (solvable_ && balance_.balanced()) {
    // Loads beyond the demand are room that can be given away.
    const double share = balance_.served() > demand_ ? demand_ / balance_.served() : 1;
    for (double& power : power_) power *= share;
    SpreadFlows(system_, limits_, grid_, steps, budget_, power_);
    balance_.Balance(system_, limits_, grid_, demand_, power_);
    at_base_ = false;
  }
  Finish();
  DcBase base{.power = power_,
              .most = limits_.most,
              .fits = status_.ok() && settled_ != Settled::kByWholeProgram};
  for (int i = 0; i < system_.num_injectors(); ++i) {
    base.power[i] = std::clamp(power_[i], system_.Least(i, limits_), limits_.most[i]);
  }
  system_.Inject(base.power, by_bus_);
  system_.factors().Flows(by_bus_, base.flows);
  return base;
}

void DcEvaluator::Rebase(const GridState& base, double demand) {
  ReturnHome();
  SetBase(FindBase(base, demand, kRebaseSteps));
}

DcSolution DcEvaluator::Solution(bool priced) {
  if (settled_ == Settled::kByWholeProgram) return whole_;
  DcSolution solution{power_, flows_};
  if (!priced) return solution;
  const bool by_program = settled_ == Settled::kByRedispatch;
  for (int bus = 0; bus < system_.grid().num_buses(); ++bus) {
    const int island = grid_.island(bus);
    solution.prices.push_back(by_program ? redispatch_.island_prices()[island]
                                         : static_cast<double>(balance_.LacksSupply(island)));
  }
  solution.circulation.resize(flows_.size());
  if (!by_program) return solution;
  for (const auto [branch, price] : redispatch_.branch_prices()) {
    grid_.Sensitivities(branch, by_bus_);
    lp::AddScaled(solution.prices.data(), -price, by_bus_.data(), by_bus_.size());
    grid_.ShiftResponse(branch, by_bus_);
    lp::AddScaled(solution.circulation.data(), price, by_bus_.data(), by_bus_.size());
  }
  return solution;
}

std::vector<EdgeId> DcEvaluator::Binding() {
  const DcGrid& grid = system_.grid();
  std::vector<EdgeId> binding;
  if (!status_.ok() || ShortOf(balance_.bound(), system_.Served(power_)) == 0) return binding;
  if (settled_ == Settled::kByRedispatch) {
    for (const auto [branch, price] : redispatch_.branch_prices()) {
      if (std::abs(price) > kLeastBindingPrice) binding.push_back(grid.branches[branch].edge);
    }
    std::ranges::sort(binding);
  }
  for (int b = 0; settled_ == Settled::kByWholeProgram && b < grid.num_branches(); ++b) {
    if (std::ranges::binary_search(limits_.lost, b) || whole_.dark[grid.branches[b].from]) continue;
    if (std::abs(RatingPrice(grid, whole_, b)) > kLeastBindingPrice) {
      binding.push_back(grid.branches[b].edge);
    }
  }
  return binding;
}

absl::StatusOr<double> DcEvaluator::CertifiedShortfall(const GridState& state, double demand) {
  const double shortfall = Shortfall(state, demand);
  SUREFLOW_RETURN_IF_ERROR(status());
  SUREFLOW_RETURN_IF_ERROR(CheckDcSolution(system_, limits_, Solution(shortfall > 0),
                                           demand_ - shortfall, shortfall > 0));
  return shortfall;
}

}  // namespace sureflow::internal
