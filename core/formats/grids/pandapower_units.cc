#include "core/formats/grids/pandapower_units.h"

#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/formats/grids/electrical.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

double RequiredPower(const DataFrame& table, int row, const std::string& stem) {
  const std::optional<double> power = Mega(table, row, stem, "w");
  if (!power) table.Fail(row, stem + "_mw", "write a number");
  return *power;
}

double ScalingOf(const DataFrame& table, int row) {
  return table.Number(row, "scaling").value_or(1);
}

bool IsSet(const DataFrame& table, int row, const char* flag) {
  return IsOneOf(Lower(table.Text(row, flag)), "true 1");
}

// Without the column, a stated limit is taken at its word. An empty cell has the table's default.
bool IsUncontrollable(const DataFrame& table, int row) {
  if (!table.Has("controllable")) return false;
  if (table.Text(row, "controllable").empty()) return table.name() != "gen";
  return !IsSet(table, row, "controllable");
}

double ThreePhasePower(const DataFrame& table, int row) {
  double sum = 0;
  for (const char* phase : {"p_a", "p_b", "p_c"}) sum += Mega(table, row, phase, "w").value_or(0);
  return sum * ScalingOf(table, row);
}

double MotorPower(const DataFrame& table, int row) {
  const double efficiency = table.Number(row, "efficiency_percent").value_or(100);
  if (efficiency <= 0) table.Fail(row, "efficiency_percent", "use more than 0");
  return RequiredPower(table, row, "pn_mech") * table.Number(row, "loading_percent").value_or(100) /
         efficiency * ScalingOf(table, row);
}

class UnitReader {
 public:
  UnitReader(const PandapowerFile& file, Grid& grid, Reading& reading)
      : file_(file), grid_(grid), reading_(reading) {}

  void Run() {
    for (const char* name : {"ext_grid", "gen", "sgen", "asymmetric_sgen"}) {
      const DataFrame table = file_.Table(name);
      for (int row = 0; row < table.rows(); ++row) ReadSource(table, row);
    }
    for (const char* name : {"load", "ward", "xward", "motor", "asymmetric_load"}) {
      const DataFrame table = file_.Table(name);
      for (int row = 0; row < table.rows(); ++row) ReadLoad(table, row);
    }
    if (slacks_.size() > 1) ReadElectrical(grid_, true, [&] { ScheduleSlacksAsSolved(); });
    Report(ChooseSlacks(grid_, slacks_, true));
  }

 private:
  Grid::Injection& Add(std::vector<Grid::Injection>& list, const DataFrame& table, int row,
                       double power) {
    Grid::Injection& unit = Append(list, ElementOf(table, row), reading_);
    unit.bus = table.Reference(row, "bus");
    unit.power = power;
    return unit;
  }

  static void Count(Tally& tally, const Grid::Injection& unit) {
    if (unit.in_service) tally.Add(unit.id);
  }

  // Version 1 counts generation as negative, so its minimum is the most that a unit gives.
  void ReadSource(const DataFrame& table, int row) {
    const bool old = table.Has("p_kw") || table.Has("min_p_kw") || table.Has("max_p_kw");
    const double sign = old ? -1 : 1;
    const auto set_point = [&] {
      if (table.name() == "asymmetric_sgen") return ThreePhasePower(table, row);
      return sign * RequiredPower(table, row, "p") * ScalingOf(table, row);
    };
    const bool slack = table.name() == "ext_grid" || IsSet(table, row, "slack");
    const std::optional<double> limit = Mega(table, row, old ? "min_p" : "max_p", "w");
    if (!slack && (!limit || IsUncontrollable(table, row))) {
      Grid::Injection& unit = Add(grid_.generators, table, row, set_point());
      unit.scheduled = unit.power;
      Count(limit ? uncontrollable_ : set_points_, unit);
      return;
    }
    const double most = limit ? sign * *limit : kNoLimit;
    const double least = sign * Mega(table, row, old ? "max_p" : "min_p", "w").value_or(0);
    const bool takes = !slack && most <= 0 && least < most;
    if (slack) slacks_.push_back(grid_.generators.size());
    Grid::Injection& unit =
        takes ? Add(grid_.loads, table, row, -least) : Add(grid_.generators, table, row, most);
    unit.minimum = least;
    if (takes) Count(dispatchable_, unit);
    if (!limit) Count(table.name() == "ext_grid" ? unlimited_ : unlimited_slacks_, unit);
    ReadElectrical(grid_, unit.in_service, [&] {
      if (Mega(table, row, "p", "w") || !slack) unit.scheduled = takes ? -set_point() : set_point();
    });
  }

  static double LoadOf(const DataFrame& table, int row) {
    if (table.name() == "load") return RequiredPower(table, row, "p") * ScalingOf(table, row);
    if (table.name() == "motor") return MotorPower(table, row);
    if (table.name() == "asymmetric_load") return ThreePhasePower(table, row);
    return RequiredPower(table, row, "ps") + RequiredPower(table, row, "pz");
  }

  void ReadLoad(const DataFrame& table, int row) {
    Grid::Injection& load = Add(grid_.loads, table, row, LoadOf(table, row));
    if (!IsSet(table, row, "controllable")) return;
    const std::optional<double> most = Mega(table, row, "max_p", "w");
    if (!most) return;
    const double least = Mega(table, row, "min_p", "w").value_or(0);
    load.scheduled = load.power;
    load.power = *most <= 0 && least < *most ? least : *most;
    Count(dispatchable_, load);
  }

  // Several slacks in one island share by their angles. Only the saved results tell how.
  void ScheduleSlacksAsSolved() {
    absl::flat_hash_map<std::string, double> solved;
    for (const std::string name : {"ext_grid", "gen"}) {
      const DataFrame results = file_.Table("res_" + name);
      for (int row = 0; row < results.rows(); ++row) {
        const std::optional<double> power = Mega(results, row, "p", "w");
        if (power) solved[name + results.Index(row)] = results.Has("p_kw") ? -*power : *power;
      }
    }
    for (const size_t slack : slacks_) {
      Grid::Injection& unit = grid_.generators[slack];
      if (const auto entry = solved.find(unit.id); entry != solved.end()) {
        unit.scheduled = entry->second;
        as_solved_ = true;
      }
    }
  }

  void Report(const Tally& further_slacks) {
    if (unlimited_) {
      reading_.Assume("no max_p_mw, so no limit, on %s", unlimited_.Of("external grid"));
    }
    if (unlimited_slacks_) {
      reading_.Assume("no max_p_mw, so no limit, on %s", unlimited_slacks_.Of("slack generator"));
    }
    if (set_points_) {
      reading_.Assume("%s with no max_p_mw limited to p_mw times scaling",
                      set_points_.Of("generator"));
    }
    if (uncontrollable_) {
      reading_.Assume("p_mw times scaling, not max_p_mw, limits %s",
                      uncontrollable_.Of("uncontrollable generator"));
    }
    if (dispatchable_)
      reading_.Assume("%s taken at full size", dispatchable_.Of("dispatchable load"));
    if (further_slacks && as_solved_) {
      reading_.Assume("an island has several slacks; the saved results schedule %s",
                      further_slacks.Of("later one"));
    } else if (further_slacks) {
      reading_.Warn(
          "an island has several slacks; the first takes all its mismatch, and %s none. To share "
          "it as pandapower does, save the net after a power flow",
          further_slacks.Of("later one"));
    }
  }

  const PandapowerFile& file_;
  Grid& grid_;
  Reading& reading_;
  std::vector<size_t> slacks_;
  bool as_solved_ = false;
  Tally unlimited_;
  Tally unlimited_slacks_;
  Tally set_points_;
  Tally uncontrollable_;
  Tally dispatchable_;
};

}  // namespace

std::optional<double> Mega(const DataFrame& table, int row, const std::string& stem,
                           const char* unit) {
  if (const auto value = table.Number(row, stem + "_m" + unit)) return value;
  const auto value = table.Number(row, stem + "_k" + unit);
  return value ? std::optional(*value / 1000) : std::nullopt;
}

Grid::Element ElementOf(const DataFrame& table, int row) {
  return {table.name() + table.Index(row), table.Text(row, "name"),
          table.Flag(row, "in_service").value_or(true), table.line()};
}

void ReadPandapowerUnits(const PandapowerFile& file, Grid& grid, Reading& reading) {
  UnitReader(file, grid, reading).Run();
}

}  // namespace sureflow::internal
