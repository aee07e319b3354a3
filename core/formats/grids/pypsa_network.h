// The components of a PyPSA folder as a grid.
#pragma once

#include <vector>

#include "core/formats/grids/grid.h"
#include "core/formats/grids/pypsa_asset.h"
#include "core/formats/grids/pypsa_folder.h"

namespace sureflow::internal {

// As at the folder's present snapshot, except that lifetimes are not yet applied.
struct PypsaNetwork {
  Grid grid;
  std::vector<PypsaAsset> assets;  // Those that are active.
  std::vector<size_t> slacks;      // The generators that are marked so.
  bool has_schedule = false;
};

PypsaNetwork ReadPypsaNetwork(PypsaFolder& folder, Reading& reading);

}  // namespace sureflow::internal
