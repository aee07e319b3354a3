#include "core/dispatch/answer.h"

#include <algorithm>
#include <cmath>

#include "core/base/sorted.h"
#include "core/base/status.h"
#include "core/dispatch/check.h"
#include "core/overloads/settled.h"

namespace sureflow::internal {
namespace {

constexpr double kAgreement = 1e-3;  // MW, between the search and the checker.
constexpr double kNoFlow = 1e-9;

void AddIfOneEdge(const OutageEvent& event, std::vector<EdgeId>& edges) {
  if (event.members.size() == 1 && event.members[0].kind == Named::kEdge) {
    edges.push_back(EdgeId{event.members[0].index});
  }
}

CriticalOutage RowOf(const Network& network, const OutageEvent& event) {
  CriticalOutage row{.name = NameOf(network, event), .probability = *event.probability};
  AddMembers(event, row);
  return row;
}

void DescribePowers(const Network& network, const DcGrid& grid, const SetPoints& points,
                    std::span<const double> flows, DispatchAnswer& answer) {
  answer.flow.assign(network.num_edges(), 0);
  for (int b = 0; b < grid.num_branches(); ++b) {
    answer.flow[Index(grid.branches[b].edge)] = std::abs(flows[b]) < kNoFlow ? 0 : flows[b];
  }
  const auto set = [&](EdgeId edge, double scheduled, double output, bool always) {
    answer.flow[Index(edge)] = output + 0.0;
    if (always || std::abs(output - scheduled) > kPowerMargin) {
      answer.set_points.push_back({edge, scheduled + 0.0, output + 0.0});
    }
  };
  for (int u = 0; u < grid.num_units(); ++u) {
    set(grid.units[u].edge, grid.units[u].scheduled, points.outputs[u], true);
    answer.moved += std::abs(points.outputs[u] - grid.units[u].scheduled);
  }
  for (size_t i = 0; i < grid.links.size(); ++i) {
    set(grid.links[i].edge, grid.links[i].scheduled, points.carried[i], true);
  }
  long double served = 0;
  for (size_t i = 0; i < grid.loads.size(); ++i) {
    const DcGrid::Load& load = grid.loads[i];
    const double sign = load.power < 0 ? -1 : 1;
    set(load.edge, sign * load.scheduled, sign * points.powers[i], false);
    if (load.power < 0) answer.moved += std::abs(points.powers[i] - load.scheduled);
    if (load.power > 0) served += points.powers[i];
  }
  answer.served = static_cast<double>(served);
  std::ranges::stable_sort(answer.set_points, std::greater(), [](const SetPoint& point) {
    return std::abs(point.output - point.scheduled);
  });
}

}  // namespace

absl::Status DescribePlan(const Network& network, const DcGrid& grid, const WeighedOutages& outages,
                          const Security& security, const DispatchSearch& search,
                          const SetPoints& points, bool emergency_ratings, const Budget& budget,
                          DispatchAnswer& answer) {
  SUREFLOW_ASSIGN_OR_RETURN(const CheckedDispatch checked,
                            CheckDispatch(grid, points, outages.events, emergency_ratings, budget));
  DescribePowers(network, grid, points, checked.flows, answer);
  answer.fewest_moved = search.best().fewest_moved;
  for (int e = 0; e < security.num_events(); ++e) {
    const CheckedOutage& seen = checked.outages[e];
    const OutageEvent& event = outages.events[e];
    const Security::Kind kind = security.kind(e);
    const bool critical = kind != Security::Kind::kOpen || search.best().critical[e];
    const double beyond = seen.solvable && !seen.splits ? seen.excess - kPowerMargin : HUGE_VAL;
    if (seen.splits != (kind == Security::Kind::kSplit) ||
        (critical ? -beyond : beyond) > kAgreement) {
      return absl::InternalError("the search and its check disagree on whether the outage " +
                                 Quoted(NameOf(network, event)) + " is critical");
    }
    if (!critical) continue;
    CriticalOutage row = RowOf(network, event);
    row.unavoidable = kind != Security::Kind::kOpen || search.IsUnavoidable(e);
    if (kind == Security::Kind::kOpen && seen.worst >= 0) {
      const DcGrid::Branch& line = grid.branches[seen.worst];
      row.worst = {line.edge, seen.flow, checked.flows[seen.worst],
                   emergency_ratings ? line.emergency_rating : line.rating, seen.excess};
      row.overload_count = std::max(seen.overloads, 1);
    }
    AddIfOneEdge(event, answer.critical_edges);
    answer.log_reliability -= outages.weights[e];
    if (seen.splits) answer.log_reliability_of_splits -= outages.weights[e];
    (seen.splits ? answer.splits : answer.critical).push_back(std::move(row));
  }
  SortWithoutRepeats(answer.critical_edges);
  std::ranges::stable_sort(answer.critical, std::greater(), &CriticalOutage::probability);
  std::ranges::stable_sort(answer.splits, std::greater(), &CriticalOutage::probability);
  return absl::OkStatus();
}

absl::StatusOr<PresentSchedule> DescribeSchedule(const DcGrid& grid, const WeighedOutages& outages,
                                                 Security& security, const Budget& budget) {
  SUREFLOW_ASSIGN_OR_RETURN(const OperatingPoint point, FindOperatingPoint(grid, budget));
  const std::vector<double>& flows = point.intact.flows;
  std::vector<double> injections(grid.num_buses(), 0);
  for (int b = 0; b < grid.num_branches(); ++b) {
    injections[grid.branches[b].from] += flows[b];
    injections[grid.branches[b].to] -= flows[b];
  }
  const auto violations =
      security.Screen(security.open_events(), injections, flows, kPowerMargin, budget);
  if (!violations) return OutOfBudget(budget, "screening the present schedule");
  PresentSchedule present;
  const auto count = [&](int event) {
    present.log_reliability -= outages.weights[event];
    present.critical_count += security.kind(event) != Security::Kind::kSplit;
    AddIfOneEdge(outages.events[event], present.critical_edges);
  };
  for (const Violation& found : *violations) count(found.event);
  for (int event = 0; event < security.num_events(); ++event) {
    if (security.kind(event) != Security::Kind::kOpen) count(event);
  }
  SortWithoutRepeats(present.critical_edges);
  for (const Violation& found : security.Overloaded(flows, kPowerMargin)) {
    ++present.overload_count;
    if (present.worst && present.worst->excess >= found.excess) continue;
    const DcGrid::Branch& line = grid.branches[found.branch];
    present.worst = {line.edge, found.flow, found.flow, line.rating, found.excess};
  }
  for (const DcGrid::Load& load : grid.loads) present.mismatch += load.scheduled;
  for (const DcGrid::Unit& unit : grid.units) present.mismatch -= unit.scheduled;
  return present;
}

}  // namespace sureflow::internal
