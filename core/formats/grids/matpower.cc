// MATPOWER case files, versions 1 and 2. Source: the MATPOWER User's Manual, appendix B.
#include <cmath>

#include "core/formats/grids/electrical.h"
#include "core/formats/grids/grid.h"
#include "core/formats/matlab/script.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

using internal::kBaseMva;
using internal::ReadElectrical;

// One of the case's tables. Columns count from 1, as in the manual.
class CaseTable {
 public:
  CaseTable(const matlab::Script& script, std::string name, bool required, Reading& reading)
      : name_(std::move(name)), reading_(reading), value_(matlab::Find(script.variables, name_)) {
    if (value_ == nullptr && required) reading.Fail(0, "%s is missing; add it", name_);
    if (value_ != nullptr && value_->doubt) Refuse(*value_->doubt);
    if (value_ != nullptr && !value_->texts.empty())
      reading.Fail(0, "%s holds text, not numbers", name_);
    const matlab::Value* names = matlab::Find(script.variables, name_ + "_name");
    if (names == nullptr || rows() == 0) return;
    if (names->texts.size() == rows() || (rows() == 1 && !names->texts.empty())) {
      names_ = &names->texts;
    } else {
      reading.Warn("%s_name does not have one name for each row, and is ignored", name_);
    }
  }

  int rows() const { return value_ == nullptr ? 0 : value_->rows; }
  bool Has(int column) const { return column <= value_->columns; }
  bool Sure(int column) const { return Has(column) && !value_->column_doubts.contains(column - 1); }
  int line(int row) const { return row < value_->row_lines.size() ? value_->row_lines[row] : 0; }

  double At(int row, int column, const char* what) const {
    const auto doubt = value_->column_doubts.find(column - 1);
    if (doubt != value_->column_doubts.end()) Refuse(doubt->second);
    if (!Has(column)) {
      reading_.Fail(line(row), "%s has %s, but %s is column %d", name_,
                    Counted(value_->columns, "column"), what, column);
    }
    const double x = value_->at(row, column - 1);
    if (std::isnan(x)) Bad(row, column, what, "write a number");
    return x;
  }

  double Finite(int row, int column, const char* what) const {
    const double x = At(row, column, what);
    if (std::isinf(x)) Bad(row, column, what, "use a finite number");
    return x;
  }

  std::string Bus(int row, int column) const {
    const double number = At(row, column, "the bus number");
    if (!IsWhole(number)) Bad(row, column, "the bus number", "write a whole number");
    return std::to_string(static_cast<int64_t>(number));
  }

  Grid::Element Element(int row, std::string id, bool in_service) const {
    const std::string_view label = names_ == nullptr ? "" : Trim((*names_)[row]);
    return {std::move(id), std::string(label), in_service, line(row)};
  }

  [[noreturn]] void Bad(int row, int column, const char* what, const char* remedy) const {
    reading_.Fail(line(row), "%s in row %d of %s is %s; %s", what, row + 1, name_,
                  Decimal(value_->at(row, column - 1)), remedy);
  }

 private:
  [[noreturn]] void Refuse(const matlab::Doubt& doubt) const {
    reading_.Fail(doubt.line,
                  "%s depends on this statement, which cannot be followed: %s; correct it, or save "
                  "the case again with MATPOWER's savecase",
                  name_, doubt.what());
  }

  std::string name_;
  Reading& reading_;
  const matlab::Value* value_;
  const std::vector<std::string>* names_ = nullptr;
};

std::string Numbered(const char* prefix, int row) { return prefix + std::to_string(row + 1); }

void ReadBuses(const CaseTable& table, Grid& grid, Reading& reading) {
  for (int row = 0; row < table.rows(); ++row) {
    const std::string id = table.Bus(row, 1);
    const double type = table.At(row, 2, "the bus type");
    Grid::Bus& bus = Append(grid.buses, table.Element(row, id, type != 4), reading);
    bus.reference = type == 3;
    ReadElectrical(grid, bus.in_service, [&] {
      if (table.Has(5)) bus.shunt = table.Finite(row, 5, "Gs");
    });
    const double power = table.Finite(row, 3, "Pd");
    if (power == 0) continue;
    auto& load = Append(grid.loads, {.id = "D" + id, .line = table.line(row)}, reading);
    load.bus = id;
    load.power = power;
  }
}

void ReadGenerators(const CaseTable& table, Grid& grid, Reading& reading) {
  Tally dispatchable;
  for (int row = 0; row < table.rows(); ++row) {
    Grid::Element element =
        table.Element(row, Numbered("G", row), table.At(row, 8, "the status") > 0);
    const double most = table.At(row, 9, "Pmax");
    const bool is_load = most == 0 && table.Has(10) && table.At(row, 10, "Pmin") < 0;
    if (is_load && element.in_service) dispatchable.Add(element.id);
    auto& unit = Append(is_load ? grid.loads : grid.generators, std::move(element), reading);
    unit.bus = table.Bus(row, 1);
    unit.power = is_load ? -table.At(row, 10, "Pmin") : most;
    ReadElectrical(grid, unit.in_service, [&] {
      unit.scheduled = (is_load ? -1 : 1) * table.Finite(row, 2, "Pg");
      if (table.Has(10) && table.At(row, 10, "Pmin") > 0)
        unit.minimum = table.Finite(row, 10, "Pmin");
    });
  }
  if (dispatchable) {
    reading.Assume("%s taken at full size", dispatchable.Of("dispatchable load"));
  }
}

// Unset, with a fault, if the case has none that can be used.
std::optional<double> ReadBase(const matlab::Script& script, const std::string& name, Grid& grid,
                               Reading& reading) {
  std::optional<double> base;
  ReadElectrical(grid, true, [&] {
    const CaseTable table(script, name, true, reading);
    if (table.rows() != 1) reading.Fail(0, "%s is not one number; write one, such as 100", name);
    if (table.Finite(0, 1, "the base") <= 0) table.Bad(0, 1, "the base", "use more than 0");
    base = table.At(0, 1, "the base");
  });
  return base;
}

void ReadBranches(const CaseTable& table, std::optional<double> base, Grid& grid,
                  Reading& reading) {
  constexpr double kMeansUnlimited = 1e10;
  for (int row = 0; row < table.rows(); ++row) {
    const bool live = table.At(row, 11, "the status") != 0;
    auto& branch = Append(grid.branches, table.Element(row, Numbered("L", row), live), reading);
    branch.from = table.Bus(row, 1);
    branch.to = table.Bus(row, 2);
    const double rating = table.At(row, 6, "rateA");
    if (rating != 0 && rating < kMeansUnlimited) branch.rating = rating;
    if (table.At(row, 9, "the tap ratio") != 0 ||
        (table.Sure(10) && table.At(row, 10, "the shift") != 0)) {
      branch.kind = EdgeKind::kTransformer;
    }
    ReadElectrical(grid, live, [&] {
      const double tap = table.Finite(row, 9, "the tap ratio");
      const double x = table.Finite(row, 4, "x") * (tap == 0 ? 1 : tap);
      if (base) branch.electrical.reactance = x * kBaseMva / *base;
      branch.electrical.phase_shift = table.Finite(row, 10, "the shift");
      const double emergency = table.At(row, 7, "rateB");
      if (emergency < 0) table.Bad(row, 7, "rateB", "use 0 or more");
      if (emergency == 0) return;
      branch.electrical.emergency_rating = emergency < kMeansUnlimited ? emergency : kNoLimit;
    });
  }
}

void ReadDcLines(const CaseTable& table, Grid& grid, Reading& reading) {
  for (int row = 0; row < table.rows(); ++row) {
    const bool live = table.At(row, 3, "the status") > 0;
    auto& link = Append(grid.dc_links, table.Element(row, Numbered("DC", row), live), reading);
    link.from = table.Bus(row, 1);
    link.to = table.Bus(row, 2);
    link.backward = std::max(0.0, -table.At(row, 10, "Pmin"));
    link.forward = std::max(0.0, table.At(row, 11, "Pmax"));
    ReadElectrical(grid, live, [&] {
      link.scheduled = table.Finite(row, 4, "Pf");
      if (!table.Has(17)) return;
      link.loss_at_to =
          table.Finite(row, 16, "loss0") + table.Finite(row, 17, "loss1") * link.scheduled;
    });
  }
}

void ReportIgnored(const matlab::Script& script, const std::string& prefix, Reading& reading) {
  std::vector<std::string> routine;
  for (const auto& [name, value] : script.variables) {
    if (prefix.empty() || !name.starts_with(prefix)) continue;
    const std::string field = name.substr(prefix.size());
    if (IsOneOf(field, "bus gen branch dcline bus_name gen_name branch_name dcline_name") ||
        (!value.doubt && value.numbers.size() <= 1 && value.texts.size() <= 1)) {
      continue;
    }
    if (IsOneOf(field, "gencost dclinecost areas gentype genfuel")) {
      routine.push_back(name);
    } else {
      reading.Warn("the table %s is ignored", Quoted(name));
    }
  }
  if (!routine.empty()) reading.Note("not needed: %s", Join(routine));
}

}  // namespace

Grid ReadMatpower(std::string_view text, Reading& reading) {
  const matlab::Script script = matlab::Run(text, reading);
  // Version 1 returns the tables one by one, and version 2 in a structure.
  const std::string prefix = script.outputs.size() > 1    ? ""
                             : script.outputs.size() == 1 ? script.outputs[0] + "."
                                                          : "mpc.";
  Grid grid{.name = script.function};
  ReadBuses(CaseTable(script, prefix + "bus", true, reading), grid, reading);
  ReadGenerators(CaseTable(script, prefix + "gen", true, reading), grid, reading);
  const std::optional<double> base = ReadBase(script, prefix + "baseMVA", grid, reading);
  ReadBranches(CaseTable(script, prefix + "branch", true, reading), base, grid, reading);
  ReadDcLines(CaseTable(script, prefix + "dcline", false, reading), grid, reading);
  ReportIgnored(script, prefix, reading);
  return grid;
}

}  // namespace sureflow
