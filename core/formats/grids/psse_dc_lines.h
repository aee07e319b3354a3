// The DC lines of a RAW file. Each function takes a line's first record, and reads on from there.
#pragma once

#include "core/formats/grids/grid.h"
#include "core/formats/grids/psse_records.h"
#include "core/formats/grids/psse_transformers.h"

namespace sureflow::internal {

void ReadTwoTerminalDc(const RawRecord& record, RawRecords& in, Grid& grid, Reading& reading);
void ReadVscDc(const RawRecord& record, RawRecords& in, const RawBases& bases, Grid& grid,
               Reading& reading);

}  // namespace sureflow::internal
