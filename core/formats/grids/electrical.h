// Reading a grid's electrical data, whose faults must not stop the file from being read.
#pragma once

#include <string>

#include "core/formats/grids/grid.h"

namespace sureflow::internal {

inline constexpr double kBaseMva = 100;

// Calls `read`, and keeps its refusal for the questions that need the data. A fault in equipment
// that is out of service harms none.
template <typename Read>
void ReadElectrical(Grid& grid, bool in_service, const Read& read) {
  constexpr size_t kMostFaults = 20;
  try {
    read();
  } catch (const Refusal& refusal) {
    if (refusal.status.code() != absl::StatusCode::kInvalidArgument) throw;
    if (in_service && grid.electrical_faults.size() < kMostFaults) {
      grid.electrical_faults.emplace_back(refusal.status.message());
    }
  }
}

}  // namespace sureflow::internal
