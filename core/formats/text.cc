#include "core/formats/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace sureflow {

std::string_view Trim(std::string_view text) {
  static constexpr std::string_view kSpaces[] = {"\u00a0", "\u2009", "\u200b",
                                                 "\u202f", "\u3000", "\ufeff"};
  for (size_t before = 0; before != text.size();) {
    while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
    while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
    if (text.empty() || (IsAscii(text.front()) && IsAscii(text.back()))) break;
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string Lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string Narrowed(std::string_view text) {
  if (!Contains(text, "\xef")) return std::string(text);
  std::string narrow;
  for (size_t i = 0; i < text.size(); ++i) {
    // U+FF01 to U+FF5E mirror the characters from ! to ~.
    const bool near = text[i] == '\xef' && i + 2 < text.size() && (text[i + 1] & 0xfe) == 0xbc;
    const int ascii = near ? ' ' + ((text[i + 1] & 1) << 6) + (text[i + 2] & 0x3f) : 0;
    const bool wide = ascii > ' ' && ascii <= '~';
    narrow += wide ? static_cast<char>(ascii) : text[i];
    if (wide) i += 2;
  }
  return narrow;
}

bool IsOneOf(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    const size_t length = std::min(words.find(' '), words.size());
    if (words.substr(0, length) == word) return true;
    words.remove_prefix(std::min(length + 1, words.size()));
  }
  return false;
}

std::vector<std::string_view> Words(std::string_view text, size_t most) {
  std::vector<std::string_view> words;
  for (size_t i = 0; i < text.size() && words.size() < most; ++i) {
    const size_t start = i;
    while (i < text.size() && !IsBlank(text[i])) ++i;
    if (i > start) words.push_back(text.substr(start, i - start));
  }
  return words;
}

std::string Join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string joined;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) joined += separator;
    joined += parts[i];
  }
  return joined;
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || std::isnan(value)) {
    return std::nullopt;
  }
  return value == 0 ? 0 : value;  // No negative zero.
}

bool IsWhole(double value) { return std::abs(value) < 1e15 && value == std::floor(value); }

double Tidy(double value) {
  if (!std::isfinite(value) || IsWhole(value)) return value == 0 ? 0 : value;
  char text[32];
  const auto end =
      std::to_chars(text, text + sizeof text, value, std::chars_format::scientific, 11);
  std::from_chars(text, end.ptr, value);
  return value;
}

int LineAt(std::string_view text, size_t offset) {
  return 1 + static_cast<int>(std::ranges::count(text.substr(0, offset), '\n'));
}

bool Lines::Next(std::string_view& line) {
  if (rest_.empty()) return false;
  line = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
  ++number_;
  return true;
}

}  // namespace sureflow
