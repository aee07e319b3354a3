// Finds the most severe sets under DC, where a failure can help and can cost more than it carried.
//
// Method: no set is passed over for what its subsets do. Each is dismissed only by a dispatch that
//         fits the grid without it and serves too much for the set to be listed. For most, that
//         takes a few operations (pair_screen.h); the others go to the evaluator. The worst single
//         failures come first, which fills the list early and so lowers what a dispatch must serve.
// Cost:   O(m^k) such tests for order k, and O(m^(k-1)) sparse solves to set them up.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/contingencies/search.h"
#include "core/served/outage_study.h"

namespace sureflow::internal {

// As SearchWorstSets. Fails only as INTERNAL.
absl::StatusOr<SetSearchResult> SearchDcSets(const OutageStudy& study,
                                             const std::vector<int>& candidates,
                                             const ContingenciesOptions& options,
                                             const Budget& budget, const ProgressSink& progress);

}  // namespace sureflow::internal
