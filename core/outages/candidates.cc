#include "core/outages/candidates.h"

#include "core/base/status.h"

namespace sureflow {

absl::StatusOr<std::vector<EdgeId>> CandidateEdges(const Network& network,
                                                   const std::vector<std::string>& ids) {
  std::vector<bool> wanted(network.num_edges(), ids.empty());
  for (size_t i = 0; i < ids.size(); ++i) {
    const std::optional<EdgeId> edge = network.FindEdge(ids[i]);
    if (!edge) {
      return BadInput(
          "edges[%d] is %s, which is no edge of the network; use an edge's id%s", i, Quoted(ids[i]),
          network.num_edges() > 0 ? ", such as " + Quoted(network.name(EdgeId(0))) : "");
    }
    if (network.edge(*edge).kind == EdgeKind::kLoad) {
      return BadInput("edges[%d] is %s, a load; loads do not fail, so name a branch or a generator",
                      i, Quoted(ids[i]));
    }
    wanted[Index(*edge)] = true;
  }
  std::vector<EdgeId> edges;
  for (int i = 0; i < network.num_edges(); ++i) {
    if (wanted[i] && network.edges()[i].kind != EdgeKind::kLoad) edges.push_back(EdgeId(i));
  }
  return edges;
}

std::string ShortfallWarning(const Network& network, Amount flow) {
  return absl::StrFormat(
      "the demand of %s is above the maximum flow of %s; losses are counted from the maximum flow",
      Decimal(network.spec().demand.value_or(0)), Decimal(network.scale().ToValue(flow)));
}

}  // namespace sureflow
