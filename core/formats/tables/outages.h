// Outage data from a table, for networks whose own file has none.
#pragma once

#include <string_view>
#include <vector>

#include "core/formats/reading.h"

namespace sureflow {

// Sets the chance of each element that a row names: by id, by a label that is unique, by its two
// ends, or by its bus if it is a generator.
void ReadOutageTable(std::string_view text, Reading& reading, NetworkSpec& spec);

namespace internal {

// The same for several files, which must not contradict each other.
void ReadOutageTables(const std::vector<InputFile>& files, Reading& reading, NetworkSpec& spec);

}  // namespace internal
}  // namespace sureflow
