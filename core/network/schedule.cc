#include "core/network/schedule.h"

#include <cmath>

#include "core/base/status.h"
#include "core/network/network.h"

namespace sureflow::internal {
namespace {

constexpr char kSameGridRemedy[] = "read the grid with the options that the plan was made with";

absl::StatusOr<std::vector<double>> AmountsByEdge(
    const Network& network, const std::vector<std::pair<std::string, double>>& flows,
    const std::string& name) {
  constexpr double kMostImbalance = 0.01;  // MW at one bus.
  std::vector<double> amounts(network.num_edges());
  std::vector<double> surplus(network.num_nodes());
  for (const auto& [edge_id, amount] : flows) {
    const std::optional<EdgeId> id = network.FindEdge(edge_id);
    const Edge edge = id ? network.edge(*id) : Edge();
    if (!id || (amount != 0 && (edge.chance.up == 0 || network.node(edge.from).chance.up == 0 ||
                                network.node(edge.to).chance.up == 0))) {
      return BadInput("%s has a flow on %s, which is %s; %s", name, Quoted(edge_id),
                      id ? "out of service here" : "no edge of this grid", kSameGridRemedy);
    }
    amounts[Index(*id)] += amount;
    surplus[Index(edge.from)] -= amount;
    surplus[Index(edge.to)] += amount;
  }
  for (int i = 0; i < network.num_nodes(); ++i) {
    if (network.nodes()[i].kind == NodeKind::kGridTerminal) continue;
    if (std::abs(surplus[i]) <= kMostImbalance) continue;
    return BadInput(
        "%s is out of balance by %.6g at the bus %s, so it is no plan for this grid; %s", name,
        surplus[i], Quoted(network.name(NodeId(i))), kSameGridRemedy);
  }
  return amounts;
}

}  // namespace

absl::StatusOr<NetworkSpec> WithSchedule(NetworkSpec spec,
                                         const std::vector<std::pair<std::string, double>>& flows,
                                         const std::string& name) {
  constexpr double kShortBy = 1e-6;  // MW. Less is the solver's rounding.
  SUREFLOW_ASSIGN_OR_RETURN(
      const Network network,
      Network::Create(std::move(spec), {.flow = false, .probabilities = false}));
  const std::optional<NodeId> generation = network.FindNode(kGenerationNode);
  if (!generation || network.node(*generation).kind != NodeKind::kGridTerminal) {
    return BadInput("only a grid has a schedule, and this network has no generators and loads");
  }
  SUREFLOW_ASSIGN_OR_RETURN(const std::vector<double> amounts, AmountsByEdge(network, flows, name));
  NetworkSpec grid = network.spec();
  int changed_loads = 0;
  for (size_t i = 0; i < grid.edges.size(); ++i) {
    EdgeSpec& edge = grid.edges[i];
    const bool load = edge.kind == EdgeKind::kLoad || edge.to == kLoadNode;
    if (edge.out_of_service ||
        !(load || edge.from == kGenerationNode || edge.kind == EdgeKind::kDcLink)) {
      continue;
    }
    edge.scheduled = amounts[i];
    if (!load) continue;
    if (std::abs(amounts[i] - edge.capacity.value_or(HUGE_VAL)) <= kShortBy) {
      edge.scheduled.reset();
    } else {
      ++changed_loads;
    }
  }
  grid.assumptions.push_back("the schedule is the plan in " + name);
  if (changed_loads > 0) {
    grid.assumptions.back() +=
        absl::StrFormat(", which has %d of the loads below their size", changed_loads);
  }
  int shunts = 0;
  double taken = 0;
  for (NodeSpec& node : grid.nodes) {
    shunts += node.shunt != 0;
    taken += std::exchange(node.shunt, 0);
  }
  if (shunts > 0) {
    grid.assumptions.push_back(absl::StrFormat(
        "the shunts at %d of the buses (%.6g MW) are left out, as they are in that plan", shunts,
        taken));
  }
  return grid;
}

}  // namespace sureflow::internal
