// What the rows of Overloads and of a dispatch have in common.
#pragma once

#include "core/overloads/overloads.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::server {

inline void WriteOverload(const Network& network, const BranchOverload& found,
                          v1::BranchOverload& item) {
  item.set_edge(network.name(found.edge));
  item.set_flow(found.flow);
  item.set_rating(found.rating);
  item.set_flow_before(found.flow_before);
  item.set_excess(found.excess);
}

template <typename Outage, typename Row>
void WriteMembers(const Network& network, const Outage& found, Row& row) {
  row.set_name(found.name);
  for (const EdgeId id : found.edges) row.add_edges(network.name(id));
  for (const NodeId id : found.nodes) row.add_nodes(network.name(id));
  for (const GroupId id : found.groups) row.add_groups(network.name(id));
}

}  // namespace sureflow::server
