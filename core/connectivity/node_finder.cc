#include "core/connectivity/node_finder.h"

#include <utility>

#include "core/base/status.h"

namespace sureflow::internal {

absl::StatusOr<NodeId> NodeFinder::Node(const std::string& field, const std::string& name) {
  SUREFLOW_ASSIGN_OR_RETURN(const NodeId id, names_.Node(name, field));
  if (network_.node(id).kind == NodeKind::kGridTerminal) {
    return BadInput("%s is %s, which only stands for the grid's generation or load; name a bus",
                    field, Quoted(name));
  }
  return id;
}

absl::StatusOr<std::vector<NodeId>> NodeFinder::Terminals(const std::vector<std::string>& names) {
  std::vector<NodeId> ids;
  std::vector<char> listed(network_.num_nodes());
  for (const std::string& name : names) {
    const std::string field = absl::StrFormat("terminals[%d]", ids.size());
    SUREFLOW_ASSIGN_OR_RETURN(const NodeId id, Node(field, name));
    if (std::exchange(listed[Index(id)], true)) {
      return BadInput("%s repeats %s; name each node once", field, Quoted(name));
    }
    ids.push_back(id);
  }
  return ids;
}

}  // namespace sureflow::internal
