#include "server/convert/network.h"

#include "core/base/status.h"

namespace sureflow {
namespace {

// The kinds are numbered alike on both sides.
static_assert(static_cast<int>(NodeKind::kStar) == v1::NODE_KIND_STAR);
static_assert(static_cast<int>(EdgeKind::kSwitch) == v1::EDGE_KIND_SWITCH);

template <typename Element>
std::optional<Chance> ChanceOf(const Element& element) {
  if (element.has_probability()) return Chance::Working(element.probability());
  if (element.has_failure_probability()) return Chance::Failing(element.failure_probability());
  return std::nullopt;
}

// Sends the form from which the other follows exactly, or else the smaller, which has more digits.
template <typename Element>
void SetChance(const std::optional<Chance>& chance, Element& element) {
  if (!chance) return;
  const bool as_failure = *chance != Chance::Working(chance->up) &&
                          (*chance == Chance::Failing(chance->down) || chance->down < chance->up);
  if (as_failure) {
    element.set_failure_probability(chance->down);
  } else {
    element.set_probability(chance->up);
  }
}

absl::Status UnknownKind(int kind) {
  return BadInput("kind is %d, which this server does not know; leave it unset", kind);
}

template <typename Messages, typename Spec>
absl::Status ConvertAll(const char* field, const Messages& messages, std::vector<Spec>& specs) {
  specs.reserve(messages.size());
  for (const auto& message : messages) {
    absl::StatusOr<Spec> spec = FromProto(message);
    if (!spec.ok()) return BadInput("%s[%d].%s", field, specs.size(), spec.status().message());
    specs.push_back(*std::move(spec));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<NodeSpec> FromProto(const v1::Node& node) {
  if (!v1::NodeKind_IsValid(node.kind())) return UnknownKind(node.kind());
  NodeSpec spec{.id = node.id(),
                .label = node.label(),
                .chance = ChanceOf(node),
                .kind = static_cast<NodeKind>(node.kind()),
                .out_of_service = node.out_of_service(),
                .no_transit = node.no_transit(),
                .reference = node.reference(),
                .shunt = node.shunt()};
  if (node.has_capacity()) spec.capacity = node.capacity();
  if (node.has_position()) {
    const v1::Position& position = node.position();
    spec.position = {position.x(), position.y(), position.geographic()};
  }
  return spec;
}

v1::Node ToProto(const NodeSpec& spec) {
  v1::Node node;
  node.set_id(spec.id);
  if (!spec.label.empty()) node.set_label(spec.label);
  SetChance(spec.chance, node);
  if (spec.capacity) node.set_capacity(*spec.capacity);
  if (spec.position) {
    node.mutable_position()->set_x(spec.position->x);
    node.mutable_position()->set_y(spec.position->y);
    node.mutable_position()->set_geographic(spec.position->geographic);
  }
  node.set_kind(static_cast<v1::NodeKind>(spec.kind));
  node.set_out_of_service(spec.out_of_service);
  node.set_no_transit(spec.no_transit);
  node.set_reference(spec.reference);
  node.set_shunt(spec.shunt);
  return node;
}

absl::StatusOr<EdgeSpec> FromProto(const v1::Edge& edge) {
  if (!v1::EdgeKind_IsValid(edge.kind())) return UnknownKind(edge.kind());
  EdgeSpec spec{.id = edge.id(),
                .from = edge.from(),
                .to = edge.to(),
                .chance = ChanceOf(edge),
                .directed = !edge.undirected(),
                .label = edge.label(),
                .kind = static_cast<EdgeKind>(edge.kind()),
                .out_of_service = edge.out_of_service(),
                .phase_shift = edge.phase_shift(),
                .minimum = edge.minimum()};
  if (edge.has_capacity()) spec.capacity = edge.capacity();
  if (edge.has_cost()) spec.cost = edge.cost();
  if (edge.has_reactance()) spec.reactance = edge.reactance();
  if (edge.has_emergency_capacity()) spec.emergency_capacity = edge.emergency_capacity();
  if (edge.has_scheduled()) spec.scheduled = edge.scheduled();
  if (edge.has_delay()) spec.delay = edge.delay();
  for (const v1::PartialState& state : edge.states()) {
    spec.states.push_back({state.capacity(), state.probability()});
  }
  return spec;
}

absl::StatusOr<NetworkSpec> FromProto(const v1::Network& network) {
  NetworkSpec spec{.name = network.name(), .unit = network.unit()};
  SUREFLOW_RETURN_IF_ERROR(ConvertAll("nodes", network.nodes(), spec.nodes));
  SUREFLOW_RETURN_IF_ERROR(ConvertAll("edges", network.edges(), spec.edges));
  spec.sources.assign(network.sources().begin(), network.sources().end());
  spec.sinks.assign(network.sinks().begin(), network.sinks().end());
  if (network.has_demand()) spec.demand = network.demand();
  spec.assumptions.assign(network.assumptions().begin(), network.assumptions().end());
  spec.demand_is_load = network.demand_is_load();
  spec.electrical_faults = {network.electrical_faults().begin(), network.electrical_faults().end()};
  for (const v1::FailureGroup& group : network.groups()) {
    spec.groups.push_back({.id = group.id(),
                           .edges = {group.edges().begin(), group.edges().end()},
                           .nodes = {group.nodes().begin(), group.nodes().end()},
                           .chance = ChanceOf(group)});
  }
  return spec;
}

v1::Edge ToProto(const EdgeSpec& spec) {
  v1::Edge edge;
  edge.set_id(spec.id);
  edge.set_from(spec.from);
  edge.set_to(spec.to);
  if (spec.capacity) edge.set_capacity(*spec.capacity);
  SetChance(spec.chance, edge);
  edge.set_undirected(!spec.directed);
  if (!spec.label.empty()) edge.set_label(spec.label);
  edge.set_kind(static_cast<v1::EdgeKind>(spec.kind));
  edge.set_out_of_service(spec.out_of_service);
  if (spec.cost) edge.set_cost(*spec.cost);
  if (spec.reactance) edge.set_reactance(*spec.reactance);
  if (spec.emergency_capacity) edge.set_emergency_capacity(*spec.emergency_capacity);
  if (spec.scheduled) edge.set_scheduled(*spec.scheduled);
  if (spec.delay) edge.set_delay(*spec.delay);
  edge.set_phase_shift(spec.phase_shift);
  edge.set_minimum(spec.minimum);
  for (const StateSpec& state : spec.states) {
    v1::PartialState& item = *edge.add_states();
    item.set_capacity(state.capacity);
    item.set_probability(state.probability);
  }
  return edge;
}

v1::Network ToProto(const NetworkSpec& spec) {
  v1::Network network;
  network.set_name(spec.name);
  network.set_unit(spec.unit);
  for (const NodeSpec& node : spec.nodes) *network.add_nodes() = ToProto(node);
  for (const EdgeSpec& edge : spec.edges) *network.add_edges() = ToProto(edge);
  network.mutable_sources()->Add(spec.sources.begin(), spec.sources.end());
  network.mutable_sinks()->Add(spec.sinks.begin(), spec.sinks.end());
  if (spec.demand) network.set_demand(*spec.demand);
  network.mutable_assumptions()->Add(spec.assumptions.begin(), spec.assumptions.end());
  network.set_demand_is_load(spec.demand_is_load);
  for (const std::string& fault : spec.electrical_faults) network.add_electrical_faults(fault);
  for (const GroupSpec& group : spec.groups) {
    v1::FailureGroup& item = *network.add_groups();
    item.set_id(group.id);
    item.mutable_edges()->Add(group.edges.begin(), group.edges.end());
    item.mutable_nodes()->Add(group.nodes.begin(), group.nodes.end());
    SetChance(group.chance, item);
  }
  return network;
}

}  // namespace sureflow
