#include "core/outages/candidates.h"

#include <utility>

#include "core/base/status.h"
#include "core/network/names.h"
#include "core/outages/failures.h"

namespace sureflow {

absl::StatusOr<internal::OutageCandidates> internal::FindCandidates(
    const Network& network, const std::vector<std::string>& names) {
  std::vector<bool> edge_wanted(network.num_edges(), names.empty());
  std::vector<bool> group_wanted(network.num_groups(), names.empty());
  const int kinds = Named::kEdge | (network.num_groups() > 0 ? Named::kGroup : 0);
  Names finder(network);
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string place = absl::StrFormat("edges[%d]", i);
    SUREFLOW_ASSIGN_OR_RETURN(const Named named, finder.One(names[i], kinds, place));
    if (named.kind == Named::kEdge && network.edges()[named.index].kind == EdgeKind::kLoad) {
      return BadInput("%s is %s, a load; loads do not fail, so name a branch or a generator", place,
                      Quoted(names[i]));
    }
    (named.kind == Named::kEdge ? edge_wanted : group_wanted)[named.index] = true;
  }
  OutageCandidates found{.warnings = finder.warnings()};
  for (int i = 0; i < network.num_edges(); ++i) {
    if (edge_wanted[i] && network.edges()[i].kind != EdgeKind::kLoad) {
      found.edges.push_back(EdgeId(i));
    }
  }
  for (int i = 0; i < network.num_groups(); ++i) {
    if (group_wanted[i]) found.groups.push_back(GroupId(i));
  }
  return found;
}

absl::StatusOr<std::vector<EdgeId>> CandidateEdges(const Network& network,
                                                   const std::vector<std::string>& ids) {
  SUREFLOW_ASSIGN_OR_RETURN(internal::OutageCandidates found,
                            internal::FindCandidates(network, ids));
  if (!ids.empty() && !found.groups.empty()) {
    return BadInput("`edges` names the group %s; name its members instead",
                    Quoted(network.name(found.groups[0])));
  }
  return std::move(found.edges);
}

std::vector<int> internal::ElementsOf(const FlowGraph& graph, const OutageCandidates& candidates) {
  std::vector<int> elements;
  for (const EdgeId edge : candidates.edges) elements.push_back(Index(edge));
  for (const GroupId group : candidates.groups) elements.push_back(ElementOf(graph, group));
  return elements;
}

std::string internal::DemandOutOfReach(const Network& network, double flow) {
  const double demand =
      network.spec().demand.value_or(network.scale().ToValue(network.demand().value_or(0)));
  return absl::StrFormat(
      "the demand of %s is above the maximum flow of %s; losses are counted from the maximum flow",
      Decimal(demand), Decimal(flow));
}

std::string ShortfallWarning(const Network& network, Amount flow) {
  return internal::DemandOutOfReach(network, network.scale().ToValue(flow));
}

}  // namespace sureflow
