// Rows of cells under recognised headings, and what the cells mean. Tables of edges, nodes and
// outages all go through it, as do the attributes of GML and GraphML.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/chance.h"
#include "core/formats/packed/unpack.h"
#include "core/formats/reading.h"
#include "core/formats/tables/fields.h"
#include "core/formats/tables/typed_number.h"

namespace sureflow {

inline constexpr size_t kMaxHeadings = 1000;

struct TableShape {
  std::vector<Field> wanted;
  bool (*suffices)(const Columns&) = nullptr;  // Whether a row with these columns is the header.
  const char* needs = "";                      // The same in words.
  const char* flag = "";                       // The option that chooses columns.
  const char* sheets = "";                     // Usual names of its sheet in a workbook, as keys.
};

class Table {
 public:
  // Finds the delimiter and the header in `text`, and reads the rows below it.
  static Table FromText(std::string_view text, const TableShape& shape, Reading& reading);
  // An empty table, to fill with AddRow. Its numbers have decimal points.
  Table(const std::vector<std::string>& headings, const TableShape& shape, int line,
        Reading& reading);

  // `cells` are in the order of the headings.
  void AddRow(int line, const std::vector<std::string>& cells);

  int rows() const { return static_cast<int>(lines_.size()); }
  int line(int row) const { return lines_[row]; }
  bool Has(Field field) const { return columns_.Has(field); }
  const Column& column(Field field) const { return columns_[field]; }

  // Each is empty or unset where the column is absent or the cell is empty.
  std::string_view Text(int row, Field field) const;
  std::string Name(int row, Field field) const;
  std::optional<double> Number(int row, Field field);
  std::optional<double> NonNegative(int row, Field field);
  std::optional<bool> Flag(int row, Field field) const;
  // From a probability, a failure probability, an outage rate with a repair time, or MTTF with
  // MTTR: the first of these that the row has.
  std::optional<Chance> ChanceOf(int row);

  // The unit that the heading or the cells read so far give the field.
  const std::string& unit(Field field) const { return units_[static_cast<int>(field)]; }

  // In [0, 1], whatever unit the heading or the cell has.
  std::optional<double> Probability(int row, Field field);
  // The same for a cell that lists several, with semicolons between.
  std::vector<std::optional<double>> Probabilities(int row, Field field);
  // Unset unless the heading or the cell says that it is a share of something.
  std::optional<double> Share(int row, Field field);
  // What turns the column's figures into the base unit of `measure`, or into the unit `to`. It is
  // 1 if either has no unit. Another kind of unit is refused at this row.
  double FactorOf(internal::Measure measure, int row, Field field, const std::string& remedy) const;
  double FactorTo(const std::string& to, int row, Field field) const;

  // Refuses a field that two headings could hold, among those that the constructor lets pass.
  void RefuseRivals(Field field) const;
  // The option that chooses this table's columns.
  const char* option() const { return flag_; }

  // Refuses a cell, naming its line, heading and text.
  [[noreturn]] void Fail(int row, Field field, const std::string& remedy) const;

 private:
  std::string OrIgnore(Field field) const;
  char DecimalMark(int row, Field field);
  std::optional<double> Figure(int row, Field field, const TypedNumber& number, bool small);
  double ShareFactor(int row, Field field, const std::string& in_cell);
  std::optional<double> Hours(int row, Field field);
  std::optional<double> PerYear(int row);

  Reading& reading_;
  const char* flag_;
  Columns columns_;
  std::vector<int> slot_ = std::vector<int>(kNumFields, -1);  // A field's place in a stored row.
  int width_ = 0;
  std::string text_;               // All kept cells, end to end.
  std::vector<uint32_t> ends_{0};  // Where each of them ends.
  std::vector<int> lines_;
  std::vector<std::string> units_ = std::vector<std::string>(kNumFields);
  bool noted_thousands_ = false;
  char delimiter_ = 0;                     // 0 if the table did not come from delimited text.
  std::optional<std::vector<int>> marks_;  // For each field, the decimal marks its cells prove.
  std::vector<std::string> headings_;
  int header_line_ = 0;
};

namespace internal {

// The sheet that has a table of this shape. It refers to `reading`.
SheetWanted SheetFor(const TableShape& shape, Reading& reading);

// Reads each of the files as such a table. A column that was chosen need be in only one of them.
void ForEachTable(const std::vector<InputFile>& files, const TableShape& shape, Reading& reading,
                  const std::function<void(Table& table, Reading& reading)>& use);

}  // namespace internal

}  // namespace sureflow
