// The reactances and phase shifts of a RAW file's transformers, from their winding and impedance
// codes. The magnetising admittance is a loss, and plays no part in a DC flow.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/formats/grids/grid.h"
#include "core/formats/grids/psse_records.h"

namespace sureflow::internal {

// What a RAW file's per-unit values refer to.
struct RawBases {
  int version = 0;
  double mva = 100;
  absl::flat_hash_map<std::string, double> kilovolts;  // By bus.

  double KilovoltsAt(const std::string& bus) const {
    const auto entry = kilovolts.find(bus);
    return entry == kilovolts.end() ? 0 : entry->second;
  }
};

struct RawTransformer {
  RawRecord head;
  RawRecord impedances;
  std::vector<RawRecord> windings;  // Two or three.
};

// A rating that is stated, and above 0.
std::optional<double> EmergencyRating(const RawRecord& record, int field, Reading& reading);

class RawTransformers {
 public:
  RawTransformers(const RawBases& bases, Grid& grid, Reading& reading)
      : bases_(bases), grid_(grid), reading_(reading) {}

  // Fills in the grid's last branch, or its last three-winding transformer.
  void Read(const RawTransformer& transformer);
  // Reads the section of impedance correction tables, and applies them.
  void Correct(RawRecords& in);

 private:
  // A winding that refers to a table.
  struct Correction {
    size_t element = 0;
    int winding = -1;  // -1: the element is a branch.
    int table = 0;
    bool shifts = false;
    double ratio = 1;
    double angle = 0;
  };
  using Curve = std::vector<std::pair<double, double>>;

  double Reactance(const RawTransformer& transformer, int pair) const;
  double Ratio(const RawTransformer& transformer, int winding) const;
  Grid::Electrical Leg(const RawTransformer& transformer, int winding, double reactance);
  std::map<int, Curve> ReadCurves(RawRecords& in);

  const RawBases& bases_;
  Grid& grid_;
  Reading& reading_;
  std::vector<Correction> corrections_;
};

}  // namespace sureflow::internal
