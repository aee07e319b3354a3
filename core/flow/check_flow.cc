#include "core/flow/check_flow.h"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "core/base/status.h"

namespace sureflow {
namespace {

absl::Status Fault(const std::string& what) {
  return absl::InternalError("the flow failed its check: " + what + "; please report this");
}

Chance ChanceOfCarrying(const Network& network, EdgeId edge, Amount amount) {
  Chance chance = network.edge(edge).chance;
  for (const PartialState& state : network.states(edge)) {
    if (state.capacity >= amount) break;
    chance = {chance.up - state.probability, chance.down + state.probability};
  }
  return chance;
}

absl::Status PayGroups(const Network& network, const std::vector<Amount>& flow,
                       CheckedFlow& checked) {
  for (int i = 0; i < network.num_groups(); ++i) {
    const Group& group = network.groups()[i];
    const auto edge_used = [&](EdgeId id) { return flow[Index(id)] != 0; };
    const auto node_used = [&](NodeId id) { return checked.through_node[Index(id)] != 0; };
    if (std::ranges::none_of(group.edges, edge_used) &&
        std::ranges::none_of(group.nodes, node_used)) {
      continue;
    }
    if (group.chance.up == 0) return Fault("group " + Quoted(network.name(GroupId(i))) + " is out");
    checked.groups.push_back(GroupId(i));
    checked.log_reliability -= group.chance.weight();
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<CheckedFlow> CheckFlow(const Network& network, const std::vector<Amount>& flow,
                                      Amount value) {
  if (flow.size() != network.edges().size()) return Fault("it has the wrong number of edges");
  CheckedFlow checked;
  std::vector<Amount> in(network.num_nodes());
  std::vector<Amount> out(network.num_nodes());
  for (int i = 0; i < network.num_edges(); ++i) {
    if (flow[i] == 0) continue;
    const Edge& edge = network.edges()[i];
    const auto fault = [&](const char* what) {
      return Fault("edge " + Quoted(network.name(EdgeId(i))) + what);
    };
    const Amount amount = std::abs(flow[i]);
    if (edge.chance.up == 0) return fault(" is absent");
    const Chance chance = ChanceOfCarrying(network, EdgeId(i), amount);
    if (amount > edge.capacity || !(chance.up > 0)) return fault(" is over its capacity");
    if (flow[i] < 0 && edge.directed) return fault(" is used backwards");
    out[Index(flow[i] > 0 ? edge.from : edge.to)] += amount;
    in[Index(flow[i] > 0 ? edge.to : edge.from)] += amount;
    checked.log_reliability -= chance.weight();
  }

  std::vector<int> role(network.num_nodes(), 0);
  for (const NodeId id : network.sources()) role[Index(id)] = 1;
  for (const NodeId id : network.sinks()) role[Index(id)] = -1;
  Amount sent = 0;
  for (int i = 0; i < network.num_nodes(); ++i) {
    const Node& node = network.nodes()[i];
    const Amount through = checked.through_node.emplace_back(std::max(in[i], out[i]));
    if (through == 0) continue;
    const auto fault = [&](const char* what) {
      return Fault("node " + Quoted(network.name(NodeId(i))) + what);
    };
    const Amount surplus = out[i] - in[i];
    if (node.chance.up == 0) return fault(" is absent");
    if (through > node.capacity) return fault(" is over its capacity");
    if (node.no_transit && in[i] > 0 && out[i] > 0) return fault(" is passed through");
    if (surplus != 0 && surplus * role[i] <= 0) return fault(" does not conserve it");
    if (role[i] > 0) sent += surplus;
    checked.log_reliability -= node.chance.weight();
  }
  if (sent != value) return Fault(absl::StrFormat("it carries %d units, not %d", sent, value));
  SUREFLOW_RETURN_IF_ERROR(PayGroups(network, flow, checked));
  return checked;
}

}  // namespace sureflow
