#include "core/served/edge_sizes.h"

#include <cmath>

namespace sureflow::internal {
namespace {

// As the user gave it, unless partial states leave no chance of that.
double StatedCapacity(const Network& network, int index) {
  const double stated = network.spec().edges[index].capacity.value_or(HUGE_VAL);
  const Amount amount = network.edges()[index].capacity;
  return amount < network.scale().ToAmount(stated) ? network.scale().ToValue(amount) : stated;
}

}  // namespace

EdgeSizes::EdgeSizes(const Network& network)
    : network_(&network),
      source_(network.sources()[0]),
      sink_(network.sinks()[0]),
      edges_at_(network.num_nodes()),
      is_changed_(network.num_edges()) {
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    const bool ends = network.node(edge.from).chance.up > 0 && network.node(edge.to).chance.up > 0;
    stated_.push_back(edge.chance.up > 0 ? StatedCapacity(network, i) : kOut);
    intact_.push_back(ends ? stated_.back() : kOut);
    if (edge.to == sink_ && edge.chance.up > 0) stated_load_ += stated_.back();
    for (const NodeId end : {edge.from, edge.to}) edges_at_[Index(end)].push_back(EdgeId(i));
  }
  sizes_ = intact_;
  all_load_ = stated_load_;
}

void EdgeSizes::Change(EdgeId edge, double size) {
  sizes_[Index(edge)] = size;
  if (is_changed_[Index(edge)] == 0) changed_.push_back(edge);
  is_changed_[Index(edge)] = 1;
}

void EdgeSizes::Set(const GridState& state) {
  for (const EdgeId edge : changed_) {
    sizes_[Index(edge)] = intact_[Index(edge)];
    is_changed_[Index(edge)] = 0;
  }
  changed_.clear();
  for (const auto [edge, capacity] : state.capacities) Change(edge, capacity);
  double load = stated_load_;
  for (const EdgeId edge : changed_) {
    double& size = sizes_[Index(edge)];
    if (IsLoad(edge) && stated_[Index(edge)] != kOut) load += size - stated_[Index(edge)];
    if (size == 0 || intact_[Index(edge)] == kOut) size = kOut;
  }
  load_factor_ = state.load_factor;
  all_load_ = std::fmax(load, 0) * load_factor_;
  for (const EdgeId edge : state.edges_out) Change(edge, kOut);
  for (const NodeId node : state.nodes_out) {
    for (const EdgeId edge : edges_at_[Index(node)]) Change(edge, kOut);
  }
}

}  // namespace sureflow::internal
