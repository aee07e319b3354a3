// Writes a network as the native CSV or as GraphML, reads the result back, and says what differs.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/network/spec.h"

namespace sureflow {

struct Written {
  std::string text;
  std::string node_table;           // If one was asked for.
  std::vector<std::string> losses;  // What the files do not hold. Empty: they read back equal.
};

absl::StatusOr<Written> WriteCsv(const NetworkSpec& spec, bool with_node_table);
absl::StatusOr<Written> WriteGraphml(const NetworkSpec& spec);

}  // namespace sureflow
