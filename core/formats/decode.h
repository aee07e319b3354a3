// The one place where bytes become text.
#pragma once

#include <string>
#include <string_view>

#include "core/formats/packed/unpack.h"
#include "core/formats/reading.h"

namespace sureflow {

// The file as valid UTF-8 with "\n" line ends and no byte-order mark. Unicode is recognised by its
// mark or its form; anything else is in the code page that the options or an XML declaration
// name, or else in a detected one, which the report then names. Packed files are unpacked, and
// other binary files refused.
std::string Decode(Reading& reading);

namespace internal {

// The same, for a table that may be one of a workbook's sheets.
std::string DecodeSheet(Reading& reading, const SheetWanted& wanted);
// The same, for what Unpack gave.
std::string DecodeBytes(std::string_view bytes, Reading& reading);

}  // namespace internal

}  // namespace sureflow
