// Applies the options that change a network after it has been read.
#pragma once

#include "core/formats/reading.h"

namespace sureflow {

// In order: the node table, directions, capacities, the outage table, the outage profile, the
// default probability, elements out of service, terminals.
void Adjust(NetworkSpec& spec, Reading& reading);

}  // namespace sureflow
