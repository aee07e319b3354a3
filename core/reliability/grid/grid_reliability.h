// Reliability of a grid under DC or on the copper plate.
//
// Under DC a failure can help, so nothing here prunes by the flow that a branch carries.
//
// Method: lack of generation, and loads that one fault cuts off, are settled exactly (floors.h).
//         The likeliest states are tried one by one, which gives proved bounds and on a small grid
//         the exact figures. Only what the other states add to their floors is sampled, with equal
//         weights, so the count of failures is binomial as it is under transport.
#pragma once

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/reliability/reliability.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

struct GridQuestion {
  double demand = 0;
  GridState base;  // What is out in every state. Only `edges_out` and `nodes_out` are read.
  // The same network under transport. With it, the answer has causes and binding branches.
  const ServedModel* transport = nullptr;
};

// `options.importance` judges every element; `judged_links` and `unmet_demand` are not read.
absl::StatusOr<NetworkReliability> ComputeGridReliability(const ServedModel& model,
                                                          const GridQuestion& question,
                                                          ReliabilityOptions options,
                                                          const Budget& budget);

}  // namespace sureflow::internal
