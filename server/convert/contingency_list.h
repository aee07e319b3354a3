// The ListedContingency message and the struct, each as the other.
#pragma once

#include "core/network/contingency_list.h"
#include "sureflow/v1/contingency_list.pb.h"

namespace sureflow {

inline ListedContingency FromProto(const v1::ListedContingency& message) {
  return {.name = message.name(),
          .edges = {message.edges().begin(), message.edges().end()},
          .nodes = {message.nodes().begin(), message.nodes().end()}};
}

inline v1::ListedContingency ToProto(const ListedContingency& listed) {
  v1::ListedContingency message;
  message.set_name(listed.name);
  message.mutable_edges()->Add(listed.edges.begin(), listed.edges.end());
  message.mutable_nodes()->Add(listed.nodes.begin(), listed.nodes.end());
  return message;
}

}  // namespace sureflow
