// A checked, immutable network with dense ids and integer capacities.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/base/chance.h"
#include "core/base/ids.h"
#include "core/network/scale.h"
#include "core/network/spec.h"

namespace sureflow {

// An element that is out of service has chance.up == 0.
struct Node {
  Amount capacity = kUnlimited;
  Chance chance;
  NodeKind kind = NodeKind::kOrdinary;
  bool no_transit = false;
};

struct Edge {
  NodeId from{};
  NodeId to{};
  Amount capacity = kUnlimited;
  Chance chance;
  bool directed = true;
  EdgeKind kind = EdgeKind::kOrdinary;
};

// A share of an edge's chance of working, in which it has less than its capacity.
struct PartialState {
  Amount capacity = 0;
  double probability = 0;
};

// An independent event that takes all its members out. They are sorted, and none is repeated.
struct Group {
  std::vector<EdgeId> edges;
  std::vector<NodeId> nodes;
  Chance chance;  // `down` is the chance of the event.
};

// What a question cannot do without. Where it can, a missing capacity reads as unlimited and a
// missing probability as 1.
struct Needs {
  bool flow = true;  // Every edge's capacity, a source and a sink.
  bool probabilities = true;
};

class Network {
 public:
  // Edges keep their order. Listed nodes come first, then the others as edges name them.
  // Nodes called GEN and LOAD that only feed and only drain count as a grid's terminals, their
  // edges as generators and loads, and they are the default source and sink.
  static absl::StatusOr<Network> Create(NetworkSpec spec, Needs needs = {});

  int num_nodes() const { return static_cast<int>(nodes_.size()); }
  int num_edges() const { return static_cast<int>(edges_.size()); }
  const std::vector<Node>& nodes() const { return nodes_; }
  const std::vector<Edge>& edges() const { return edges_; }
  const Node& node(NodeId id) const { return nodes_[Index(id)]; }
  const Edge& edge(EdgeId id) const { return edges_[Index(id)]; }
  const std::vector<NodeId>& sources() const { return sources_; }
  const std::vector<NodeId>& sinks() const { return sinks_; }
  std::optional<Amount> demand() const { return demand_; }
  const Scale& scale() const { return scale_; }
  int num_groups() const { return static_cast<int>(groups_.size()); }
  const std::vector<Group>& groups() const { return groups_; }
  const Group& group(GroupId id) const { return groups_[Index(id)]; }
  // By rising capacity, each above 0 and below the edge's. Empty without Needs::flow.
  std::span<const PartialState> states(EdgeId id) const;
  bool has_states() const { return !states_.empty(); }

  // The statement, completed: every node is listed and every edge has its id, in the order above.
  const NetworkSpec& spec() const { return spec_; }
  const std::string& name(NodeId id) const { return spec_.nodes[Index(id)].id; }
  const std::string& name(EdgeId id) const { return spec_.edges[Index(id)].id; }
  const std::string& name(GroupId id) const { return spec_.groups[Index(id)].id; }
  std::optional<NodeId> FindNode(const std::string& id) const;
  std::optional<EdgeId> FindEdge(const std::string& id) const;

  // What every answer on this network should say, such as that capacities were rounded.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  class Builder;
  Network() = default;

  NetworkSpec spec_;
  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
  std::vector<NodeId> sources_;
  std::vector<NodeId> sinks_;
  std::optional<Amount> demand_;
  Scale scale_;
  std::vector<Group> groups_;
  absl::flat_hash_map<EdgeId, std::vector<PartialState>> states_;
  absl::flat_hash_map<std::string, NodeId> node_by_name_;
  absl::flat_hash_map<std::string, EdgeId> edge_by_name_;
  std::vector<std::string> warnings_;
};

}  // namespace sureflow
