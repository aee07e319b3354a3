// Numbers as people type them: 1,234.5, 1.234,5, 1 234, 99,5 % and 120 MW.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace sureflow {

struct TypedNumber {
  // Its value if the decimal mark is a point, and if it is a comma. 1.234 has two that differ,
  // 12 two that are equal, 0,5 one, and what is no number has neither.
  std::optional<double> with_point;
  std::optional<double> with_comma;
  std::string unit;  // What follows it. A per cent sign has been applied already.
};

// With `percent`, the number is in hundredths even without a sign.
TypedNumber ParseTypedNumber(std::string_view text, bool percent = false);

namespace internal {

// Whether a cell is empty, or says so: NA, null, a dash.
bool IsNoValue(std::string_view cell);

}  // namespace internal

}  // namespace sureflow
