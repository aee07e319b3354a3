// A table with a row for each period: its name or time first, then any of "hours", "load_factor"
// and columns headed by an element, which give its capacity in that period.
#pragma once

#include "core/formats/reading.h"
#include "core/network/periods.h"

namespace sureflow::internal {

// Reads the file of `reading`. Requires: all nodes of `spec` are listed.
Periods ReadPeriodTable(Reading& reading, const NetworkSpec& spec);

}  // namespace sureflow::internal
