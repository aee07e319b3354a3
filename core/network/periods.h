// How a network's loads and capacities change over a day or a year.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/network/names.h"

namespace sureflow {

// Past these limits, periods are refused with RESOURCE_EXHAUSTED.
inline constexpr size_t kMaxPeriods = 1'000'000;
inline constexpr size_t kMaxPeriodValues = 25'000'000;  // Periods times columns.

// One element's capacity in each period: a load's size, a wind farm's output, 0 for planned work.
struct PeriodColumn {
  std::string edge;  // Exactly one of these two names it.
  std::string node;
  std::vector<double> capacities;  // At least 0; infinity is unlimited.
  friend bool operator==(const PeriodColumn&, const PeriodColumn&) = default;
};

// Each list has an entry for each of `names`, unless it may be empty.
struct Periods {
  std::vector<std::string> names;
  std::vector<double> hours;  // Empty: 1 each.
  // Each scales every load, those with a column too. Empty: 1 each.
  std::vector<double> load_factors;
  std::vector<PeriodColumn> columns;
  // What the table's own clock shows, in seconds from 1970-01-01 00:00. Empty if the names are
  // not times. For display only: it jumps where the clocks change.
  std::vector<int64_t> clock_times;

  size_t size() const { return names.size(); }
  double HoursOf(size_t period) const { return hours.empty() ? 1 : hours[period]; }
  double LoadFactorOf(size_t period) const {
    return load_factors.empty() ? 1 : load_factors[period];
  }
  friend bool operator==(const Periods&, const Periods&) = default;
};

namespace internal {

// Checks the limits, the lengths and every value, and returns the element of each column. No two
// columns may have the same one.
absl::StatusOr<std::vector<Named>> CheckPeriods(const Periods& periods, const Network& network);

}  // namespace internal
}  // namespace sureflow
