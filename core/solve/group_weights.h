// What the search for a light flow needs to know of groups, which are paid for once.
#pragma once

#include "core/flow/flow_graph.h"

namespace sureflow::internal {

// The link's weight, plus an equal share of each of its groups'. Over the links that a flow uses,
// these add up to no more than its weight. It is 0 only for a link that is free to use.
inline double WeightWithShares(const FlowGraph& graph, int link) {
  double weight = graph.link(link).weight;
  for (const int index : graph.groups_of(link)) {
    const LinkGroup& group = graph.groups()[index];
    weight += group.weight / static_cast<double>(group.links.size());
  }
  return weight;
}

}  // namespace sureflow::internal
