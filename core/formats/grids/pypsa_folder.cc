#include "core/formats/grids/pypsa_folder.h"

#include <cmath>

#include "core/formats/decode.h"
#include "core/formats/text.h"

namespace sureflow::internal {

PypsaSheet::PypsaSheet(const InputFile& file, const Reading& folder)
    : reading_(folder.Of(file)), text_(Decode(reading_)), rows_(text_, ',', reading_) {
  rows_.Next(headings_);
  for (size_t i = 0; i < headings_.size(); ++i) {
    reading_.Hold(sizeof(std::string) + headings_[i].size());
    column_of_.try_emplace(headings_[i], static_cast<int>(i));
  }
  if (headings_.size() == 1 && Contains(headings_[0], ";")) {
    Fail("its cells are separated by semicolons; PyPSA's files use commas");
  }
  if (ColumnOf("scenario") == 0 && Has("name")) {
    Fail("the network has scenarios; export one of them, from get_scenario");
  }
}

bool PypsaSheet::Next() {
  if (!rows_.Next(cells_)) return false;
  if (rows_.unclosed()) Fail("a quotation mark is never closed");
  if (cells_.size() > headings_.size()) {
    Fail(
        absl::StrFormat("the row has %d cells and the header %d", cells_.size(), headings_.size()));
  }
  return true;
}

int PypsaSheet::ColumnOf(const std::string& heading) const {
  const auto column = column_of_.find(heading);
  return column == column_of_.end() ? -1 : column->second;
}

std::string_view PypsaSheet::Cell(int column) const {
  if (column < 0 || static_cast<size_t>(column) >= cells_.size()) return "";
  return cells_[column];
}

std::string PypsaSheet::Required(const std::string& heading) const {
  if (Text(heading).empty()) Fail(heading + " is missing; name a bus");
  return Text(heading);
}

double PypsaSheet::NumberIn(int column, double otherwise) const {
  const std::string_view text = Cell(column);
  if (text.empty()) return otherwise;
  const std::optional<double> value = ParseNumber(text);
  return value ? *value : reading_.Number(rows_.line(), text, Quoted(headings_[column]));
}

double PypsaSheet::Finite(const std::string& heading, double otherwise) const {
  const double value = Number(heading, otherwise);
  if (std::isinf(value)) Fail(heading + " is " + Decimal(value) + "; use a finite number");
  return value;
}

double PypsaSheet::Positive(const std::string& heading, double otherwise) const {
  const double value = Finite(heading, otherwise);
  if (value <= 0) Fail(heading + " is " + Decimal(value) + "; use more than 0");
  return value;
}

bool PypsaSheet::Flag(const std::string& heading, bool otherwise) const {
  const std::string text = Lower(Text(heading));
  if (!text.empty() && !IsOneOf(text, "true false 1 0 1.0 0.0")) {
    Fail(heading + " is " + Quoted(text) + "; write True or False");
  }
  return text.empty() ? otherwise : IsOneOf(text, "true 1 1.0");
}

Grid::Element PypsaSheet::Element(const std::string& prefix) const {
  return {prefix + Name(), prefix.empty() ? "" : Name(), Flag("active", true), rows_.line(),
          &reading_.file()};
}

void PypsaSheet::Fail(const std::string& message) const {
  reading_.Fail(rows_.line(), "%s", message);
}

PypsaFolder::PypsaFolder(const std::vector<InputFile>& files, Reading& reading)
    : reading_(reading) {
  for (const InputFile& file : files) {
    const std::string name = Lower(file.name.substr(file.name.find_last_of("/\\") + 1));
    if (!files_.try_emplace(name, &file).second)
      reading.Fail(0, "two files are called %s", Quoted(name));
  }
  if (!Has("buses")) {
    reading.Fail(0,
                 "there is no buses.csv; name one file, or a folder written by PyPSA's "
                 "export_to_csv_folder");
  }
  Each("snapshots", [&](const PypsaSheet& row) {
    std::string name = row.Text(row.Has("timestep") ? "timestep" : "snapshot");
    if (row.Has("period")) name = row.Text("period") + " " + name;
    reading_.Hold(sizeof(Snapshot) + name.size() + row.Name().size());
    snapshots_.push_back({.key = row.Name(),
                          .name = name.empty() ? row.Name() : name,
                          .year = ParseNumber(row.Text("period")),
                          .weight = row.Text(row.Has("generators") ? "generators" : "weightings")});
  });
}

std::unique_ptr<PypsaSheet> PypsaFolder::Open(const std::string& table) {
  const auto file = files_.extract(table + ".csv");
  return file.empty() ? nullptr : std::make_unique<PypsaSheet>(*file.mapped(), reading_);
}

void PypsaFolder::Each(const std::string& table,
                       const std::function<void(const PypsaSheet&)>& read) {
  const std::unique_ptr<PypsaSheet> sheet = Open(table);
  while (sheet != nullptr && sheet->Next()) read(*sheet);
}

std::vector<std::string> PypsaFolder::Unread() const {
  std::vector<std::string> names;
  names.reserve(files_.size());
  for (const auto& [name, file] : files_) names.push_back(name);
  return names;
}

void PypsaFolder::Advance(PypsaSheet& series, size_t rows) const {
  for (; rows > 0; --rows) {
    if (!series.Next()) series.Fail("it has no row for the snapshot");
  }
  if (snapshots_.empty()) {
    reading_.Assume("the first row of each time series, as there is no snapshots.csv");
    return;
  }
  const Snapshot& snapshot = snapshots_[position_];
  const std::string& key = series.Name();
  if (key != snapshot.key && key != snapshot.name && key != std::to_string(position_)) {
    series.Fail("this row is for " + Quoted(key) + ", not for the snapshot " +
                Quoted(snapshot.name) + "; order the rows as in snapshots.csv");
  }
}

void PypsaFolder::MoveTo(size_t position) {
  const size_t rows = position - position_;
  position_ = position;
  for (const auto& [name, series] : series_) {
    if (series != nullptr) Advance(*series, rows);
  }
}

PypsaValue PypsaFolder::Value(const PypsaSheet& row, const std::string& table,
                              const std::string& attribute, double otherwise) {
  const auto [entry, added] = series_.try_emplace(table + "-" + attribute);
  std::unique_ptr<PypsaSheet>& series = entry->second;
  if (added) {
    std::unique_ptr<PypsaSheet> opened = Open(entry->first);
    if (opened != nullptr) Advance(*opened, position_ + 1);
    series = std::move(opened);
  }
  PypsaValue value{.fixed = row.Number(attribute, otherwise)};
  if (series != nullptr && series->Has(row.Name())) {
    value.series = series.get();
    value.column = series->ColumnOf(row.Name());
  }
  return value;
}

}  // namespace sureflow::internal
