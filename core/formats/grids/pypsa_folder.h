// The files that PyPSA's export_to_csv_folder writes: tables of components, and time series that
// are read together, a snapshot at a time.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/formats/grids/grid.h"
#include "core/formats/tables/csv.h"

namespace sureflow::internal {

// One file of the folder, read a row at a time. The first column names the row.
class PypsaSheet {
 public:
  PypsaSheet(const InputFile& file, const Reading& folder);
  PypsaSheet(const PypsaSheet&) = delete;
  PypsaSheet& operator=(const PypsaSheet&) = delete;

  bool Next();

  const std::string& Name() const { return cells_[0]; }
  bool Has(const std::string& heading) const { return column_of_.contains(heading); }
  // -1 if there is none. Its cells are empty.
  int ColumnOf(const std::string& heading) const;
  std::string Text(const std::string& heading) const {
    return std::string(Cell(ColumnOf(heading)));
  }
  std::string Required(const std::string& heading) const;
  double NumberIn(int column, double otherwise) const;
  double Number(const std::string& heading, double otherwise) const {
    return NumberIn(ColumnOf(heading), otherwise);
  }
  double Finite(const std::string& heading, double otherwise) const;
  double Positive(const std::string& heading, double otherwise) const;
  bool Flag(const std::string& heading, bool otherwise) const;
  Grid::Element Element(const std::string& prefix) const;
  [[noreturn]] void Fail(const std::string& message) const;

 private:
  std::string_view Cell(int column) const;

  Reading reading_;
  std::string text_;
  CsvRows rows_;
  std::vector<std::string> headings_;
  std::unordered_map<std::string, int> column_of_;
  std::vector<std::string> cells_;
};

// An attribute of one component: from its time series if it has one, and else fixed.
struct PypsaValue {
  double fixed = 0;
  const PypsaSheet* series = nullptr;
  int column = -1;

  // At the folder's present snapshot.
  double Now() const { return series == nullptr ? fixed : series->NumberIn(column, fixed); }
};

class PypsaFolder {
 public:
  struct Snapshot {
    std::string key;  // What the rows of the series start with.
    std::string name;
    std::optional<double> year;  // Of its investment period.
    std::string weight;
  };

  PypsaFolder(const std::vector<InputFile>& files, Reading& reading);

  // Whether the table is there, and not yet opened.
  bool Has(const std::string& table) const { return files_.contains(table + ".csv"); }
  // Each table can be read once.
  void Each(const std::string& table, const std::function<void(const PypsaSheet&)>& read);
  std::vector<std::string> Unread() const;

  const std::vector<Snapshot>& snapshots() const { return snapshots_; }
  // Moves all series on to a snapshot; never back. It starts at the first.
  void MoveTo(size_t position);
  // Unset unless the network has investment periods.
  std::optional<double> Year() const {
    return snapshots_.empty() ? std::nullopt : snapshots_[position_].year;
  }
  // `table` is the one that `row` is from.
  PypsaValue Value(const PypsaSheet& row, const std::string& table, const std::string& attribute,
                   double otherwise);

 private:
  std::unique_ptr<PypsaSheet> Open(const std::string& table);
  void Advance(PypsaSheet& series, size_t rows) const;

  Reading& reading_;
  std::map<std::string, const InputFile*> files_;
  std::map<std::string, std::unique_ptr<PypsaSheet>> series_;  // Null: there is none.
  std::vector<Snapshot> snapshots_;
  size_t position_ = 0;
};

}  // namespace sureflow::internal
