#include "core/formats/packed/cell_format.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/formats/tables/clock_times.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

std::string FifteenDigits(double value) {
  char text[32];
  return {text, std::to_chars(text, text + sizeof text, value, std::chars_format::general, 15).ptr};
}

}  // namespace

CellFormat CellFormat::BuiltIn(int id) {
  const auto among = [id](int first, int last) { return id >= first && id <= last; };
  if (among(9, 10)) return {kPercent};
  if (id == 22) return {kDateAndTime};
  if (among(18, 21) || among(32, 35) || among(45, 47) || among(55, 56)) return {kTime};
  return {among(14, 17) || among(27, 36) || among(50, 58) ? kDate : kNumber};
}

CellFormat CellFormat::OfCode(std::string_view code) {
  // Without what is shown as it stands, colours and locales, and the forms for other signs.
  std::string signs;
  for (size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    if (code[i] == '"' || code[i] == '[') {
      const size_t end = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
      if (code[i] == '[' && IsOneOf(Lower(code.substr(i + 1, end - i - 1)), "h hh m mm s ss")) {
        signs += 'h';
      }
      i = end;
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      signs += code[i];
    }
  }
  signs = Lower(signs);
  const auto has = [&](const char* any) { return signs.find_first_of(any) != std::string::npos; };
  if (Contains(signs, "general")) return {};
  if (has("yd")) return {has("hs") ? kDateAndTime : kDate};
  if (has("hs")) return {kTime};
  if (has("%")) return {kPercent};
  constexpr size_t kMostDigits = 15;
  const bool padded = signs.find_first_not_of('0') == std::string::npos;
  return {kNumber, padded ? static_cast<int>(std::min(signs.size(), kMostDigits)) : 0};
}

std::string CellFormat::Text(double value, bool from_1904) const {
  constexpr double kLastDay = 2'958'465;  // The end of 9999.
  constexpr int64_t kDay = 86400;
  if (kind == kPercent) return FifteenDigits(100 * value) + "%";
  if (kind == kNumber || !(value >= 0 && value <= kLastDay)) {
    return least_digits > 1 && value >= 0 && IsWhole(value)
               ? absl::StrFormat("%0*d", least_digits, static_cast<int64_t>(value))
               : FifteenDigits(value);
  }
  int64_t seconds = std::llround(value * kDay);
  // A series that was filled by adding 1/24 again and again drifts off the full minute.
  if ((seconds + 1) % 60 <= 2 && value > 1) seconds = (seconds + 1) / 60 * 60;
  constexpr double kLongestDuration = 10'000;  // Days. Beyond it, a time of day hides its date.
  if (kind == kTime && value < kLongestDuration) {
    return absl::StrFormat("%02d:%02d%s", seconds / 3600, seconds / 60 % 60,
                           seconds % 60 == 0 ? "" : absl::StrFormat(":%02d", seconds % 60));
  }
  // Days from each count's start to 1970. That from 1900 takes its first year for a leap year.
  const int64_t days_to_1970 = from_1904 ? 24107 : value < 60 ? 25568 : 25569;
  const std::string text = ClockText(seconds - days_to_1970 * kDay);
  return kind == kDate && seconds % kDay == 0 ? text.substr(0, text.find(' ')) : text;
}

}  // namespace sureflow::internal
