// Nets saved by pandapower's to_json, from version 1 on.
#include <cmath>
#include <numbers>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "core/formats/grids/data_frames.h"
#include "core/formats/grids/electrical.h"
#include "core/formats/grids/grid.h"
#include "core/formats/grids/pandapower_impedances.h"
#include "core/formats/grids/pandapower_units.h"
#include "core/formats/positions.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

using internal::ElementOf;
using internal::Mega;
using internal::ReadElectrical;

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
  NetReader(std::string_view text, Reading& reading)
      : file_(text, reading), reading_(reading), impedances_(file_, reading) {}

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
    Each("shunt", &NetReader::ReadShunt);
    Each("storage", &NetReader::ReadStorage);
    internal::ReadPandapowerUnits(file_, grid_, reading_);
    Report();
    return std::move(grid_);
  }

 private:
  void Each(const std::string& name, void (NetReader::*read)(const DataFrame&, int)) {
    const DataFrame table = file_.Table(name);
    for (int row = 0; row < table.rows(); ++row) (this->*read)(table, row);
  }

  void ReadBus(const DataFrame& table, int row) {
    Grid::Bus& bus = Append(grid_.buses, ElementOf(table, row), reading_);
    bus.id = table.Index(row);
    bus.position = table.Point(row, "geo");
    buses_[bus.id] = row;
    impedances_.AddBus(bus.id, table.Number(row, "vn_kv").value_or(0));
  }

  void ReadCoordinates(const DataFrame& table, int row) {
    const auto bus = buses_.find(table.Index(row));
    const std::optional<double> x = table.Number(row, "x");
    const std::optional<double> y = table.Number(row, "y");
    if (bus != buses_.end() && x && y) grid_.buses[bus->second].position = Position{*x, *y};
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
    if (amps == kNoLimit || !buses_.contains(bus)) return kNoLimit;
    return Rating(
        Tidy(std::numbers::sqrt3 * impedances_.Kilovolts(table, row, bus, current) * amps));
  }

  void ReadSwitch(const DataFrame& table, int row) {
    const std::string kind = table.Text(row, "et");
    const bool closed = table.Flag(row, "closed").value_or(true);
    if (!IsOneOf(kind, "b l t t3")) table.Fail(row, "et", "use b, l, t or t3");
    if (kind == "b") {
      Grid::Branch& branch = AddBranch(table, row, "bus", "element", EdgeKind::kSwitch);
      branch.in_service &= closed;
      branch.rating = LineRating(table, row, branch.from, "in_ka");
      ReadElectrical(grid_, branch.in_service,
                     [&] { branch.electrical = impedances_.OfSwitch(table, row); });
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
    ReadElectrical(grid_, line.in_service,
                   [&] { line.electrical = impedances_.OfLine(table, row); });
  }

  void ReadTransformer(const DataFrame& table, int row) {
    Grid::Branch& branch = AddBranch(table, row, "hv_bus", "lv_bus", EdgeKind::kTransformer);
    branch.rating = Derated(Rating(Mega(table, row, "sn", "va")), table, row);
    if (branch.in_service && table.Number(row, "parallel") > 1) bundled_.Add(branch.id);
    ReadElectrical(grid_, branch.in_service,
                   [&] { branch.electrical = impedances_.OfTransformer(table, row); });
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
    ReadElectrical(grid_, transformer.in_service, [&] {
      const std::array<Grid::Electrical, 3> legs = impedances_.OfWindings(table, row);
      for (size_t i = 0; i < legs.size(); ++i) transformer.windings[i].electrical = legs[i];
    });
  }

  void ReadImpedance(const DataFrame& table, int row) {
    Grid::Branch& branch = AddBranch(table, row, "from_bus", "to_bus", EdgeKind::kLine);
    branch.rating = Rating(Mega(table, row, "sn", "va"));
    if (branch.in_service && branch.rating != kNoLimit) rated_by_base_.Add(branch.id);
    ReadElectrical(grid_, branch.in_service,
                   [&] { branch.electrical = internal::Impedances::OfImpedance(table, row); });
  }

  void ReadDcLine(const DataFrame& table, int row) {
    Grid::DcLink& link = Append(grid_.dc_links, ElementOf(table, row), reading_);
    link.from = table.Reference(row, "from_bus");
    link.to = table.Reference(row, "to_bus");
    const double set_point = Mega(table, row, "p", "w").value_or(0);
    const std::optional<double> most = Mega(table, row, "max_p", "w");
    (set_point < 0 ? link.backward : link.forward) = std::abs(most.value_or(set_point));
    if (link.in_service && !most) fixed_links_.Add(link.id);
    link.scheduled = set_point;
    ReadElectrical(grid_, link.in_service, [&] {
      (set_point > 0 ? link.loss_at_to : link.loss_at_from) =
          std::abs(set_point) * table.Number(row, "loss_percent").value_or(0) / 100 +
          Mega(table, row, "loss", "w").value_or(0);
    });
  }

  void AddToShunt(const DataFrame& table, int row, double power) {
    const auto bus = buses_.find(table.Reference(row, "bus"));
    if (bus == buses_.end()) table.Fail(row, "bus", "name one of the buses");
    grid_.buses[bus->second].shunt += power;
  }

  void ReadShunt(const DataFrame& table, int row) {
    ReadElectrical(grid_, true, [&] {
      if (ElementOf(table, row).in_service)
        AddToShunt(table, row, impedances_.ShuntPower(table, row));
    });
  }

  // It is neither supply to count on nor load to serve, but what it does now moves the flows.
  void ReadStorage(const DataFrame& table, int row) {
    ReadElectrical(grid_, true, [&] {
      const Grid::Element storage = ElementOf(table, row);
      if (!storage.in_service) return;
      storage_.Add(storage.id);
      AddToShunt(table, row,
                 Mega(table, row, "p", "w").value_or(0) * table.Number(row, "scaling").value_or(1));
    });
  }

  void Report() {
    std::vector<std::string> routine;
    for (const std::string& name : file_.Tables()) {
      const bool matters = IsOneOf(name,
                                   "tcsc line_dc bus_dc vsc b2b_vsc bi_vsc vsc_stacked vsc_bipolar "
                                   "load_dc source_dc");
      if (!matters && !IsOneOf(name, "svc ssc poly_cost pwl_cost controller measurement")) continue;
      const int rows = file_.Table(name).rows();
      if (rows > 0 && matters)
        reading_.Warn("the table %s is ignored (%s)", name, Counted(rows, "row"));
      if (rows > 0 && !matters) routine.push_back(name);
    }
    if (!routine.empty()) reading_.Note("not needed: %s", Join(routine));
    if (storage_) {
      reading_.Warn(
          "storage is ignored as supply and as load; only flows at the schedule count the p_mw of "
          "%s",
          storage_.Of("unit"));
    }
    if (rated_by_base_) {
      reading_.Assume("sn_mva, which is a per-unit base, serves as the rating of %s",
                      rated_by_base_.Of("impedance"));
    }
    if (fixed_links_)
      reading_.Assume("%s with no max_p_mw limited to p_mw", fixed_links_.Of("DC line"));
    if (bundled_) {
      reading_.Assume("the parallel circuits of %s fail together",
                      bundled_.Of("branch", "branches"));
    }
  }

  PandapowerFile file_;
  Reading& reading_;
  Grid grid_;
  internal::Impedances impedances_;
  absl::flat_hash_map<std::string, int> buses_;  // Their rows.
  // Branches, and windings as "INDEX at BUS", behind an open switch.
  std::set<std::string> opened_;
  Tally storage_;
  Tally rated_by_base_;
  Tally fixed_links_;
  Tally bundled_;
};

}  // namespace

Grid ReadPandapower(std::string_view text, Reading& reading) {
  return NetReader(text, reading).Run();
}

}  // namespace sureflow
