#pragma once

#include <string_view>

#include "core/formats/import.h"

namespace sureflow {

// The format of decoded text, by its content alone. What is nothing else is taken as a table.
Format DetectFormat(std::string_view text);

}  // namespace sureflow
