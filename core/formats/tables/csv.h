// Delimited text, split into cells as RFC 4180 says and as spreadsheets do.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/formats/reading.h"

namespace sureflow {

inline constexpr size_t kMaxTableColumns = 1'000'000;  // A time series has one for each element.

class CsvRows {
 public:
  // A space as the `delimiter` stands for any run of blanks.
  CsvRows(std::string_view text, char delimiter, Reading& reading)
      : text_(text), delimiter_(delimiter), reading_(reading) {}

  // Reads the next row that is not empty: trimmed cells, without the empty ones at its end.
  bool Next(std::vector<std::string>& cells);
  int line() const { return row_line_; }
  // How many cells that row had, empty ones included.
  size_t width() const { return width_; }
  // Whether it starts with an unquoted #.
  bool starts_with_hash() const { return starts_with_hash_; }
  // Whether a quotation mark in it is never closed, so that it took the rest of the text.
  bool unclosed() const { return unclosed_; }

 private:
  std::string Cell();
  bool AtDelimiter() const;

  std::string_view text_;
  char delimiter_;
  Reading& reading_;
  size_t at_ = 0;
  int line_ = 1;
  int row_line_ = 0;
  size_t width_ = 0;
  bool starts_with_hash_ = false;
  bool unclosed_ = false;
};

// A name as a cell: quoted where needed, and after an apostrophe if a spreadsheet would take it
// for a formula, a date or a number that it would write differently.
std::string NameToCell(std::string_view name);
// Undoes that apostrophe, and the form ="007" that serves the same purpose.
std::string_view NameInCell(std::string_view cell);

namespace internal {

// In quotation marks if it holds any of the `special` characters.
std::string QuotedCell(std::string_view text, std::string_view special);

// The parts of a cell between any of the `separators`, trimmed, and without the empty ones.
std::vector<std::string_view> Listed(std::string_view cell, std::string_view separators);

// Whether the row that was just read is a remark, in a table whose header has `width` cells.
bool IsCommentRow(const CsvRows& rows, const std::vector<std::string>& cells, size_t width);
// Such as "Total".
bool IsLabelOfSum(std::string_view cell);

}  // namespace internal

}  // namespace sureflow
