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
    if (amount > edge.capacity) return fault(" is over its capacity");
    if (flow[i] < 0 && edge.directed) return fault(" is used backwards");
    out[Index(flow[i] > 0 ? edge.from : edge.to)] += amount;
    in[Index(flow[i] > 0 ? edge.to : edge.from)] += amount;
    checked.log_reliability -= edge.chance.weight();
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
  return checked;
}

}  // namespace sureflow
