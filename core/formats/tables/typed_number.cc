#include "core/formats/tables/typed_number.h"

#include <algorithm>
#include <limits>

#include "core/formats/text.h"

namespace sureflow {
namespace {

constexpr std::string_view kCurrencies[] = {"$", "€", "£", "¥"};

bool Consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// `digits` holds digits, points, commas and spaces; all but `mark` must separate thousands.
std::optional<double> ValueOf(std::string digits, char mark, int exponent) {
  const size_t whole = std::min(digits.find(mark), digits.size());
  if (whole < digits.size()) {
    if (!std::all_of(digits.begin() + whole + 1, digits.end(), IsDigit)) return std::nullopt;
    digits[whole] = '!';
  }
  const size_t first = digits.find_first_of("., ");
  if (first != std::string::npos) {
    if (first == 0 || first > 3 || digits[0] == '0' || (whole - first) % 4 != 0)
      return std::nullopt;
    const char separator = digits[first];
    for (size_t i = first; i < whole; ++i) {
      if ((i - first) % 4 == 0 ? digits[i] != separator : !IsDigit(digits[i])) return std::nullopt;
    }
    std::erase(digits, separator);
  }
  std::ranges::replace(digits, '!', '.');
  return ParseNumber(exponent == 0 ? digits : digits + "e" + std::to_string(exponent));
}

}  // namespace

TypedNumber ParseTypedNumber(std::string_view text, bool percent) {
  TypedNumber number;
  const std::string narrow = Narrowed(text);
  text = narrow;
  Consume(text, "'");  // A number that a spreadsheet holds as text.
  const bool negative = Consume(text, "-") || Consume(text, "−");
  if (!negative) Consume(text, "+");
  const double sign = negative ? -1 : 1;
  if (!text.empty() && !IsDigit(text[0]) &&
      (IsOneOf(Lower(text), "inf infinity infinite unlimited ∞") || Lower(text) == "no limit")) {
    number.with_point = number.with_comma = sign * std::numeric_limits<double>::infinity();
    return number;
  }
  for (const std::string_view currency : kCurrencies) {
    if (Consume(text, currency)) number.unit = currency;
  }
  text = Trim(text);
  std::string digits;
  while (!text.empty()) {
    if (IsDigit(text[0]) || text[0] == '.' || text[0] == ',') {
      digits += text[0];
      text.remove_prefix(1);
      continue;
    }
    std::string_view rest = Trim(text);
    if (!Consume(rest, "'")) Consume(rest, "’");
    if (rest.empty() || !IsDigit(rest[0])) break;
    digits += ' ';
    text = rest;
  }
  int exponent = 0;
  bool scientific = false;
  if (text.size() > 1 && (text[0] == 'e' || text[0] == 'E')) {
    const size_t end = std::min(text.find_first_not_of("+-0123456789", 1), text.size());
    if (const auto value = ParseNumber(text.substr(1, end - 1)); value && end <= 6) {
      exponent = static_cast<int>(*value);
      scientific = true;
      text.remove_prefix(end);
    }
  }
  if (text = Trim(text); !text.empty()) number.unit = text;
  if (percent || number.unit == "%") exponent -= 2;
  // An exponent leaves no doubt: 1.234E+05 has no thousands in it.
  if (!scientific || !Contains(digits, ",")) number.with_point = ValueOf(digits, '.', exponent);
  if (!scientific || !Contains(digits, ".")) number.with_comma = ValueOf(digits, ',', exponent);
  for (std::optional<double>* value : {&number.with_point, &number.with_comma}) {
    if (*value && **value != 0) **value *= sign;
  }
  return number;
}

bool internal::IsNoValue(std::string_view cell) {
  return cell.empty() ||
         (!IsDigit(cell[0]) && IsOneOf(Lower(cell), "na n/a #n/a n.a. null none - – — \\n"));
}

}  // namespace sureflow
