// What connectivity does with groups before, or instead of, any search.
#pragma once

#include <vector>

#include "core/connectivity/criterion.h"
#include "core/connectivity/topology.h"

namespace sureflow::internal {

// An equivalent topology with fewer groups.
struct MergedTopology {
  // An original cause's importance is `factor` times that of `cause`.
  struct Heir {
    int cause = 0;
    double factor = 0;
  };

  connectivity::Topology topology;
  std::vector<Heir> heirs;  // By original cause. The factor is 0 for a group that never strikes.
};

// Makes one link of each group whose members are parallel links that `criterion` cannot tell apart,
// innermost first.
MergedTopology MergeParallelGroups(const connectivity::Topology& topology,
                                   const connectivity::Criterion& criterion);

// The groups whose loss alone parts two surviving nodes that were connected, ascending.
//
// Method: halves the groups again and again, joining the links that no group of a half holds.
// Cost:   O((m + s log g) log n), for g groups that take s links out in all.
std::vector<int> SplittingGroups(const connectivity::Topology& topology);

}  // namespace sureflow::internal
