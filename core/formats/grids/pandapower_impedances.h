// The reactances, phase shifts and shunts of a pandapower net, as its rundcpp works them out with
// the default options.
#pragma once

#include <array>
#include <complex>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/formats/grids/data_frames.h"
#include "core/formats/grids/grid.h"

namespace sureflow::internal {

// Each function takes a row of the table that it is named after, and refuses a cell that it cannot
// use.
class Impedances {
 public:
  Impedances(const PandapowerFile& file, Reading& reading) : file_(file), reading_(reading) {}

  void AddBus(const std::string& id, double kilovolts) { kilovolts_[id] = kilovolts; }
  // A refusal points at `column`.
  double Kilovolts(const DataFrame& table, int row, const std::string& bus,
                   const std::string& column) const;

  Grid::Electrical OfLine(const DataFrame& table, int row) const;
  Grid::Electrical OfSwitch(const DataFrame& table, int row) const;
  static Grid::Electrical OfImpedance(const DataFrame& table, int row);
  Grid::Electrical OfTransformer(const DataFrame& table, int row);
  std::array<Grid::Electrical, 3> OfWindings(const DataFrame& table, int row);
  double ShuntPower(const DataFrame& table, int row);

 private:
  struct Row {
    const DataFrame* table;
    int row;
  };
  // A table of values by characteristic and step.
  struct Steps {
    DataFrame table;
    std::map<std::pair<double, double>, int> rows;
  };

  double BusKilovolts(const DataFrame& table, int row, const std::string& column) const {
    return Kilovolts(table, row, table.Reference(row, column), column);
  }
  Row StepOf(const DataFrame& table, int row, const char* steps, const char* position);
  // The row with a transformer's short-circuit voltages: its own, or that of its tap's step.
  Row AtTap(const DataFrame& table, int row);
  // The factor and the turn that a tap changer ("tap" or "tap2") gives its winding's voltage.
  std::complex<double> TapOf(const DataFrame& table, int row, const std::string& changer);

  const PandapowerFile& file_;
  Reading& reading_;
  absl::flat_hash_map<std::string, double> kilovolts_;
  std::map<std::string, std::optional<Steps>> steps_;  // Unset: it could not be read.
};

}  // namespace sureflow::internal
