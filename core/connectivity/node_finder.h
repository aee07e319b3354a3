// Finds the nodes that a question about connectivity names, by id or by label.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/network/names.h"
#include "core/network/network.h"

namespace sureflow::internal {

class NodeFinder {
 public:
  // `network` must outlive this.
  explicit NodeFinder(const Network& network) : network_(network), names_(network) {}

  // The node that `field` names, which must not be a grid's GEN or LOAD.
  absl::StatusOr<NodeId> Node(const std::string& field, const std::string& name);
  // The nodes that `names` lists, which must be distinct.
  absl::StatusOr<std::vector<NodeId>> Terminals(const std::vector<std::string>& names);

  // Of names that could also mean another node.
  const std::vector<std::string>& warnings() const { return names_.warnings(); }

 private:
  const Network& network_;
  Names names_;
};

}  // namespace sureflow::internal
