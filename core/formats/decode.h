// The one place where bytes become text.
#pragma once

#include <string>

#include "core/formats/reading.h"

namespace sureflow {

// The file as valid UTF-8 with "\n" line ends and no byte-order mark. Unicode is recognised by its
// mark or its form; anything else is in the code page that the options or an XML declaration
// name, or else in a detected one, which the report then names. Binary files are refused.
std::string Decode(Reading& reading);

}  // namespace sureflow
