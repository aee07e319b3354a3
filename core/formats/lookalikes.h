#pragma once

#include "core/formats/reading.h"

namespace sureflow {

// In a typed file, "Oslo" and "OSLO", or 7 and 7.0, are different nodes, which is seldom what was
// meant. Warns of the first such pair.
void WarnOfLookalikes(const NetworkSpec& spec, Reading& reading);

namespace internal {

// The same for groups and listed contingencies, whose rows belong together only by their names.
void WarnOfLookalikeEvents(const Imported& imported, Reading& reading);

}  // namespace internal

}  // namespace sureflow
