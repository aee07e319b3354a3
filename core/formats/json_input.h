// Feeds text to nlohmann's JSON parser.
#pragma once

#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>

#include "core/formats/reading.h"

namespace sureflow {

// An iterator that polls the budget, and tells its owner how far the parser has come.
class JsonCursor {
 public:
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  // At text[offset]. `line` starts at 1.
  JsonCursor(std::string_view text, size_t offset, int& line, Reading& reading)
      : at_(text.data() + offset), line_(&line), reading_(&reading) {}

  reference operator*() const { return *at_; }
  JsonCursor& operator++() {
    // The parser looks one character past a number, so a line end counts only once it is behind.
    *line_ += after_line_end_;
    after_line_end_ = *at_++ == '\n';
    reading_->Poll();
    return *this;
  }
  bool operator==(const JsonCursor& other) const { return at_ == other.at_; }

 private:
  const char* at_;
  int* line_;
  Reading* reading_;
  bool after_line_end_ = false;
};

// The cause in one of the parser's messages, without its code, its position or raw input.
inline std::string JsonFault(std::string_view what) {
  const size_t dash = what.find(" - ");
  what.remove_prefix(dash != std::string_view::npos ? dash + 3 : what.find("] ") + 2);
  what = what.substr(0, std::min<size_t>(what.find("; last read"), 120));
  return std::string(what) + (what == "invalid literal"
                                  ? " (a comment, NaN, or a word that is not in quotation marks)"
                                  : "");
}

namespace internal {

// Python writes Infinity and NaN, which JSON lacks. Puts the first in quotation marks, and
// `for_nan` in the place of the second. Lines stay as they are.
std::string WithoutBareWords(std::string_view json, std::string_view for_nan);

}  // namespace internal

}  // namespace sureflow
