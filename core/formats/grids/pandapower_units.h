// What supplies and takes power in a pandapower net.
#pragma once

#include <optional>
#include <string>

#include "core/formats/grids/data_frames.h"
#include "core/formats/grids/grid.h"

namespace sureflow::internal {

// Version 1 states powers in kW and kVA. `stem` is a column's name up to its unit.
std::optional<double> Mega(const DataFrame& table, int row, const std::string& stem,
                           const char* unit);
Grid::Element ElementOf(const DataFrame& table, int row);

// Adds the generators and loads to a grid that is otherwise complete, and chooses its slacks.
void ReadPandapowerUnits(const PandapowerFile& file, Grid& grid, Reading& reading);

}  // namespace sureflow::internal
