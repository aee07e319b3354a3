#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "core/base/parallel.h"
#include "core/base/status.h"
#include "core/overloads/search.h"

namespace sureflow::internal {

absl::StatusOr<SearchOutcome> SearchSingles(const OutageSearch& search,
                                            std::vector<double>* severities) {
  constexpr int kEventsPerReport = 1024;
  const int count = static_cast<int>(search.events.size());
  if (severities != nullptr) severities->assign(count, 0);
  const auto is_ours = [&](int event) { return event % search.shard_count == search.shard_index; };
  // Outages that move the generators fill the whole right-hand side, so they share their blocks.
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(order, [&](int event) {
    const GridOutage& outage = search.events[event].outage;
    return !outage.OnlyBranches() || outage.branches.size() != 1 ||
           search.base.topology.IsBridge(outage.branches[0]);
  });
  SearchOutcome outcome;
  absl::Status status;
  std::mutex mutex;
  std::atomic<int> next = 0;
  RunOnThreads(std::min(search.budget.threads(), 1 + count / 64), [&](int worker) {
    SearchOutcome own;
    Screen screen(search.base, [&](int64_t tag, const Harm& harm, const OutageDetails*) {
      const int event = static_cast<int>(tag);
      if (severities != nullptr) (*severities)[event] = harm.severity();
      if (!is_ours(event)) return;
      const bool harmful = harm.severity() > search.intact_severity + kWorseMargin;
      ++own.examined;
      own.harmful += harmful;
      if ((harmful && search.ranking.Factor(event) > 0) || !harm.solvable ||
          search.events[event].listed_name != nullptr) {
        search.ranking.Add({event}, harm);
      }
    });
    for (int first = 0, reported = 0; (first = next.fetch_add(kFlowLanes)) < count;) {
      for (int i = first; i < std::min(count, first + kFlowLanes); ++i) {
        const int event = order[i];
        if (search.budget.Expired()) own.missed_bound = HUGE_VAL;
        if (own.missed_bound) break;
        if (severities != nullptr || is_ours(event)) screen.Add(search.events[event].outage, event);
      }
      if (own.missed_bound) break;
      if (worker > 0 || !search.progress || first < reported + kEventsPerReport) continue;
      reported = first;
      search.progress({.phase = "single outages", .done = first, .total = count});
    }
    screen.Flush();
    const std::lock_guard lock(mutex);
    status.Update(screen.status());
    outcome.examined += own.examined;
    outcome.harmful += own.harmful;
    if (own.missed_bound) outcome.missed_bound = own.missed_bound;
  });
  SUREFLOW_RETURN_IF_ERROR(status);
  return outcome;
}

}  // namespace sureflow::internal
