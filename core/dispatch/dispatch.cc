#include "core/dispatch/dispatch.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status.h"
#include "core/dispatch/answer.h"
#include "core/dispatch/first_dispatch.h"
#include "core/overloads/settled.h"

namespace sureflow {
namespace internal {
namespace {

// The check takes at most about this many times as long as a solve for each outage.
constexpr double kPreparingsPerCheck = 4.5;
// Of the time that is left, what the search keeps for moving the fewest MW.
constexpr double kPolishShare = 0.08;

absl::Status CheckOptions(const DispatchOptions& options) {
  if (options.beta && !(*options.beta > 0 && *options.beta <= 1)) {
    return BadInput("`beta` is %s; use a share of the best reliability above 0 and at most 1",
                    Decimal(*options.beta));
  }
  if (const auto& target = options.target_log_reliability;
      target && !(*target <= 0 && std::isfinite(*target))) {
    return BadInput("`target_log_reliability` is %s; use a finite number, at most 0",
                    Decimal(*target));
  }
  if (!(options.tolerance >= 0 && options.tolerance < 1)) {
    return BadInput("`tolerance` is %s; use a share from 0 to below 1, such as 0.01",
                    Decimal(options.tolerance));
  }
  if (options.most_moved && !(*options.most_moved >= 0)) {
    return BadInput("`most_moved` is %s; use 0 MW or more", Decimal(*options.most_moved));
  }
  return absl::OkStatus();
}

absl::StatusOr<WeighedOutages> WeighOutages(const Network& network, const DcGrid& grid,
                                            const DispatchOptions& options,
                                            std::vector<std::string>& warnings) {
  WeighedOutages outages;
  SUREFLOW_ASSIGN_OR_RETURN(
      outages.events,
      ChooseOutages(network, grid, {options.edges, options.list, false, true}, warnings));
  const bool chosen = !options.edges.empty() || !options.list.empty();
  int unused = 0;
  int mixed = 0;
  std::erase_if(outages.events, [&](const OutageEvent& event) {
    const bool plain = event.members.size() == 1 && event.members[0].kind != Named::kGroup;
    if (event.outage.branches.empty()) {
      unused += chosen || !plain;
      return true;
    }
    mixed += !plain && !event.outage.OnlyBranches();
    return false;
  });
  if (unused > 0) {
    warnings.push_back(
        absl::StrFormat("%d of the %s hold no branch that is in service, and do not count here",
                        unused, chosen ? "chosen outages" : "groups"));
  }
  if (mixed > 0) {
    warnings.push_back(absl::StrFormat(
        "%d outages hold generators, loads or DC links beside branches; only their branches count",
        mixed));
  }
  for (OutageEvent& event : outages.events) {
    // As elsewhere, a node without a probability never fails.
    const auto is_node = [](Named member) { return member.kind == Named::kNode; };
    if (!event.probability && event.listed_name == nullptr && is_node(event.members[0])) {
      event.probability = 0;
    }
    if (!event.probability) {
      return BadInput(
          "the outage %s has no probability; give each of its members one, or set `outages` to a "
          "table or to ieee-rts (typical figures for a grid), or `probability` for all edges",
          Quoted(NameOf(network, event)));
    }
    outages.weights.push_back(-std::log1p(-*event.probability));
  }
  if (std::ranges::any_of(network.spec().edges, [](const auto& e) { return !e.states.empty(); })) {
    warnings.emplace_back("partial states play no part under DC: every outage is a total one");
  }
  return outages;
}

class DispatchJob {
 public:
  DispatchJob(const Network& network, const DcFactors& factors, const DispatchOptions& options,
              const ProgressSink& progress)
      : network_(network),
        grid_(factors.grid()),
        factors_(factors),
        options_(options),
        progress_(progress) {}

  absl::StatusOr<DispatchAnswer> Run(const Budget& budget) && {
    SUREFLOW_ASSIGN_OR_RETURN(const WeighedOutages outages,
                              WeighOutages(network_, grid_, options_, answer_.warnings));
    const GridTopology topology(grid_);
    const Stopwatch preparing;
    Security security(factors_, topology, outages.events, options_.emergency_ratings, budget);
    if (budget.Expired()) return OutOfBudget(budget, "preparing the outages");
    const double check_seconds =
        kPreparingsPerCheck * preparing.Seconds() + 2e-7 * grid_.num_branches();
    for (int event = 0; event < security.num_events(); ++event) {
      if (security.kind(event) != Security::Kind::kOpen) fixed_weight_ += outages.weights[event];
    }
    SUREFLOW_ASSIGN_OR_RETURN(
        const FirstDispatch first,
        FindFirstDispatch(network_, factors_, topology, security, options_.most_moved, budget));
    answer_.most_served = first.most_served;
    SUREFLOW_ASSIGN_OR_RETURN(answer_.present, DescribeSchedule(grid_, outages, security, budget));

    DispatchSearch search(*first.program, *first.controls, security, outages.weights,
                          [this](double weight, double bound) { return Hear(weight, bound); });
    if (!search.Start(budget)) return OutOfBudget(budget, "screening a first dispatch");
    // The check may end a little late, since no answer at all is worse.
    if (check_seconds > 3 * budget.SecondsLeft() + 0.05) {
      return OutOfBudget(budget.WithinSeconds(0), "checking a first dispatch");
    }
    const Budget working =
        budget.WithinSeconds(std::max(0.0, budget.SecondsLeft() - check_seconds));
    answer_.termination = search.Run(working.WithShareOfTime(1 - kPolishShare));
    search.Polish(working);
    if (answer_.termination == Termination::kOptimal && !search.best().fewest_moved) {
      answer_.termination = working.Expired() ? working.reason() : Termination::kUnproved;
    }
    SUREFLOW_RETURN_IF_ERROR(DescribePlan(network_, grid_, outages, security, search,
                                          first.controls->SetPointsOf(search.best().changes),
                                          options_.emergency_ratings, budget, answer_));
    SUREFLOW_RETURN_IF_ERROR(Conclude(search));
    return std::move(answer_);
  }

 private:
  bool Hear(double weight, double bound) const {
    const double found = -(fixed_weight_ + weight);
    if (progress_) {
      progress_(
          {.phase = "dispatching", .figure = Estimate{found, found, -(fixed_weight_ + bound)}});
    }
    return weight - bound < options_.tolerance * weight ||
           (options_.beta && weight - bound <= -std::log(*options_.beta)) ||
           (options_.target_log_reliability && found >= *options_.target_log_reliability);
  }

  absl::Status Conclude(const DispatchSearch& search) {
    const double gap = search.best().weight - search.bound();
    const double rounding = kOptimalityTolerance * search.best().weight;
    if (gap < -rounding) return absl::InternalError("the dispatch beats its own proved bound");
    answer_.log_reliability_bound =
        std::min(0.0, answer_.log_reliability + (gap > rounding ? gap : 0));
    answer_.work = search.Work();
    const std::optional<double>& target = options_.target_log_reliability;
    if (target && answer_.log_reliability < *target &&
        answer_.termination != Termination::kTargetReached) {
      answer_.warnings.push_back(answer_.log_reliability_bound < *target
                                     ? "no dispatch reaches the target reliability"
                                     : "no dispatch that reaches the target reliability was found");
    }
    WarnOfSchedule();
    return absl::OkStatus();
  }

  void WarnOfSchedule() {
    const auto scheduled = [&](const DcGrid::Unit& unit) {
      return network_.spec().edges[Index(unit.edge)].scheduled.has_value();
    };
    if (const size_t count = std::ranges::count_if(grid_.units, std::not_fn(scheduled))) {
      answer_.warnings.push_back(absl::StrFormat(
          "%d of %d generators have no scheduled power, so their moves count from 0 MW", count,
          grid_.units.size()));
    }
    int outside = 0;
    double forced = 0;
    EdgeId first{};
    for (const DcGrid::Unit& unit : grid_.units) {
      const double beyond = std::max(unit.minimum - unit.scheduled, unit.scheduled - unit.capacity);
      if (beyond <= kPowerMargin) continue;
      if (outside++ == 0) first = unit.edge;
      forced += beyond;
    }
    if (outside > 0) {
      answer_.warnings.push_back(
          absl::StrFormat("the schedule has %d %s outside %s limits (the first is %s), so every "
                          "plan moves at least "
                          "%.1f MW",
                          outside, outside == 1 ? "generator" : "generators",
                          outside == 1 ? "its" : "their", network_.name(first), forced));
    }
    const double surplus = -answer_.present.mismatch;
    if (surplus > 0.5 && surplus <= kLargeMismatch * answer_.served) {
      answer_.warnings.push_back(absl::StrFormat(
          "the plan takes back the schedule's surplus of %.1f MW. That is probably the losses, "
          "which DC leaves out: keep covering them, or add them to the loads",
          surplus));
    }
  }

  const Network& network_;
  const DcGrid& grid_;
  const DcFactors& factors_;
  const DispatchOptions& options_;
  const ProgressSink& progress_;
  double fixed_weight_ = 0;  // Of the outages that are critical whatever the dispatch.
  DispatchAnswer answer_;
};

}  // namespace
}  // namespace internal

absl::StatusOr<DispatchAnswer> SolveDispatch(const Network& network, const DispatchOptions& options,
                                             const Budget& budget, const ProgressSink& progress) {
  using internal::DcFactors;
  SUREFLOW_RETURN_IF_ERROR(internal::CheckOptions(options));
  SUREFLOW_ASSIGN_OR_RETURN(const internal::DcGrid grid, internal::DcGrid::Create(network));
  const absl::StatusOr<DcFactors> factors = DcFactors::Create(grid, budget);
  if (!factors.ok()) return DcFactors::Explain(factors.status(), network);
  return internal::DispatchJob(network, *factors, options, progress).Run(budget);
}

}  // namespace sureflow
