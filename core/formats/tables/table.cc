// Finding a table in delimited text, and storing its rows.
#include "core/formats/tables/table.h"

#include <algorithm>

#include "core/formats/tables/csv.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

constexpr int kRowsAboveHeader = 50;

struct Header {
  char delimiter = 0;
  int line = 0;
  int fields = 0;
};

// The row that names the most fields wins, so that a title such as "From, to" does not.
Header FindHeader(std::string_view text, const TableShape& shape, Reading& reading) {
  Header best;
  std::vector<std::string> cells;
  for (const char delimiter : {',', ';', '\t', '|', ' '}) {
    if (delimiter == ' ' && best.fields > 0) break;
    CsvRows rows(text.substr(0, 1 << 18), delimiter, reading);
    for (int i = 0; i < kRowsAboveHeader && rows.Next(cells); ++i) {
      if (cells.size() > kMaxHeadings) continue;
      if (best.fields > 0 && rows.line() > best.line + 5) break;
      const Columns columns(cells, shape.wanted, reading.file().columns);
      if (!shape.suffices(columns) || columns.count() <= best.fields) continue;
      // Words such as "from" and "to" turn up in prose, and a and b among names.
      if (delimiter == ' ' && 2 * columns.count() <= cells.size()) continue;
      if (std::ranges::any_of(
              cells, [](const std::string& cell) { return ParseNumber(cell).has_value(); }) &&
          (best.fields > 0 || columns.count() <= 2) && reading.file().columns.empty()) {
        continue;
      }
      best = {delimiter, rows.line(), columns.count()};
    }
  }
  if (best.fields == 0) {
    Lines lines(Trim(text));
    std::string_view first;
    if (!lines.Next(first)) reading.Fail(0, "the file is empty");
    reading.Fail(0,
                 "found no header row with %s (the file starts with %s); add one, or name the "
                 "columns with %s FIELD=HEADING",
                 shape.needs, Quoted(first), shape.flag);
  }
  return best;
}

bool IsComment(const CsvRows& rows, const std::vector<std::string>& cells, size_t width) {
  // A note such as "Source: the 2024 report", or the end of a pasted block.
  if (cells.size() == 1 && width > 1 && (Contains(cells[0], ": ") || cells[0] == "```"))
    return true;
  return rows.starts_with_hash() &&
         (cells.size() == 1 || (cells[0].starts_with("# ") && rows.width() != width));
}

// A spreadsheet's sum: its label, and otherwise only numbers.
bool IsTotal(const std::vector<std::string>& cells, const Columns& columns) {
  const auto filled = [](const std::string& cell) { return !cell.empty(); };
  const auto label = std::ranges::find_if(cells, filled);
  if (label->size() > 12 ||
      !IsOneOf(KeyOf(*label), "total totals grandtotal sum summe 合计 总计")) {
    return false;
  }
  const auto lacks = [&](Field end) {
    const int i = columns[end].index;
    return i >= 0 && (i >= cells.size() || cells[i].empty());
  };
  return lacks(Field::kFrom) || lacks(Field::kTo);
}

}  // namespace

Table Table::FromText(std::string_view text, const TableShape& shape, Reading& reading) {
  const Header header = FindHeader(text, shape, reading);
  CsvRows rows(text, header.delimiter, reading);
  std::vector<std::string> headings;
  Tally titles;
  while (rows.Next(headings) && rows.line() < header.line) titles.Add(Join(headings, " "));
  if (titles) {
    reading.Note("%s: skipped %s above the header", reading.file().name, titles.Of("row"));
  }
  reading.Limit(header.line, headings.size(), kMaxHeadings, "columns");
  const size_t width = rows.width();
  Table table(headings, shape, header.line, reading);
  table.delimiter_ = header.delimiter;
  Tally skipped;
  Tally short_rows;
  for (std::vector<std::string> cells; rows.Next(cells);) {
    if (rows.unclosed()) {
      reading.Fail(rows.line(), "a quotation mark is never closed; close it or remove it");
    }
    if ((cells == headings && !table.column(Field::kFrom).loose) || IsComment(rows, cells, width) ||
        IsTotal(cells, table.columns_)) {
      skipped.Add(Join(cells, " "));
      continue;
    }
    if (cells.size() > headings.size()) {
      reading.Fail(rows.line(),
                   "%s is in column %d, but the header has %d; put quotation marks round any cell "
                   "that holds the delimiter, such as a number with a decimal comma",
                   Quoted(cells.back()), cells.size(), headings.size());
    }
    if (rows.width() < headings.size()) {
      if (header.delimiter == ' ') {
        reading.Fail(rows.line(),
                     "the row has %s and the header %d; without commas or tabs, "
                     "every cell must be filled",
                     Counted(cells.size(), "cell"), headings.size());
      }
      short_rows.Add("line " + std::to_string(rows.line()));
    }
    table.AddRow(rows.line(), cells);
  }
  if (skipped) {
    reading.Note("%s: skipped as comments, totals or repeated headers: %s", reading.file().name,
                 skipped.Of("row"));
  }
  if (short_rows) {
    reading.Warn("%s: fewer cells than headings in %s; the missing ones count as empty",
                 reading.file().name, short_rows.Of("row"));
  }
  return table;
}

Table::Table(const std::vector<std::string>& headings, const TableShape& shape, int line,
             Reading& reading)
    : reading_(reading), flag_(shape.flag) {
  reading.Limit(line, headings.size(), kMaxHeadings, "columns");
  columns_ = Columns(headings, shape.wanted, reading.file().columns);
  columns_.Confirm(headings, shape.wanted, shape.flag, line, reading);
  for (int field = 0; field < kNumFields; ++field) {
    if (Has(Field(field))) slot_[field] = width_++;
    units_[field] = column(Field(field)).unit;
  }
}

void Table::AddRow(int line, const std::vector<std::string>& cells) {
  reading_.Limit(line, lines_.size() + 1, kMaxFileEdges, "rows");
  const size_t before = text_.size();
  for (int field = 0; field < kNumFields; ++field) {
    const int index = column(Field(field)).index;
    if (index < 0) continue;
    if (index < cells.size()) text_ += cells[index];
    ends_.push_back(text_.size());
  }
  reading_.Limit(line, text_.size(), 4 * kMaxFileBytes, "bytes of cells");
  reading_.Hold(text_.size() - before + sizeof(uint32_t) * (width_ + 1));
  lines_.push_back(line);
}

std::string_view Table::Text(int row, Field field) const {
  const int slot = slot_[static_cast<int>(field)];
  if (slot < 0) return {};
  const size_t cell = static_cast<size_t>(row) * width_ + slot;
  return std::string_view(text_).substr(ends_[cell], ends_[cell + 1] - ends_[cell]);
}

std::string Table::Name(int row, Field field) const {
  return std::string(delimiter_ == 0 ? Text(row, field) : NameInCell(Text(row, field)));
}

void Table::Fail(int row, Field field, const std::string& remedy) const {
  const std::string_view text = Text(row, field);
  reading_.Fail(line(row), "%s is %s; %s", Quoted(column(field).heading),
                text.empty() ? "empty" : Quoted(text), remedy);
}

}  // namespace sureflow
