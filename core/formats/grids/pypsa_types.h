// The impedances of PyPSA's lines and transformers: their own, or those of their types.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/formats/grids/grid.h"
#include "core/formats/grids/pypsa_folder.h"

namespace sureflow::internal {

class PypsaTypes {
 public:
  // Starts with the standard types, which PyPSA does not export with a network.
  PypsaTypes();
  void ReadOwn(PypsaFolder& folder, Grid& grid, Reading& reading);

  // What its flow divides by: the reactance, or between DC buses the resistance.
  double OhmsOfLine(const PypsaSheet& row, bool direct_current) const;
  // A type overrides s_nom, x, the tap ratio and the shift. The size is unset without one.
  std::optional<double> SizeOfTransformer(const PypsaSheet& row) const;
  Grid::Electrical OfTransformer(const PypsaSheet& row) const;

 private:
  struct Line {  // In ohms for each km.
    double resistance = 0;
    double reactance = 0;
  };
  struct Transformer {
    double mva = 0;
    double impedance_percent = 0;
    double resistance_percent = 0;
    double phase_shift = 0;
    double tap_step_percent = 0;
    double neutral_tap = 0;
  };

  std::map<std::string, Line> lines_;
  std::map<std::string, Transformer> transformers_;
};

}  // namespace sureflow::internal
