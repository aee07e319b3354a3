// A Network restated as one source, one sink and a FlowGraph, with the amount to carry.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/flow/flow_graph.h"
#include "core/network/network.h"
#include "core/network/physics.h"

namespace sureflow {

// Carry `demand` from `source` to `sink`. A value, which callers may copy and change.
struct FlowProblem {
  FlowGraph graph;
  int source = 0;
  int sink = 0;
  Amount demand = 0;
  LinkFlow flow;  // Some flow of that value.
};

// The amount on each edge of a Network; negative where an undirected one is used backwards.
using EdgeFlow = std::vector<Amount>;

// Translates between a Network and its FlowProblem.
//
// Link i stands for edge i. An edge that can carry nothing (p = 0, a self-loop, an end that is out
// of service) has a link of capacity 0 and weight 0. After those come a link for each node that
// can fail, is in a group or has a capacity, and connectors that never fail. So each element is
// exactly one link. The graph's group i stands for the network's group i.
//
// An edge with partial states is its link, then a ladder: a link that never fails for the lowest
// state, beside a rung for the rest of the capacity, which works with the chance that the edge has
// more than that state given that it works; behind the rung, the same for the next state.
// No link's capacity exceeds the demand, which leaves min(flow, demand) the same in every state.
class FlowModel {
 public:
  // Fails if a path of unlimited capacity joins a source to a sink and there is no demand, or if
  // the budget ends before one maximum flow is found.
  static absl::StatusOr<FlowModel> Create(const Network& network, const Budget& budget);
  // The same under kTransport or kCopperPlate. On the copper plate, which needs a grid, a branch's
  // link is absent, and a bus matters only by taking its generators and loads out when it fails.
  static absl::StatusOr<FlowModel> Create(const Network& network, Physics physics,
                                          const Budget& budget);

  // Its demand is the network's, or the maximum flow if that is smaller or there is none.
  const FlowProblem& problem() const { return problem_; }
  // The part of the network's demand that cannot be carried with everything working.
  Amount shortfall() const { return shortfall_; }
  // An error that states the maximum flow, if there is a shortfall.
  absl::Status RequireDemandMet(const Network& network) const;
  // The network's warnings, and why the flow is 0 if it is.
  const std::vector<std::string>& warnings() const { return warnings_; }

  std::optional<EdgeId> EdgeOfLink(int link) const;
  std::optional<NodeId> NodeOfLink(int link) const;
  std::optional<int> LinkOfNode(NodeId node) const;
  // The edge to whose ladder `link` belongs, be it a rung or a link that never fails.
  std::optional<EdgeId> RungOfLink(int link) const;

  // The same flow on the network. It uses no element whose link is unused.
  EdgeFlow ToEdgeFlow(const LinkFlow& flow) const;

 private:
  class Builder;

  // An undirected edge at a split node is a directed link that either end can enter and leave.
  struct Junction {
    int edge;
    int enter_link;  // From the edge's `from`.
    int leave_link;  // Back to the edge's `from`.
  };

  FlowProblem problem_;
  Amount shortfall_ = 0;
  int num_edges_ = 0;
  std::vector<NodeId> split_nodes_;  // Their links follow the edges', in this order.
  std::vector<Junction> junctions_;
  std::vector<int> reversed_edges_;  // Their links run from `to` to `from`.
  std::vector<std::string> warnings_;
  int first_rung_ = 0;           // The ladders' links come last,
  std::vector<EdgeId> ladders_;  // and belong to these edges.
};

}  // namespace sureflow
