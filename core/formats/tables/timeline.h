// Checks that periods follow each other, and names those that are missing or repeated.
#pragma once

#include <vector>

#include "core/formats/reading.h"
#include "core/network/periods.h"

namespace sureflow::internal {

// Fills in `clock_times`, and reports gaps, repeats and changes of the clocks. Names may be times
// or running numbers. `lines` has each period's line in the file.
void CheckTimeline(const std::vector<int>& lines, Reading& reading, Periods& periods);

}  // namespace sureflow::internal
