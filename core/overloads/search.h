// The searches over single outages and over pairs.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "core/base/progress.h"
#include "core/overloads/ranking.h"

namespace sureflow::internal {

// What both work on.
struct OutageSearch {
  const ScreenBase& base;
  std::span<const OutageEvent> events;
  double intact_severity = 0;
  int shard_index = 0;
  int shard_count = 1;
  OutageRanking& ranking;
  const Budget& budget;
  const ProgressSink& progress;
};

struct SearchOutcome {
  int64_t examined = 0;
  int64_t harmful = 0;
  std::optional<double> missed_bound;  // Set if the budget ended.
};

// Ranks the shard's single outages. With `severities`, it also finds those of all the events.
absl::StatusOr<SearchOutcome> SearchSingles(const OutageSearch& search,
                                            std::vector<double>* severities);

// Method: each outage's column is computed once and paired with every other outage's table
//         (pair_bounds.h). The pairs that the bounds leave are solved, the highest bound first.
//         Events without a table, such as groups, become the base of a screen of their own.
// Cost:   a few nanoseconds for each pair, and one solve for each pair that is left.
absl::StatusOr<SearchOutcome> SearchPairs(const OutageSearch& search,
                                          std::span<const double> severities);

}  // namespace sureflow::internal
