// The header of a table of periods: where it is, and what each of its columns holds.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/reading.h"
#include "core/network/names.h"

namespace sureflow::internal {

struct PeriodHeading {
  enum Role { kUnknown, kIgnored, kName, kHours, kLoadFactor, kElement };
  Role role = kUnknown;
  std::string text;
  std::string unit;  // As in "G3 (kW)".
  Named element;
};

struct PeriodHeader {
  char delimiter = 0;
  int line = 0;
  std::vector<std::string> cells;
  int recognised = 0;  // How many are hours, load factors or elements.
};

// The first row that is as wide as the next and heads something known; failing that, the first
// that heads numbers.
std::optional<PeriodHeader> FindPeriodHeader(std::string_view text, const NetworkSpec& spec,
                                             Reading& reading);

// Refuses a column that names nothing, and two that name the same.
std::vector<PeriodHeading> ReadPeriodHeadings(const PeriodHeader& header, const NetworkSpec& spec,
                                              Reading& reading);

}  // namespace sureflow::internal
