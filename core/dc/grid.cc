#include "core/dc/grid.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

// A smaller reactance costs more digits in the factors than it changes in the flows.
constexpr double kLeastReactance = 1e-8;
// Beyond these, doubles no longer hold a flow to kPowerMargin.
constexpr double kGreatestPower = 1e8;
constexpr double kGreatestShift = 360;
constexpr double kGreatestReactance = 1e20;
constexpr double kHundredthsOfARadianPerDegree = 100 * std::numbers::pi / 180;

class GridBuilder {
 public:
  explicit GridBuilder(const Network& network) : network_(network), spec_(network.spec()) {}

  absl::StatusOr<DcGrid> Build() && {
    if (!spec_.electrical_faults.empty()) {
      const size_t more = spec_.electrical_faults.size() - 1;
      return BadInput("DC needs sound electrical data: %s%s", spec_.electrical_faults[0],
                      more > 0 ? absl::StrFormat(" (and %d more faults)", more) : "");
    }
    FindAbsent();
    SUREFLOW_RETURN_IF_ERROR(AddBuses());
    grid_.place_of_edge.resize(network_.num_edges());
    for (int e = 0; e < network_.num_edges(); ++e) SUREFLOW_RETURN_IF_ERROR(AddEdge(EdgeId{e}));
    SUREFLOW_RETURN_IF_ERROR(CheckTerminals());
    return std::move(grid_);
  }

 private:
  void FindAbsent() {
    for (const Node& node : network_.nodes()) absent_node_.push_back(node.chance.up == 0);
    for (const Edge& edge : network_.edges()) absent_edge_.push_back(edge.chance.up == 0);
    for (const Group& group : network_.groups()) {
      if (group.chance.up > 0) continue;
      for (const NodeId node : group.nodes) absent_node_[Index(node)] = true;
      for (const EdgeId edge : group.edges) absent_edge_[Index(edge)] = true;
    }
  }

  absl::Status AddBuses() {
    grid_.bus_of_node.assign(network_.num_nodes(), -1);
    for (int v = 0; v < network_.num_nodes(); ++v) {
      const NodeSpec& node = spec_.nodes[v];
      if (absent_node_[v] || node.kind == NodeKind::kGridTerminal) continue;
      if (node.no_transit || std::isfinite(node.capacity.value_or(HUGE_VAL))) {
        return BadInput("node %s %s, which has no meaning under DC; leave that out",
                        Quoted(node.id), node.no_transit ? "forbids transit" : "has a capacity");
      }
      if (!(std::abs(node.shunt) <= kGreatestPower)) {
        return BadInput("node %s: shunt is %s; use at most %g MW either way", Quoted(node.id),
                        Decimal(node.shunt), kGreatestPower);
      }
      grid_.bus_of_node[v] = grid_.num_buses();
      grid_.buses.push_back({NodeId{v}, node.shunt, node.reference});
    }
    return absl::OkStatus();
  }

  absl::Status AddEdge(EdgeId id) {
    const Edge& edge = network_.edge(id);
    const EdgeSpec& stated = spec_.edges[Index(id)];
    if (absent_edge_[Index(id)] || absent_node_[Index(edge.from)] || absent_node_[Index(edge.to)]) {
      return absl::OkStatus();
    }
    const int from = grid_.bus_of_node[Index(edge.from)];
    const int to = grid_.bus_of_node[Index(edge.to)];
    if (from >= 0 && to >= 0 && edge.kind != EdgeKind::kDcLink) {
      return AddBranch(id, stated, from, to);
    }
    SUREFLOW_RETURN_IF_ERROR(CheckInjection(stated, from, to));
    const double capacity = *stated.capacity;
    DcGrid::Place& place = grid_.place_of_edge[Index(id)];
    if (from >= 0 && to >= 0) {
      place = {DcGrid::Part::kLink, static_cast<int>(grid_.links.size())};
      grid_.links.push_back(
          {id, from, to, edge.directed ? 0 : -capacity, capacity, stated.scheduled.value_or(0)});
    } else if (to >= 0 && edge.kind != EdgeKind::kLoad) {
      place = {DcGrid::Part::kUnit, grid_.num_units()};
      grid_.units.push_back(
          {id, to, std::max(stated.minimum, 0.0), capacity, stated.scheduled.value_or(0)});
    } else {
      if (capacity > kGreatestPower) {
        return BadInput("load %s is %s MW; under DC give it a size of at most %g",
                        Quoted(stated.id), Decimal(capacity), kGreatestPower);
      }
      const double sign = from >= 0 ? 1 : -1;
      place = {DcGrid::Part::kLoad, static_cast<int>(grid_.loads.size())};
      grid_.loads.push_back(
          {id, std::max(from, to), sign * capacity, sign * stated.scheduled.value_or(capacity)});
    }
    return absl::OkStatus();
  }

  static absl::Status CheckCapacity(const EdgeSpec& edge) {
    if (edge.capacity) return absl::OkStatus();
    return BadInput("edge %s has no capacity; give it one, or set `capacity` for all such edges",
                    Quoted(edge.id));
  }

  static absl::Status CheckSize(const EdgeSpec& edge, const char* field, double value,
                                double most) {
    if (std::abs(value) <= most) return absl::OkStatus();
    return BadInput("edge %s: %s is %s; use a number from %g to %g", Quoted(edge.id), field,
                    Decimal(value), -most, most);
  }

  static absl::Status CheckInjection(const EdgeSpec& edge, int from, int to) {
    const bool generates = edge.from == kGenerationNode && to >= 0;
    const bool takes = edge.to == kLoadNode && from >= 0;
    if ((from < 0 || to < 0) && !(edge.directed && (generates || takes))) {
      return BadInput(
          "edge %s joins %s and %s; under DC a generator is a directed edge from GEN to a bus, and "
          "a load one from a bus to LOAD",
          Quoted(edge.id), Quoted(edge.from), Quoted(edge.to));
    }
    SUREFLOW_RETURN_IF_ERROR(CheckCapacity(edge));
    SUREFLOW_RETURN_IF_ERROR(
        CheckSize(edge, "scheduled", edge.scheduled.value_or(0), kGreatestPower));
    return CheckSize(edge, "minimum", edge.minimum, kGreatestPower);
  }

  absl::Status AddBranch(EdgeId id, const EdgeSpec& edge, int from, int to) {
    if (!edge.reactance && edge.kind != EdgeKind::kSwitch) {
      return BadInput(
          "DC needs every branch's reactance, and %s (%s to %s) is the first without one; add a "
          "reactance column, per unit on 100 MVA, or use a grid file that has them",
          Quoted(edge.id), Quoted(edge.from), Quoted(edge.to));
    }
    if (edge.directed) {
      return BadInput(
          "branch %s is directed, but under DC it conducts either way; make it undirected, or give "
          "it the kind dc_link",
          Quoted(edge.id));
    }
    const double reactance = edge.reactance.value_or(0);
    SUREFLOW_RETURN_IF_ERROR(CheckCapacity(edge));
    SUREFLOW_RETURN_IF_ERROR(CheckSize(edge, "reactance", reactance, kGreatestReactance));
    SUREFLOW_RETURN_IF_ERROR(CheckSize(edge, "phase_shift", edge.phase_shift, kGreatestShift));
    const double emergency = edge.emergency_capacity.value_or(*edge.capacity);
    if (!(emergency >= 0)) {
      return BadInput("edge %s: emergency_capacity is %s; use 0 or more, or leave it out",
                      Quoted(edge.id), Decimal(emergency));
    }
    grid_.place_of_edge[Index(id)] = {DcGrid::Part::kBranch, grid_.num_branches()};
    grid_.branches.push_back({id, from, to, std::abs(reactance) < kLeastReactance ? 0 : reactance,
                              edge.phase_shift * kHundredthsOfARadianPerDegree, *edge.capacity,
                              emergency});
    return absl::OkStatus();
  }

  absl::Status CheckTerminals() const {
    const auto is_only = [&](const std::vector<std::string>& names, const char* name) {
      const std::optional<NodeId> node = network_.FindNode(name);
      return node && network_.node(*node).kind == NodeKind::kGridTerminal &&
             std::ranges::count(names, name) == std::ssize(names);
    };
    if (is_only(spec_.sources, kGenerationNode) && is_only(spec_.sinks, kLoadNode)) {
      return absl::OkStatus();
    }
    return BadInput(
        "DC needs a grid, whose generators are edges from the node GEN and whose loads are edges "
        "into the node LOAD; state it so, and name no other source or sink");
  }

  const Network& network_;
  const NetworkSpec& spec_;
  std::vector<bool> absent_node_;
  std::vector<bool> absent_edge_;
  DcGrid grid_;
};

}  // namespace

absl::StatusOr<DcGrid> DcGrid::Create(const Network& network) {
  return GridBuilder(network).Build();
}

}  // namespace sureflow::internal
