// Reads the native JSON: the Network message in Protobuf's JSON mapping.
//
// Protobuf's own parser names no line, and accepts what is surely a mistake: a repeated key, a
// null or a list inside a list, a single value for a list, an unknown enum number. This one
// refuses those, and fills the message by reflection, so it follows the proto as that grows.
#pragma once

#include <string_view>

#include "core/formats/reading.h"

namespace sureflow::server {

NetworkSpec ReadNetworkJson(std::string_view json, Reading& reading);

}  // namespace sureflow::server
