// The edges and groups whose failure a question looks at.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/flow/flow_graph.h"
#include "core/network/network.h"

namespace sureflow {

// The edges named in `ids`, or all but the loads if it is empty; each once, in the network's order.
// A name is an id, a label or two ends. Fails on one that is unknown, or names a load or a group.
absl::StatusOr<std::vector<EdgeId>> CandidateEdges(const Network& network,
                                                   const std::vector<std::string>& ids);

// Says that losses are counted from `flow`, since the network's demand is out of reach.
std::string ShortfallWarning(const Network& network, Amount flow);

namespace internal {

struct OutageCandidates {
  std::vector<EdgeId> edges;
  std::vector<GroupId> groups;
  std::vector<std::string> warnings;  // About names that could mean something else too.
};

// As CandidateEdges, but `names` may name groups, and if it is empty every group is a candidate.
absl::StatusOr<OutageCandidates> FindCandidates(const Network& network,
                                                const std::vector<std::string>& names);

// As core/outages/failures.h numbers them, in rising order.
std::vector<int> ElementsOf(const FlowGraph& graph, const OutageCandidates& candidates);

// What answers tell their callers: the edges count from 0, then the nodes, then the groups.
inline int PositionOf(const Network& /*network*/, EdgeId edge) { return Index(edge); }
inline int PositionOf(const Network& network, NodeId node) {
  return network.num_edges() + Index(node);
}
inline int PositionOf(const Network& network, GroupId group) {
  return network.num_edges() + network.num_nodes() + Index(group);
}

// ShortfallWarning for a flow in the network's own unit.
std::string DemandOutOfReach(const Network& network, double flow);

}  // namespace internal
}  // namespace sureflow
