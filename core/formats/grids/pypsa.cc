// The folder that PyPSA's export_to_csv_folder writes, at one snapshot.
#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <unordered_map>

#include "core/formats/decode.h"
#include "core/formats/grids/grid.h"
#include "core/formats/positions.h"
#include "core/formats/tables/csv.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

// One file of the folder, read a row at a time. The first column names the row.
class Sheet {
 public:
  Sheet(const InputFile& file, const Reading& folder)
      : reading_(folder.Of(file)), text_(Decode(reading_)), rows_(text_, ',', reading_) {
    rows_.Next(headings_);
    for (size_t i = 0; i < headings_.size(); ++i) {
      reading_.Hold(sizeof(std::string) + headings_[i].size());
      column_of_.try_emplace(headings_[i], i);
    }
    if (headings_.size() == 1 && Contains(headings_[0], ";")) {
      reading_.Fail(rows_.line(),
                    "its cells are separated by semicolons; PyPSA's files use commas");
    }
  }
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  bool Next() {
    if (!rows_.Next(cells_)) return false;
    if (rows_.unclosed()) reading_.Fail(rows_.line(), "a quotation mark is never closed");
    if (cells_.size() > headings_.size()) {
      reading_.Fail(rows_.line(), "the row has %d cells and the header %d", cells_.size(),
                    headings_.size());
    }
    return true;
  }

  const std::string& Name() const { return cells_[0]; }
  bool Has(const std::string& heading) const { return column_of_.contains(heading); }
  std::string Text(const std::string& heading) const {
    const auto column = column_of_.find(heading);
    return column == column_of_.end() || column->second >= cells_.size() ? ""
                                                                         : cells_[column->second];
  }
  std::string Required(const std::string& heading) const {
    if (Text(heading).empty()) Fail(heading + " is missing; name a bus");
    return Text(heading);
  }
  double Number(const std::string& heading, double otherwise) const {
    const std::string text = Text(heading);
    return text.empty() ? otherwise : reading_.Number(rows_.line(), text, Quoted(heading));
  }
  bool Flag(const std::string& heading, bool otherwise) const {
    const std::string text = Lower(Text(heading));
    if (!text.empty() && !IsOneOf(text, "true false 1 0 1.0 0.0")) {
      Fail(heading + " is " + Quoted(text) + "; write True or False");
    }
    return text.empty() ? otherwise : IsOneOf(text, "true 1 1.0");
  }
  Grid::Element Element(const std::string& prefix) const {
    return {prefix + Name(), prefix.empty() ? "" : Name(), Flag("active", true), rows_.line(),
            &reading_.file()};
  }
  [[noreturn]] void Fail(const std::string& message) const {
    reading_.Fail(rows_.line(), "%s", message);
  }

 private:
  Reading reading_;
  std::string text_;
  CsvRows rows_;
  std::vector<std::string> headings_;
  std::unordered_map<std::string, size_t> column_of_;
  std::vector<std::string> cells_;
};

// Infinity times 0 is 0 here: an unlimited component that is not available.
double Times(double size, double share) { return share == 0 ? 0 : size * share; }

class FolderReader {
 public:
  FolderReader(const std::vector<InputFile>& files, Reading& reading) : reading_(reading) {
    for (const InputFile& file : files) {
      const std::string name = Lower(file.name.substr(file.name.find_last_of("/\\") + 1));
      if (!files_.try_emplace(name, &file).second)
        reading.Fail(0, "two files are called %s", Quoted(name));
    }
  }

  Grid Run() && {
    if (!files_.contains("buses.csv")) {
      reading_.Fail(0,
                    "there is no buses.csv; name one file, or a folder written by PyPSA's "
                    "export_to_csv_folder");
    }
    Each("network", [&](const Sheet& row) { grid_.name = row.Text("name"); });
    ChooseSnapshot();
    Each("buses", [&](const Sheet& row) { ReadBus(row); });
    KeepDegreesOnlyIfPlausible(grid_.buses);
    Each("transformer_types",
         [&](const Sheet& row) { type_ratings_[row.Name()] = row.Number("s_nom", 0); });
    Each("lines", [&](const Sheet& row) { ReadBranch(row, "line", EdgeKind::kLine); });
    Each("transformers",
         [&](const Sheet& row) { ReadBranch(row, "transformer", EdgeKind::kTransformer); });
    Each("links", [&](const Sheet& row) { ReadLink(row); });
    Each("generators", [&](const Sheet& row) { ReadGenerator(row); });
    Each("loads", [&](const Sheet& row) { ReadLoad(row); });
    for (const char* table : {"storage_units", "stores", "processes"}) {
      int rows = 0;
      Each(table, [&](const Sheet&) { ++rows; });
      if (rows > 0) reading_.Warn("%s.csv is ignored (%s)", table, Counted(rows, "row"));
    }
    Report();
    return std::move(grid_);
  }

 private:
  // Null if the folder lacks it. Each file is opened once.
  std::unique_ptr<Sheet> Open(const std::string& table) {
    const auto file = files_.extract(table + ".csv");
    return file.empty() ? nullptr : std::make_unique<Sheet>(*file.mapped(), reading_);
  }

  void Each(const std::string& table, const std::function<void(const Sheet&)>& read) {
    const std::unique_ptr<Sheet> sheet = Open(table);
    while (sheet != nullptr && sheet->Next()) read(*sheet);
  }

  void ChooseSnapshot() {
    const std::string& wanted = reading_.options().snapshot;
    std::vector<std::pair<std::string, std::string>> snapshots;  // Key and name.
    Each("snapshots", [&](const Sheet& row) {
      std::string name = row.Has("timestep") ? row.Text("period") + " " + row.Text("timestep")
                                             : row.Text("snapshot");
      reading_.Hold(2 * sizeof(std::string) + name.size() + row.Name().size());
      snapshots.emplace_back(row.Name(), name.empty() ? row.Name() : name);
    });
    if (!wanted.empty()) {
      position_ = std::ranges::find(snapshots, wanted, [](const auto& s) { return s.second; }) -
                  snapshots.begin();
      const double number = ParseNumber(wanted).value_or(-1);
      if (position_ == snapshots.size() && IsWhole(number) && number >= 0) position_ = number;
      if (position_ >= snapshots.size()) {
        reading_.Fail(0,
                      "--snapshot is %s; give the name of one of the %d in snapshots.csv, or its "
                      "position from 0",
                      Quoted(wanted), snapshots.size());
      }
    }
    if (snapshots.empty()) return;
    snapshot_ = snapshots[position_];
    if (snapshots.size() > 1) {
      reading_.Assume("snapshot %s, one of %d%s", Quoted(snapshot_.second), snapshots.size(),
                      wanted.empty() ? "; choose another with --snapshot" : "");
    }
  }

  // An attribute's value at the snapshot: from its time series if it has one, else from `row`.
  double At(const Sheet& row, const std::string& component, const std::string& attribute,
            double otherwise) {
    const auto [entry, added] = series_.try_emplace(component + "s-" + attribute);
    std::unique_ptr<Sheet>& series = entry->second;
    if (added) series = Open(entry->first);
    if (added && series != nullptr) {
      for (size_t i = 0; i <= position_; ++i) {
        if (!series->Next()) series->Fail("it has no row for the snapshot");
      }
      if (snapshot_.first.empty()) {
        reading_.Assume("the first row of each time series, as there is no snapshots.csv");
      } else if (const std::string& key = series->Name(); key != snapshot_.first &&
                                                          key != snapshot_.second &&
                                                          key != std::to_string(position_)) {
        series->Fail("this row is for " + Quoted(key) + ", not for the snapshot " +
                     Quoted(snapshot_.second) + "; order the rows as in snapshots.csv");
      }
    }
    const double fixed = row.Number(attribute, otherwise);
    return series == nullptr ? fixed : series->Number(row.Name(), fixed);
  }

  double Size(const Sheet& row, const std::string& attribute, const Grid::Element& element) {
    if (element.in_service && row.Flag(attribute + "_extendable", false))
      extendable_.Add(element.id);
    return row.Number(attribute, 0);
  }

  void ReadBus(const Sheet& row) {
    Grid::Bus& bus = Append(grid_.buses, row.Element(""), reading_);
    const Position at{row.Number("x", 0), row.Number("y", 0), true};
    if ((at.x != 0 || at.y != 0) && std::isfinite(at.x + at.y)) bus.position = at;
    const std::string carrier = Lower(row.Text("carrier"));
    if (!carrier.empty() && !IsOneOf(carrier, "ac dc electricity")) other_carriers_.Add(bus.id);
  }

  void ReadBranch(const Sheet& row, const std::string& component, EdgeKind kind) {
    Grid::Branch& branch = Append(grid_.branches, row.Element(component + ":"), reading_);
    branch.from = row.Required("bus0");
    branch.to = row.Required("bus1");
    branch.kind = kind;
    double size = Size(row, "s_nom", branch);
    if (const std::string type = row.Text("type");
        kind == EdgeKind::kTransformer && !type.empty()) {
      // A type overrides s_nom. The names of PyPSA's own types start with it: "63 MVA 110/20 kV".
      const auto listed = type_ratings_.find(type);
      const auto rating = listed != type_ratings_.end()
                              ? listed->second
                              : ParseNumber(type.substr(0, type.find(" MVA ")));
      if (!rating)
        row.Fail("the type " + Quoted(type) + " is unknown; add it to transformer_types.csv");
      size = *rating * row.Number("num_parallel", 1);
    }
    branch.rating = Times(size, At(row, component, "s_max_pu", 1));
    if (branch.in_service && branch.rating == 0) closed_.Add(branch.id);
  }

  void ReadLink(const Sheet& row) {
    Grid::DcLink& link = Append(grid_.dc_links, row.Element("link:"), reading_);
    link.from = row.Required("bus0");
    link.to = row.Required("bus1");
    const double size = Size(row, "p_nom", link);
    link.forward = Times(size, std::max(0.0, At(row, "link", "p_max_pu", 1)));
    link.backward = Times(size, std::max(0.0, -At(row, "link", "p_min_pu", 0)));
    if (At(row, "link", "efficiency", 1) != 1 || !row.Text("bus2").empty())
      converting_.Add(link.id);
  }

  void ReadGenerator(const Sheet& row) {
    Grid::Injection& generator = Append(grid_.generators, row.Element("generator:"), reading_);
    generator.bus = row.Required("bus");
    generator.power = Times(Size(row, "p_nom", generator),
                            At(row, "generator", "p_max_pu", 1) * row.Number("sign", 1));
  }

  void ReadLoad(const Sheet& row) {
    Grid::Injection& load = Append(grid_.loads, row.Element("load:"), reading_);
    load.bus = row.Required("bus");
    load.power = -row.Number("sign", -1) * At(row, "load", "p_set", 0);
  }

  void Report() {
    if (extendable_) {
      reading_.Warn("an extendable component has no fixed size; the stated one is used for %s",
                    extendable_.Of("component"));
    }
    if (closed_) reading_.Warn("capacity is 0 on %s", closed_.Of("branch", "branches"));
    if (converting_) {
      reading_.Assume("efficiencies, and buses beyond bus0 and bus1, are ignored for %s",
                      converting_.Of("link"));
    }
    if (other_carriers_) {
      reading_.Warn("%s with a carrier other than AC or DC read like the rest",
                    other_carriers_.Of("bus", "buses"));
    }
    std::vector<std::string> unread;
    for (const auto& [name, file] : files_) unread.push_back(name);
    if (!unread.empty()) reading_.Note("not needed: %s", Join(unread));
  }

  Reading& reading_;
  std::map<std::string, const InputFile*> files_;         // Those not yet opened.
  std::map<std::string, std::unique_ptr<Sheet>> series_;  // Each at the snapshot's row.
  std::map<std::string, std::optional<double>> type_ratings_;
  size_t position_ = 0;
  std::pair<std::string, std::string> snapshot_;
  Grid grid_;
  Tally extendable_;
  Tally closed_;
  Tally converting_;
  Tally other_carriers_;
};

}  // namespace

bool IsUnreadPypsaSeries(std::string_view file_name) {
  const size_t dash = file_name.find('-');
  return dash != std::string_view::npos &&
         !IsOneOf(file_name.substr(dash + 1),
                  "p_set.csv p_max_pu.csv p_min_pu.csv s_max_pu.csv efficiency.csv");
}

Grid ReadPypsa(const std::vector<InputFile>& files, Reading& reading) {
  return FolderReader(files, reading).Run();
}

}  // namespace sureflow
