// Nets saved by pandapower's to_json, from version 1 on.
#include <cmath>
#include <numbers>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "core/formats/grids/data_frames.h"
#include "core/formats/grids/grid.h"
#include "core/formats/positions.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

// Version 1 states powers in kW and kVA. `stem` is a column's name up to its unit.
std::optional<double> Mega(const DataFrame& table, int row, const std::string& stem,
                           const char* unit) {
  if (const auto value = table.Number(row, stem + "_m" + unit)) return value;
  const auto value = table.Number(row, stem + "_k" + unit);
  return value ? std::optional(*value / 1000) : std::nullopt;
}

double Power(const DataFrame& table, int row, const std::string& stem) {
  const std::optional<double> power = Mega(table, row, stem, "w");
  if (!power) table.Fail(row, stem + "_mw", "write a number");
  return *power;
}

// Converters from MATPOWER spell its "no limit" in these ways.
double Rating(std::optional<double> stated) {
  return !stated || *stated >= 99999 || Tidy(*stated) == 99.999 ? kNoLimit : *stated;
}

double Derated(double rating, const DataFrame& table, int row) {
  if (rating == kNoLimit) return rating;
  const double loading = table.Number(row, "max_loading_percent").value_or(0);
  return rating * table.Number(row, "df").value_or(1) * table.Number(row, "parallel").value_or(1) *
         (loading == 0 ? 1 : loading / 100);
}

class NetReader {
 public:
  NetReader(std::string_view text, Reading& reading) : file_(text, reading), reading_(reading) {}

  Grid Run() && {
    grid_.name = file_.Name();
    Each("bus", &NetReader::ReadBus);
    Each("bus_geodata", &NetReader::ReadCoordinates);
    KeepDegreesOnlyIfPlausible(grid_.buses);
    Each("switch", &NetReader::ReadSwitch);
    Each("line", &NetReader::ReadLine);
    Each("trafo", &NetReader::ReadTransformer);
    Each("trafo3w", &NetReader::ReadThreeWinding);
    Each("impedance", &NetReader::ReadImpedance);
    Each("dcline", &NetReader::ReadDcLine);
    for (const char* table : {"ext_grid", "gen", "sgen"}) Each(table, &NetReader::ReadSource);
    for (const char* table : {"load", "ward", "xward"}) Each(table, &NetReader::ReadLoad);
    Report();
    return std::move(grid_);
  }

 private:
  void Each(const std::string& name, void (NetReader::*read)(const DataFrame&, int)) {
    read_.insert(name);
    const DataFrame table = file_.Table(name);
    for (int row = 0; row < table.rows(); ++row) (this->*read)(table, row);
  }

  static Grid::Element ElementOf(const DataFrame& table, int row) {
    return {table.name() + table.Index(row), table.Text(row, "name"),
            table.Flag(row, "in_service").value_or(true), table.line()};
  }

  void ReadBus(const DataFrame& table, int row) {
    Grid::Bus& bus = Append(grid_.buses, ElementOf(table, row), reading_);
    bus.id = table.Index(row);
    bus.position = table.Point(row, "geo");
    buses_[bus.id] = {row, table.Number(row, "vn_kv").value_or(0)};
  }

  void ReadCoordinates(const DataFrame& table, int row) {
    const auto bus = buses_.find(table.Index(row));
    const std::optional<double> x = table.Number(row, "x");
    const std::optional<double> y = table.Number(row, "y");
    if (bus != buses_.end() && x && y) grid_.buses[bus->second.row].position = Position{*x, *y};
  }

  Grid::Branch& AddBranch(const DataFrame& table, int row, const char* from, const char* to,
                          EdgeKind kind) {
    Grid::Branch& branch = Append(grid_.branches, ElementOf(table, row), reading_);
    branch.from = table.Reference(row, from);
    branch.to = table.Reference(row, to);
    branch.kind = kind;
    branch.in_service &= !opened_.contains(branch.id);
    return branch;
  }

  double LineRating(const DataFrame& table, int row, const std::string& bus,
                    const char* current) const {
    const double amps = Rating(table.Number(row, current));
    const auto at = buses_.find(bus);
    if (amps == kNoLimit || at == buses_.end()) return kNoLimit;
    if (at->second.kilovolts <= 0) table.Fail(row, current, "its bus needs a vn_kv above 0");
    return Rating(Tidy(std::numbers::sqrt3 * at->second.kilovolts * amps));
  }

  void ReadSwitch(const DataFrame& table, int row) {
    const std::string kind = table.Text(row, "et");
    const bool closed = table.Flag(row, "closed").value_or(true);
    if (!IsOneOf(kind, "b l t t3")) table.Fail(row, "et", "use b, l, t or t3");
    if (kind == "b") {
      Grid::Branch& branch = AddBranch(table, row, "bus", "element", EdgeKind::kSwitch);
      branch.in_service &= closed;
      branch.rating = LineRating(table, row, branch.from, "in_ka");
    } else if (!closed) {
      const std::string element = table.Reference(row, "element");
      opened_.insert(kind == "l"   ? "line" + element
                     : kind == "t" ? "trafo" + element
                                   : element + " at " + table.Reference(row, "bus"));
    }
  }

  void ReadLine(const DataFrame& table, int row) {
    Grid::Branch& line = AddBranch(table, row, "from_bus", "to_bus", EdgeKind::kLine);
    const char* current = table.Has("imax_ka") ? "imax_ka" : "max_i_ka";
    line.rating = Derated(LineRating(table, row, line.from, current), table, row);
    if (line.in_service && table.Number(row, "parallel") > 1) bundled_.Add(line.id);
  }

  void ReadTransformer(const DataFrame& table, int row) {
    Grid::Branch& branch = AddBranch(table, row, "hv_bus", "lv_bus", EdgeKind::kTransformer);
    branch.rating = Derated(Rating(Mega(table, row, "sn", "va")), table, row);
    if (branch.in_service && table.Number(row, "parallel") > 1) bundled_.Add(branch.id);
  }

  void ReadThreeWinding(const DataFrame& table, int row) {
    auto& transformer = Append(grid_.three_windings, ElementOf(table, row), reading_);
    transformer.id = "trafo3w_" + table.Index(row);
    int next = 0;
    for (const std::string side : {"hv", "mv", "lv"}) {
      const std::string bus = table.Reference(row, side + "_bus");
      transformer.windings[next++] = {
          bus, Derated(Rating(Mega(table, row, "sn_" + side, "va")), table, row),
          !opened_.contains(table.Index(row) + " at " + bus)};
    }
  }

  void ReadImpedance(const DataFrame& table, int row) {
    AddBranch(table, row, "from_bus", "to_bus", EdgeKind::kLine).rating =
        Rating(Mega(table, row, "sn", "va"));
  }

  void ReadDcLine(const DataFrame& table, int row) {
    Grid::DcLink& link = Append(grid_.dc_links, ElementOf(table, row), reading_);
    link.from = table.Reference(row, "from_bus");
    link.to = table.Reference(row, "to_bus");
    const double set_point = Mega(table, row, "p", "w").value_or(0);
    (set_point < 0 ? link.backward : link.forward) =
        std::abs(Mega(table, row, "max_p", "w").value_or(set_point));
  }

  // Version 1 counts generation as negative, so its minimum is the most that a unit gives.
  void ReadSource(const DataFrame& table, int row) {
    Grid::Injection& source = Append(grid_.generators, ElementOf(table, row), reading_);
    source.bus = table.Reference(row, "bus");
    const bool old = table.Has("p_kw") || table.Has("min_p_kw") || table.Has("max_p_kw");
    const double sign = old ? -1 : 1;
    if (const std::optional<double> most = Mega(table, row, old ? "min_p" : "max_p", "w")) {
      source.power = sign * *most;
    } else if (table.name() == "ext_grid") {
      source.power = kNoLimit;
      if (source.in_service) unlimited_.Add(source.id);
    } else {
      source.power = sign * Power(table, row, "p") * table.Number(row, "scaling").value_or(1);
      if (source.in_service) set_points_.Add(source.id);
    }
  }

  void ReadLoad(const DataFrame& table, int row) {
    Grid::Injection& load = Append(grid_.loads, ElementOf(table, row), reading_);
    load.bus = table.Reference(row, "bus");
    load.power = table.name() == "load"
                     ? Power(table, row, "p") * table.Number(row, "scaling").value_or(1)
                     : Power(table, row, "ps") + Power(table, row, "pz");
  }

  void Report() {
    std::vector<std::string> routine;
    for (const std::string& name : file_.Tables()) {
      if (read_.contains(name) || name.starts_with("res_") || name.starts_with('_')) continue;
      const bool matters = IsOneOf(name,
                                   "storage motor asymmetric_load asymmetric_sgen tcsc line_dc "
                                   "bus_dc vsc b2b_vsc load_dc source_dc");
      if (!matters && !IsOneOf(name, "shunt svc ssc poly_cost pwl_cost controller measurement"))
        continue;
      const int rows = file_.Table(name).rows();
      if (rows > 0 && matters)
        reading_.Warn("the table %s is ignored (%s)", name, Counted(rows, "row"));
      if (rows > 0 && !matters) routine.push_back(name);
    }
    if (!routine.empty()) reading_.Note("not needed: %s", Join(routine));
    if (unlimited_)
      reading_.Assume("no max_p_mw, so no limit, on %s", unlimited_.Of("external grid"));
    if (set_points_) {
      reading_.Assume("%s with no max_p_mw limited to p_mw times scaling",
                      set_points_.Of("generator"));
    }
    if (bundled_) {
      reading_.Assume("the parallel circuits of %s fail together",
                      bundled_.Of("branch", "branches"));
    }
  }

  struct BusFacts {
    int row = 0;
    double kilovolts = 0;
  };

  PandapowerFile file_;
  Reading& reading_;
  Grid grid_;
  absl::flat_hash_map<std::string, BusFacts> buses_;
  std::set<std::string>
      opened_;  // Branches, and windings as "INDEX at BUS", behind an open switch.
  std::set<std::string> read_;
  Tally unlimited_;
  Tally set_points_;
  Tally bundled_;
};

}  // namespace

Grid ReadPandapower(std::string_view text, Reading& reading) {
  return NetReader(text, reading).Run();
}

}  // namespace sureflow
