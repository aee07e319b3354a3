// Small tools for the readers of text. All expect UTF-8 with "\n" line ends, as Decode gives.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sureflow {

inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
inline bool IsLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline bool IsBlank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline bool IsAscii(char c) { return static_cast<unsigned char>(c) < 0x80; }
inline bool Contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// Removes white space from both ends, including the no-break and zero-width kinds.
std::string_view Trim(std::string_view text);
// Changes ASCII letters only.
std::string Lower(std::string_view text);
// Turns the full-width letters, digits and signs of East Asian keyboards into ASCII.
std::string Narrowed(std::string_view text);
// Whether `word` is among the space-separated `words`.
bool IsOneOf(std::string_view word, std::string_view words);
// The first `most` runs of characters that are not blank.
std::vector<std::string_view> Words(std::string_view text, size_t most = 64);
std::string Join(const std::vector<std::string>& parts, std::string_view separator = ", ");

// The whole of `text` as a number or an infinity. NaN and what overflows are not numbers.
std::optional<double> ParseNumber(std::string_view text);
// Whether `value` is an integer that a double holds exactly.
bool IsWhole(double value);
// Rounds to 12 digits, which removes the binary noise from a product or sum of decimals.
double Tidy(double value);

// The line, from 1, that holds text[offset].
int LineAt(std::string_view text, size_t offset);

class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}
  // Sets `line` to the next one, without its end. False when there is none.
  bool Next(std::string_view& line);
  int number() const { return number_; }

 private:
  std::string_view rest_;
  int number_ = 0;
};

}  // namespace sureflow
