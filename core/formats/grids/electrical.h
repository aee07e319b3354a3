// Reading a grid's electrical data, whose faults must not stop the file from being read.
#pragma once

#include <array>
#include <string>
#include <vector>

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

// The legs of the star that has these impedances between windings 1-2, 2-3 and 3-1.
template <typename Impedance>
std::array<Impedance, 3> StarOf(const std::array<Impedance, 3>& between) {
  const auto& [a, b, c] = between;
  return {(a + c - b) / 2.0, (a + b - c) / 2.0, (b + c - a) / 2.0};
}

// In each island, makes the first of `candidates` (positions among the generators) that is in
// service take the mismatch: its bus becomes the reference, and it goes first there. With
// `schedule`, it is also scheduled to balance the island. Returns those that were passed over.
Tally ChooseSlacks(Grid& grid, const std::vector<size_t>& candidates, bool schedule);

}  // namespace sureflow::internal
