// A workbook stores dates, times and percentages as plain numbers; only their format tells.
#pragma once

#include <string>
#include <string_view>

namespace sureflow::internal {

struct CellFormat {
  enum Kind { kNumber, kPercent, kDate, kDateAndTime, kTime };
  Kind kind = kNumber;
  int least_digits = 0;  // The format 000 shows 7 as 007.

  // One of those that every workbook has. Source: ECMA-376, part 1, 18.8.30.
  static CellFormat BuiltIn(int id);
  static CellFormat OfCode(std::string_view code);

  // Such as 1234.5, 99.5%, 2024-01-31 13:00 or 36:30, with all 15 digits that a workbook keeps.
  std::string Text(double value, bool from_1904) const;
};

}  // namespace sureflow::internal
