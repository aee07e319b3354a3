// The substation section of a RAW file: coordinates, and the breakers inside each bus.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/formats/grids/grid.h"
#include "core/formats/grids/psse_records.h"

namespace sureflow::internal {

// The ids of the transformer that joins these buses, in each order of them.
std::vector<std::string> ThreeWindingIds(std::array<std::string, 3> buses,
                                         const std::string& circuit);

// Reads the section. Where open switches part a bus, the part with the most equipment keeps its
// id, and each other part becomes the bus "BUS/NODE". Equipment that is left alone in its part goes
// out of service, except a load, which stays there unserved.
void ReadRawSubstations(RawRecords& in, std::vector<Grid::Injection>& shunts, Grid& grid,
                        Reading& reading);

}  // namespace sureflow::internal
