// Readers of general graph formats. Each takes the decoded text of a file.
#pragma once

#include <string_view>

#include "core/formats/reading.h"

namespace sureflow {

NetworkSpec ReadGraphml(std::string_view text, Reading& reading);
NetworkSpec ReadGml(std::string_view text, Reading& reading);
NetworkSpec ReadDimacs(std::string_view text, Reading& reading);
NetworkSpec ReadTntp(std::string_view text, Reading& reading);
// Both its native format and its XML.
NetworkSpec ReadSndlib(std::string_view text, Reading& reading);

}  // namespace sureflow
