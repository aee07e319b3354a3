#include "core/formats/tables/csv.h"

#include <algorithm>

#include "core/formats/tables/fields.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

bool LooksLikeDate(std::string_view name) {
  std::string letters;
  for (const char c : name) {
    if (IsLetter(c)) letters += c;
  }
  return std::ranges::any_of(name, IsDigit) &&
         IsOneOf(Lower(letters),
                 "jan feb mar apr may jun jul aug sep sept oct nov dec march april june july");
}

// Apostrophes at the start do not count, so that a name which has its own survives.
bool SpreadsheetWouldChange(std::string_view name) {
  name.remove_prefix(std::min(name.find_first_not_of('\''), name.size()));
  if (name.empty()) return false;
  if (Contains("=+-@", name.substr(0, 1))) return true;
  if (std::ranges::all_of(name, IsDigit)) {
    return name.size() > 11 || (name.size() > 1 && name[0] == '0');
  }
  const bool numeric = name.find_first_not_of("0123456789.,:/-+eE%$() ") == std::string_view::npos;
  return (numeric && !IsLetter(name[0]) && std::ranges::any_of(name, IsDigit)) ||
         LooksLikeDate(name) || IsOneOf(Lower(name), "true false");
}

}  // namespace

bool CsvRows::AtDelimiter() const {
  return text_[at_] == delimiter_ || (delimiter_ == ' ' && text_[at_] == '\t');
}

std::string CsvRows::Cell() {
  while (at_ < text_.size() && (text_[at_] == ' ' || (text_[at_] == '\t' && delimiter_ != '\t'))) {
    ++at_;
  }
  std::string cell;
  if (at_ < text_.size() && text_[at_] == '"') {
    for (++at_;; ++at_) {
      unclosed_ = at_ == text_.size();
      if (unclosed_) break;
      if (text_[at_] == '"') {
        ++at_;
        if (at_ == text_.size() || text_[at_] != '"') break;  // Two in a row stand for one.
      }
      line_ += text_[at_] == '\n';
      cell += text_[at_];
    }
  }
  const size_t start = at_;
  while (at_ < text_.size() && text_[at_] != '\n' && !AtDelimiter()) ++at_;
  cell += text_.substr(start, at_ - start);
  const std::string_view trimmed = Trim(cell);
  return trimmed.size() == cell.size() ? cell : std::string(trimmed);
}

bool CsvRows::Next(std::vector<std::string>& cells) {
  cells.clear();
  while (cells.empty() && at_ < text_.size()) {
    row_line_ = line_;
    starts_with_hash_ = text_[at_] == '#';
    for (bool more = true; more;) {
      reading_.Poll();
      reading_.Limit(row_line_, cells.size() + 1, kMaxTableColumns, "columns");
      cells.push_back(Cell());
      more = at_ < text_.size() && text_[at_] != '\n';
      at_ = std::min(at_ + 1, text_.size());
    }
    ++line_;
    width_ = cells.size();
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
  }
  return !cells.empty();
}

std::string NameToCell(std::string_view name) {
  return internal::QuotedCell((SpreadsheetWouldChange(name) ? "'" : "") + std::string(name),
                              ",;\t\n\r\"#");
}

std::string_view NameInCell(std::string_view cell) {
  if (cell.starts_with('\'') && SpreadsheetWouldChange(cell)) return cell.substr(1);
  if (cell.size() >= 3 && cell.starts_with("=\"") && cell.find('"', 2) == cell.size() - 1) {
    return cell.substr(2, cell.size() - 3);
  }
  return cell;
}

namespace internal {

std::string QuotedCell(std::string_view text, std::string_view special) {
  if (text.find_first_of(special) == std::string_view::npos) return std::string(text);
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::vector<std::string_view> Listed(std::string_view cell, std::string_view separators) {
  std::vector<std::string_view> parts;
  while (!cell.empty()) {
    const std::string_view part = cell.substr(0, cell.find_first_of(separators));
    if (!Trim(part).empty()) parts.push_back(Trim(part));
    cell.remove_prefix(std::min(part.size() + 1, cell.size()));
  }
  return parts;
}

bool IsCommentRow(const CsvRows& rows, const std::vector<std::string>& cells, size_t width) {
  // A note such as "Source: the 2024 report", or the end of a pasted block.
  if (cells.size() == 1 && width > 1 && (Contains(cells[0], ": ") || cells[0] == "```"))
    return true;
  return rows.starts_with_hash() &&
         (cells.size() == 1 || (cells[0].starts_with("# ") && rows.width() != width));
}

bool IsLabelOfSum(std::string_view cell) {
  return !cell.empty() && cell.size() <= 12 && !IsDigit(cell[0]) &&
         IsOneOf(KeyOf(cell), "total totals grandtotal sum summe 合计 总计");
}

}  // namespace internal
}  // namespace sureflow
