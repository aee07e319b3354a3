// Finding a table in delimited text, and storing its rows.
#include "core/formats/tables/table.h"

#include <algorithm>
#include <deque>

#include "core/formats/decode.h"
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
    if ((delimiter == ' ' && best.fields > 0) || (delimiter != ',' && reading.in_workbook())) break;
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
  return best;
}

// A spreadsheet's sum: its label, and otherwise only numbers.
bool IsTotal(const std::vector<std::string>& cells, const Columns& columns) {
  const auto filled = [](const std::string& cell) { return !cell.empty(); };
  const auto label = std::ranges::find_if(cells, filled);
  if (!internal::IsLabelOfSum(*label)) return false;
  const auto lacks = [&](Field end) {
    const int i = columns[end].index;
    return i >= 0 && (i >= cells.size() || cells[i].empty());
  };
  return lacks(Field::kFrom) || lacks(Field::kTo);
}

}  // namespace

Table Table::FromText(std::string_view text, const TableShape& shape, Reading& reading) {
  const Header header = FindHeader(text, shape, reading);
  if (header.fields == 0) {
    Lines lines(Trim(text));
    std::string_view first;
    if (!lines.Next(first)) reading.Fail(0, "the file is empty");
    reading.Fail(0,
                 "found no header row with %s (the file starts with %s); add one, or name the "
                 "columns with %s FIELD=HEADING",
                 shape.needs, Quoted(first), shape.flag);
  }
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
  Tally beside;
  for (std::vector<std::string> cells; rows.Next(cells);) {
    if (rows.unclosed()) {
      reading.Fail(rows.line(), "a quotation mark is never closed; close it or remove it");
    }
    if ((cells == headings && !table.column(Field::kFrom).loose) ||
        internal::IsCommentRow(rows, cells, width) || IsTotal(cells, table.columns_)) {
      skipped.Add(Join(cells, " "));
      continue;
    }
    if (reading.in_workbook()) {
      // Cells cannot have slipped, so those beside the table are remarks.
      if (cells.size() > headings.size()) beside.Add(cells.back());
      cells.resize(headings.size());
      if (!std::ranges::all_of(cells, &std::string::empty)) table.AddRow(rows.line(), cells);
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
  if (beside) {
    reading.Note("%s: skipped %s to the right of the headings", reading.file().name,
                 beside.Of("cell"));
  }
  if (short_rows) {
    reading.Warn("%s: fewer cells than headings in %s; the missing ones count as empty",
                 reading.file().name, short_rows.Of("row"));
  }
  return table;
}

Table::Table(const std::vector<std::string>& headings, const TableShape& shape, int line,
             Reading& reading)
    : reading_(reading), flag_(shape.flag), headings_(headings), header_line_(line) {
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

void Table::RefuseRivals(Field field) const {
  if (column(field).rivals < 0) return;
  reading_.Fail(header_line_, "%s", internal::RivalsText(field, column(field), headings_, flag_));
}

namespace internal {

SheetWanted SheetFor(const TableShape& shape, Reading& reading) {
  return {.names = shape.sheets, .fits = [shape, &reading](std::string_view start) {
            Reading sheet = reading;
            sheet.SetSheet("");
            return FindHeader(start, shape, sheet).fields > 0;
          }};
}

void ForEachTable(const std::vector<InputFile>& files, const TableShape& shape, Reading& reading,
                  const std::function<void(Table& table, Reading& reading)>& use) {
  constexpr size_t kMostTables = 100;
  constexpr size_t kBytesToHeader = 1 << 16;
  reading.Limit(0, files.size(), kMostTables, "tables of one kind");
  std::deque<InputFile> copies(files.begin(), files.end());
  std::deque<Reading> readings;
  std::vector<std::string> texts;
  std::vector<std::string> starts;
  for (const InputFile& file : copies) {
    Reading& own = readings.emplace_back(reading.Of(file));
    texts.push_back(DecodeSheet(own, SheetFor(shape, own)));
    starts.push_back(KeyOf(std::string_view(texts.back()).substr(0, kBytesToHeader)));
  }
  for (size_t i = 0; i < copies.size(); ++i) {
    std::erase_if(copies[i].columns, [&](const auto& choice) {
      const auto has = [key = KeyOf(choice.second)](const std::string& start) {
        return Contains(start, key);
      };
      return !has(starts[i]) && std::ranges::any_of(starts, has);
    });
    Table table = Table::FromText(texts[i], shape, readings[i]);
    use(table, readings[i]);
  }
}

}  // namespace internal
}  // namespace sureflow
