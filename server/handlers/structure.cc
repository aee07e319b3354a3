#include "server/handlers/structure.h"

#include <utility>

#include "core/connectivity/connectivity.h"

namespace sureflow::server {

v1::NetworkStructure StructureMessage(const connectivity::Structure& structure,
                                      const connectivity::Names& names) {
  v1::NetworkStructure message;
  const auto fill = [&](const connectivity::Cut& cut, v1::NetworkCut& target) {
    for (const int node : cut.nodes) target.add_nodes(names.nodes[node]);
    for (const int link : cut.links) target.add_edges(names.links[link]);
    return cut.size();
  };
  message.set_node_connectivity(fill(structure.node_cut, *message.mutable_node_cut()));
  message.set_edge_connectivity(fill(structure.link_cut, *message.mutable_edge_cut()));
  message.set_mixed_connectivity(fill(structure.mixed_cut, *message.mutable_mixed_cut()));
  message.set_cuts_proved_least(structure.least);
  message.set_redundancy(structure.redundancy);
  for (const int link : structure.bridges) message.add_bridges(names.links[link]);
  for (const int node : structure.cut_nodes) message.add_cut_nodes(names.nodes[node]);
  for (const int group : structure.splitting_groups)
    message.add_splitting_groups(names.groups[group]);
  message.set_guaranteed(structure.guaranteed);
  message.set_guaranteed_against_nodes(structure.guaranteed_against_nodes);
  return message;
}

absl::StatusOr<Network> LoadForConnectivity(const v1::Network& message, bool needs_probabilities,
                                            Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(NetworkSpec spec, FromProto(message));
  ExcuseGenerators(spec);
  return job.LoadNetwork(std::move(spec), {.flow = false, .probabilities = needs_probabilities});
}

}  // namespace sureflow::server
