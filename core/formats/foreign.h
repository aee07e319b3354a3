// Files that are known but not read here.
#pragma once

#include <string_view>

#include "core/formats/reading.h"

namespace sureflow::internal {

// Refuses such a file by its name, and says how to bring it in.
void RefuseForeign(std::string_view bytes, const Reading& reading);

}  // namespace sureflow::internal
