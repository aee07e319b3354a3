// Partial states, from a table with a row for each or from a column beside the edges.
#pragma once

#include <vector>

#include "core/formats/tables/table.h"

namespace sureflow::internal {

// The column "partial_states" of an edge's own row, such as 200:0.07;100:0.01.
std::vector<StateSpec> StatesInCell(const Table& table, int row);

// Replaces the states of each edge that the tables name. Its capacity and probability must be
// final.
void ReadStateTables(const std::vector<InputFile>& files, Reading& reading, NetworkSpec& spec);

}  // namespace sureflow::internal
