#include "core/overloads/rows.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/parallel.h"
#include "core/base/status.h"

namespace sureflow::internal {
namespace {

constexpr size_t kRowsEvenIfLate = 20;
constexpr int kRowsWithFlows = 100;
constexpr size_t kMostChangedFlows = 2000;
constexpr double kLeastChange = 0.05;

// Keeps the `most` items with the greatest keys, in that order, and returns how many there were.
template <typename Item, typename Key>
int KeepGreatest(std::vector<Item>& items, size_t most, Key key) {
  const int count = static_cast<int>(items.size());
  const auto middle = items.begin() + std::min(most, items.size());
  std::partial_sort(items.begin(), middle, items.end(), [&](const Item& a, const Item& b) {
    return std::pair(key(b), a.edge) < std::pair(key(a), b.edge);
  });
  items.erase(middle, items.end());
  items.shrink_to_fit();
  return count;
}

void FillDetails(const SettledGrid& intact, const OutageDetails& details,
                 const BranchLimits& limits, OutageOverloads& row) {
  const DcGrid& grid = intact.factors.grid();
  const auto overload = [&](int b) {
    return BranchOverload{grid.branches[b].edge, details.flows[b], intact.flows[b],
                          limits.ratings[b], Excess(details.flows[b], limits.limits[b])};
  };
  int most_loaded = -1;
  double loading = 0;
  for (int b = 0; b < grid.num_branches(); ++b) {
    const double size = std::abs(details.flows[b]);
    if (size > limits.limits[b] + kPowerMargin) row.overloads.push_back(overload(b));
    if (size > kPowerMargin && size > loading * limits.limits[b] && size / limits.limits[b] > 0) {
      most_loaded = b;
      loading = size / limits.limits[b];
    }
  }
  if (most_loaded >= 0) row.most_loaded = overload(most_loaded);
  row.overload_count = KeepGreatest(row.overloads, OutageOverloads::kMostListed,
                                    [](const BranchOverload& item) { return item.excess; });
  for (size_t i = 0; i < grid.loads.size(); ++i) {
    const double lost = grid.loads[i].scheduled - details.powers[i];
    if (lost > kPowerMargin) row.lost_loads.push_back({grid.loads[i].edge, lost});
  }
  row.lost_load_count = KeepGreatest(row.lost_loads, OutageOverloads::kMostListed,
                                     [](const EdgePower& item) { return item.power; });
  row.new_islands = details.islands - intact.islands;
}

std::vector<EdgePower> ChangedFlows(const SettledGrid& intact, std::span<const double> flows) {
  const DcGrid& grid = intact.factors.grid();
  std::vector<EdgePower> changed;
  for (int b = 0; b < grid.num_branches(); ++b) {
    if (std::abs(flows[b] - intact.flows[b]) <= kLeastChange) continue;
    changed.push_back({grid.branches[b].edge, flows[b]});
  }
  KeepGreatest(changed, kMostChangedFlows, [&](const EdgePower& item) {
    return std::abs(item.power - intact.flows[grid.place(item.edge).index]);
  });
  return changed;
}

GridOutage OutageOf(std::span<const OutageEvent> events, EventSet set) {
  return set.second < 0 ? events[set.first].outage
                        : Together(events[set.first].outage, events[set.second].outage);
}

OutageOverloads BareRow(const Network& network, std::span<const OutageEvent> events,
                        const RankedSet& ranked) {
  OutageOverloads row{.name = NameOf(network, events, ranked.set),
                      .position = ranked.position,
                      .severity = ranked.severity,
                      .overload = ranked.harm.overload,
                      .load_lost = ranked.harm.load_lost,
                      .probability = 1};
  for (const int event : {ranked.set.first, ranked.set.second}) {
    if (event < 0) continue;
    if (!events[event].probability) row.probability.reset();
    if (row.probability) *row.probability *= *events[event].probability;
    AddMembers(events[event], row);
  }
  return row;
}

absl::Status CheckRow(const OutageSearch& search, const absl::StatusOr<SettledGrid>& after,
                      const OutageOverloads& row) {
  if (!after.ok() && !absl::IsFailedPrecondition(after.status())) return after.status();
  const auto agree = [](double a, double b) {
    return std::abs(a - b) <= kWorseMargin + 1e-7 * std::abs(b);
  };
  const auto flow_agrees = [&](const BranchOverload& item) {
    return agree(item.flow, after->flows[after->factors.grid().place(item.edge).index]);
  };
  if (after.ok() && agree(row.overload, TotalExcess(after->flows, search.base.limits)) &&
      agree(row.load_lost, after->load_lost) && std::ranges::all_of(row.overloads, flow_agrees)) {
    return absl::OkStatus();
  }
  return absl::InternalError("a fresh factorisation contradicts the flows found after the outage " +
                             Quoted(row.name));
}

}  // namespace

OutageOverloads IntactRow(const OperatingPoint& point, const BranchLimits& limits) {
  const SettledGrid& intact = point.intact;
  OutageOverloads row{.overload = TotalExcess(intact.flows, limits.limits),
                      .load_lost = intact.load_lost};
  row.severity = OutageRanking::Rounded(row.overload + row.load_lost);
  FillDetails(intact, {intact.flows, intact.powers, intact.islands}, limits, row);
  return row;
}

std::string NameOf(const Network& network, std::span<const OutageEvent> events, EventSet set) {
  return NameOf(network, events[set.first]) +
         (set.second < 0 ? "" : " + " + NameOf(network, events[set.second]));
}

absl::StatusOr<std::vector<OutageOverloads>> DescribeRows(const Network& network,
                                                          const OutageSearch& search,
                                                          const BranchLimits& limits,
                                                          bool with_flows, const Budget& budget) {
  const std::vector<RankedSet> ranked = search.ranking.Sorted();
  const SettledGrid& intact = search.base.state;
  const int checked = std::min<int>(kCheckedRows, ranked.size());
  std::vector<OutageOverloads> rows(ranked.size());
  Screen screen(
      search.base,
      [&](int64_t i, const Harm&, const OutageDetails* details) {
        if (details == nullptr) return;
        FillDetails(intact, *details, limits, rows[i]);
        if (with_flows && i < kRowsWithFlows) {
          rows[i].changed_flows = ChangedFlows(intact, details->flows);
        }
      },
      /*with_details=*/true);
  size_t count = 0;
  std::vector<std::optional<absl::StatusOr<SettledGrid>>> afresh(checked);
  // The checks come first, and the first of them runs even if the time is up.
  ParallelFor(checked + 1, budget.threads(), [&](int i, int) {
    if (i < checked) {
      if (i > 0 && budget.Expired()) return;
      afresh[i] = SettleAfter(search.base.point, OutageOf(search.events, ranked[i].set));
      return;
    }
    for (; count < rows.size() && (count < kRowsEvenIfLate || !budget.Expired()); ++count) {
      rows[count] = BareRow(network, search.events, ranked[count]);
      screen.Add(OutageOf(search.events, ranked[count].set), count);
    }
    screen.Flush();
  });
  SUREFLOW_RETURN_IF_ERROR(screen.status());
  for (int i = 0; i < checked; ++i) {
    if (afresh[i]) SUREFLOW_RETURN_IF_ERROR(CheckRow(search, *afresh[i], rows[i]));
  }
  rows.resize(count);
  return rows;
}

}  // namespace sureflow::internal
