// An answer of solve that was saved as JSON, read back as a grid's schedule.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/network/spec.h"

namespace sureflow::cli {

absl::StatusOr<NetworkSpec> WithSavedPlan(NetworkSpec spec, const std::string& path,
                                          std::vector<std::string>& warnings);

}  // namespace sureflow::cli
