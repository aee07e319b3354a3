// The one way in which the command line writes files: never over an input, and whole or not at all.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "flags/flags.h"

namespace sureflow::cli {

// Refuses an output that cannot be written, or that is the same file as another output or as an
// input, by any path or link. A folder stands for the files in it, and "-" for standard input.
absl::Status CheckOutputs(std::span<const Flags::Path> outputs,
                          std::span<const Flags::Path> inputs);

struct FileToWrite {
  std::string path;
  std::string_view text;
};

// Writes each file beside its place, and moves them in only once all are complete. A symbolic link
// is followed, and a replaced file keeps its permissions. A pipe or device is simply written to.
absl::Status WriteWhole(const std::vector<FileToWrite>& files);

}  // namespace sureflow::cli
