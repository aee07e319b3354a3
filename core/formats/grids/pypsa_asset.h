// The rule by which the limits of one PyPSA component change over the snapshots.
#pragma once

#include <cmath>
#include <optional>

#include "core/formats/grids/grid.h"
#include "core/formats/grids/pypsa_folder.h"

namespace sureflow::internal {

// All that is "now" is at the folder's present snapshot.
struct PypsaAsset {
  enum class List { kBranches, kLinks, kGenerators, kLoads };
  // The most that it carries each way. Forward, a generator supplies power and a load takes it.
  struct Limits {
    double forward = 0;
    double backward = 0;
  };

  List list = List::kGenerators;  // Where it is in the grid.
  size_t index = 0;
  double size = 0;
  double sign = 1;  // Turns a generator's or a load's own figures into MW supplied.
  PypsaValue most;  // Shares of the size.
  PypsaValue least;
  PypsaValue set_point{.fixed = NAN};
  bool sized_by_set_point = false;
  double built = 0;
  double lifetime = kNoLimit;

  bool ExistsIn(std::optional<double> year) const {
    return !year || (built <= *year && *year < built + lifetime);
  }
  Grid::Element& In(Grid& grid) const;
  bool HasSetPoint() const { return !std::isnan(set_point.Now()); }
  double SetPointNow() const { return HasSetPoint() ? sign * set_point.Now() : 0; }
  // The most that it supplies; or, if it can only take power, minus the most that it takes.
  double SupplyNow() const;
  Limits LimitsNow() const;
};

// Whether a generator is one of those that PyPSA and the models built on it add so that every case
// has a solution: they make up for load that is not served, or take power that is not wanted.
bool IsStandIn(const PypsaSheet& row, const PypsaAsset& generator);

}  // namespace sureflow::internal
