#include "core/dispatch/first_dispatch.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status.h"
#include "core/dispatch/trials.h"

namespace sureflow::internal {
namespace {

// The most load that can be served lies on a face of the limits, which rounding could miss.
constexpr double kElbowRoom = 2e-6;  // MW.

class FirstDispatcher {
 public:
  using Outcome = DispatchProgram::Outcome;

  FirstDispatcher(const Network& network, const DcFactors& factors, const GridTopology& topology,
                  Security& security, const Budget& budget)
      : network_(network),
        grid_(factors.grid()),
        factors_(factors),
        topology_(topology),
        security_(security),
        budget_(budget) {}

  absl::StatusOr<FirstDispatch> Run(std::optional<double> most_moved) && {
    SUREFLOW_RETURN_IF_ERROR(CheckMinimums());
    SetControls(/*sheds=*/false, /*below_minimums=*/false);
    const double load = first_.most_served = first_.controls->load();
    const NetworkSpec& spec = network_.spec();
    std::optional<double> demand = spec.demand_is_load ? load : spec.demand;
    if (demand && !(*demand >= 0 && std::isfinite(*demand))) {
      return BadInput("`demand` is %s; use a finite number, 0 or more", Decimal(*demand));
    }
    SUREFLOW_ASSIGN_OR_RETURN(const bool serves_all, Solve({}));
    if (!serves_all) SUREFLOW_RETURN_IF_ERROR(FindMostServed());
    if (demand && *demand > first_.most_served + kPowerMargin) {
      return BadInput(
          "the demand is %s MW, but under DC at most %.4f MW can be served; lower `demand`, or "
          "leave it out",
          Decimal(*demand), first_.most_served);
    }
    DispatchRules rules;
    if (!serves_all && demand.value_or(load) >= first_.most_served - kElbowRoom) {
      rules.pinned = first_.program->Pinned();
    }
    if (!serves_all || (demand && *demand < load - kPowerMargin)) {
      if (serves_all) SetControls(/*sheds=*/true, /*below_minimums=*/false);
      rules.shed = load - std::clamp(demand.value_or(load), 0.0,
                                     std::max(0.0, first_.most_served - kElbowRoom));
      SUREFLOW_ASSIGN_OR_RETURN(const bool solved, Solve(rules));
      if (!solved) return ExplainFailure(rules.shed);
    }
    if (most_moved) SUREFLOW_RETURN_IF_ERROR(Restrict(rules, *most_moved));
    return std::move(first_);
  }

 private:
  absl::Status CheckMinimums() const {
    for (const DcGrid::Unit& unit : grid_.units) {
      if (unit.minimum <= unit.capacity) continue;
      return BadInput("generator %s has a minimum of %s MW, above its capacity of %s MW; lower it",
                      Quoted(network_.name(unit.edge)), Decimal(unit.minimum),
                      Decimal(unit.capacity));
    }
    return absl::OkStatus();
  }

  void SetControls(bool sheds, bool below_minimums) {
    first_.program.reset();
    first_.controls = std::make_unique<Controls>(factors_, topology_, sheds, below_minimums);
    security_.ForgetControls();
  }

  // False if the rules cannot be met.
  absl::StatusOr<bool> Solve(const DispatchRules& rules) {
    first_.program = std::make_unique<DispatchProgram>(*first_.controls, rules, budget_);
    const Outcome outcome = SolveIntact(*first_.program, *first_.controls, security_, budget_);
    if (outcome == Outcome::kFull) {
      return absl::ResourceExhaustedError(
          "a first dispatch needs more memory than the job may take; raise `limits.memory_bytes`");
    }
    if (outcome != Outcome::kStopped) return outcome == Outcome::kSolved;
    if (budget_.Expired()) return OutOfBudget(budget_, "seeking a first dispatch");
    return absl::InternalError("rounding kept the linear program from finding a first dispatch");
  }

  // The sum of the changes' sizes, over one kind of control and perhaps one island.
  double Total(Control::Kind kind, int island = -1) const {
    double total = 0;
    for (int c = 0; c < first_.controls->size(); ++c) {
      const Control& control = first_.controls->all()[c];
      if (control.kind != kind || (island >= 0 && topology_.island(control.bus) != island))
        continue;
      total += std::abs(first_.program->changes()[c]);
    }
    return total;
  }

  absl::Status FindMostServed() {
    SetControls(/*sheds=*/true, /*below_minimums=*/false);
    SUREFLOW_ASSIGN_OR_RETURN(const bool solved, Solve({DispatchRules::Goal::kLeastShed}));
    if (!solved) return ExplainFailure(std::nullopt);
    first_.most_served -= Total(Control::Kind::kShed);
    return absl::OkStatus();
  }

  absl::Status ExplainFailure(std::optional<double> shed) {
    SetControls(/*sheds=*/true, /*below_minimums=*/true);
    SUREFLOW_ASSIGN_OR_RETURN(const bool solved,
                              Solve({DispatchRules::Goal::kLeastBelowMinimums, shed}));
    if (!solved) {
      const std::vector<int>& binding = first_.program->binding();
      return BadInput(
          "no dispatch%s keeps branch %s within its rating, since phase shifts drive too much "
          "power round a loop; change the shifts, or take a branch out with `without`",
          shed ? " of this demand" : "",
          binding.empty() ? "" : Quoted(network_.name(grid_.branches[binding[0]].edge)));
    }
    // The first generator that has to go below its minimum names the island.
    int worst = -1;
    for (int c = 0; c < first_.controls->size() && worst < 0; ++c) {
      const Control& control = first_.controls->all()[c];
      if (control.kind == Control::Kind::kBelow && first_.program->changes()[c] < 0)
        worst = control.bus;
    }
    if (worst < 0) return absl::InternalError("rounding hid why no dispatch exists");
    const int island = topology_.island(worst);
    const GridTopology::Range ranks = topology_.ranks_of_island(island);
    const double here = Total(Control::Kind::kBelow, island);
    const double elsewhere = Total(Control::Kind::kBelow) - here;
    return BadInput(
        "the generators' minimums cannot be met: in the island of bus %s (%d %s) they are %.4f MW "
        "more than %s and ratings can take%s; lower them, or take a generator out with `without`",
        Quoted(network_.name(grid_.buses[worst].node)), ranks.end - ranks.begin,
        ranks.end - ranks.begin == 1 ? "bus" : "buses", here, shed ? "the demand" : "its load",
        elsewhere > kPowerMargin ? absl::StrFormat(", and in other islands %.4f MW", elsewhere)
                                 : "");
  }

  absl::Status Restrict(DispatchRules rules, double most_moved) {
    const double fixed = first_.controls->moved_to_start();
    const double least = Total(Control::Kind::kSupply);
    if (fixed + least > most_moved + kPowerMargin) {
      return BadInput(
          "`most_moved` is %s MW, but to balance the grid and keep every branch within its rating "
          "takes %.4f MW of moves; allow at least that",
          Decimal(most_moved), std::ceil((fixed + least) * 1e4 - 1e-3) / 1e4);
    }
    rules.most_moved = std::clamp(most_moved - fixed, least, least + 4 * first_.controls->load());
    SUREFLOW_ASSIGN_OR_RETURN(const bool solved, Solve(rules));
    return solved ? absl::OkStatus() : absl::InternalError("rounding lost the first dispatch");
  }

  const Network& network_;
  const DcGrid& grid_;
  const DcFactors& factors_;
  const GridTopology& topology_;
  Security& security_;
  Budget budget_;
  FirstDispatch first_;
};

}  // namespace

absl::StatusOr<FirstDispatch> FindFirstDispatch(const Network& network, const DcFactors& factors,
                                                const GridTopology& topology, Security& security,
                                                std::optional<double> most_moved,
                                                const Budget& budget) {
  return FirstDispatcher(network, factors, topology, security, budget).Run(most_moved);
}

}  // namespace sureflow::internal
