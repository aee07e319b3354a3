// The tables of a pandapower file: pandas frames as JSON, often inside strings of other JSON.
#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/reading.h"

namespace sureflow {

class DataFrame {
 public:
  const std::string& name() const { return name_; }
  int line() const { return line_; }
  int rows() const { return static_cast<int>(index_.size()); }
  const std::string& Index(int row) const { return index_[row]; }
  bool Has(std::string_view column) const;

  // Each is unset or empty where the column is absent or the cell is null.
  std::optional<double> Number(int row, std::string_view column) const;
  std::optional<bool> Flag(int row, std::string_view column) const;
  std::string Text(int row, std::string_view column) const;
  // The coordinates of a GeoJSON point.
  std::optional<Position> Point(int row, std::string_view column) const;
  // These refuse an empty cell.
  double Required(int row, std::string_view column) const;
  std::string Reference(int row, std::string_view column) const;

  [[noreturn]] void Fail(int row, std::string_view column, const char* remedy) const;

 private:
  friend class PandapowerFile;
  const nlohmann::json& Cell(int row, std::string_view column) const;

  std::string name_;
  int line_ = 0;
  Reading* reading_ = nullptr;
  std::vector<std::string> columns_;
  std::vector<std::string> index_;
  std::shared_ptr<nlohmann::json> data_;  // An array of rows.
};

class PandapowerFile {
 public:
  PandapowerFile(std::string_view text, Reading& reading);

  std::string Name() const;
  // The names of its tables.
  std::vector<std::string> Tables() const;
  // Has no rows if the file has no such table.
  DataFrame Table(const std::string& name) const;

 private:
  std::string_view text_;
  Reading& reading_;
  std::shared_ptr<nlohmann::json> net_;
};

}  // namespace sureflow
