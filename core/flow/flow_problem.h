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

// An independent event that takes all its links out, on top of their own failures.
struct LinkGroup {
  std::vector<int> links;  // Sorted. There may be none, and some may be absent.
  Chance chance;           // `down` is the chance of the event.
};

// The shares of a link's chance of working in which it has less than its capacity.
struct LinkStates {
  int link = 0;
  std::vector<PartialState> states;  // By rising capacity, each above 0 and below the link's.
};

// Carry `demand` from `source` to `sink`. A value, which callers may copy and change.
struct FlowProblem {
  FlowGraph graph;
  int source = 0;
  int sink = 0;
  Amount demand = 0;
  LinkFlow flow;  // Some flow of that value.
  // Without these, links fail wholly and each on its own. Group i stands for the network's group i.
  std::vector<LinkGroup> groups;
  std::vector<LinkStates> states;  // By rising link; none is empty.
};

namespace internal {

// Lowers every capacity to at most `most`, and drops the partial states that this makes whole.
void CapCapacities(FlowProblem& problem, Amount most);

}  // namespace internal

// The amount on each edge of a Network; negative where an undirected one is used backwards.
using EdgeFlow = std::vector<Amount>;

// Translates between a Network and its FlowProblem.
//
// Link i stands for edge i. An edge that can carry nothing (p = 0, a self-loop, an end that is out
// of service) has a link of capacity 0 and weight 0. After those come a link for each node that
// can fail, is in a group or has a capacity, and connectors that never fail. So each element is
// exactly one link.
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
};

}  // namespace sureflow
