// The capacity model under DC and on the copper plate: the chance of serving the flow without each
// element, from Reliability's engine for grids.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "core/key_edges/evaluator.h"
#include "core/served/outage_study.h"

namespace sureflow::internal {

// `study` must outlive the evaluator. `losses` are those that it will be asked about.
absl::StatusOr<std::unique_ptr<Evaluator>> MakeGridCapacity(const OutageStudy& study,
                                                            std::span<const EdgeLoss> losses,
                                                            uint64_t seed, double tolerance,
                                                            const Budget& budget);

}  // namespace sureflow::internal
