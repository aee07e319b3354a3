// Dates and times in the names of periods, in any common spelling.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace sureflow::internal {

struct ClockTime {
  int64_t seconds = 0;        // What the clock shows, from 1970-01-01 00:00.
  std::optional<int> offset;  // Of that clock from UTC, in seconds, if the name gives it.
};

struct ClockTimes {
  std::vector<ClockTime> times;  // Empty unless every name is a time.
  int first_unread = -1;         // If the first name is a time, the first that is not.
  bool dated = false;            // The names have a day, a month and a year.
  bool order_in_doubt = false;   // Day and month could be swapped; the day was taken to be first.
};

// Whether 01/02/2024 is in January is decided by the whole series: by the order in which every
// name is a date, and then by that in which the steps are most even.
ClockTimes ReadClockTimes(const std::vector<std::string>& names);

// The `seconds` of those times, for Periods::clock_times.
std::vector<int64_t> ClockTimesOf(const std::vector<std::string>& names);

// Such as "2024-03-31 02:00".
std::string ClockText(int64_t seconds);

// The difference between neighbours that occurs most often. Requires: two values or more.
int64_t UsualStep(const std::vector<int64_t>& values);

}  // namespace sureflow::internal
