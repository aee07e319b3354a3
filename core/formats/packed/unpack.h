// Gets at what a file holds: through gzip, zip and tar, to one file, a sheet or a PyPSA folder.
#pragma once

#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/reading.h"

namespace sureflow::internal {

// How to tell the sheet of a workbook that is meant, if the user names none.
struct SheetWanted {
  std::string_view names;  // Its usual names, as keys with spaces between.
  std::function<bool(std::string_view start)> fits;  // Whether its first rows have the header.
};

// What is inside a file. The views in `folder` last as long as this does.
struct Unpacked {
  std::string_view bytes;         // One file, or a sheet as comma-separated text.
  std::vector<InputFile> folder;  // Instead, the files of a PyPSA network.
  std::deque<std::string> storage;
};

// Unpacks the file of `reading`, which may be packed several times over or not at all. Only with
// `folder_allowed` may it hold a PyPSA network.
Unpacked Unpack(Reading& reading, const SheetWanted& wanted, bool folder_allowed);

}  // namespace sureflow::internal
