// The flow that failures leave under DC, for KeyEdges and Contingencies.
#pragma once

#include <memory>

#include "core/outages/failures.h"

namespace sureflow::internal {

class OutageStudy;

// `study` is under DC, and must outlive the result.
std::unique_ptr<FailureModel> MakeDcFailures(const OutageStudy& study);

}  // namespace sureflow::internal
