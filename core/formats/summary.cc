#include "core/formats/summary.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/base/disjoint_sets.h"
#include "core/formats/text.h"

namespace sureflow {

Summary Summarise(const Network& network) {
  const NetworkSpec& spec = network.spec();
  Summary summary;
  DisjointSets parts(network.num_nodes());
  std::vector<Summary::Island> at_node(network.num_nodes());
  for (int i = 0; i < network.num_edges(); ++i) {
    const EdgeSpec& edge = spec.edges[i];
    const int from = Index(network.edges()[i].from);
    const int to = Index(network.edges()[i].to);
    if (edge.out_of_service || spec.nodes[from].out_of_service || spec.nodes[to].out_of_service) {
      ++summary.edges_out_of_service;
      continue;
    }
    summary.edges_without_capacity += !edge.capacity;
    summary.edges_without_probability += !edge.chance && edge.kind != EdgeKind::kLoad;
    summary.edges_with_states += !edge.states.empty();
    summary.edges_with_delay += edge.delay.has_value();
    const double capacity = edge.capacity.value_or(0);
    const bool limited = edge.capacity && std::isfinite(capacity);
    const bool supplies = edge.from == kGenerationNode;
    const bool takes = edge.to == kLoadNode;
    if (edge.kind == EdgeKind::kGenerator) {
      const double power = takes && !supplies ? -capacity : capacity;
      ++summary.generators;
      summary.scheduled_generation +=
          takes && !supplies ? -edge.scheduled.value_or(capacity) : edge.scheduled.value_or(0);
      summary.unlimited_generators += std::isinf(capacity);
      if (limited) summary.generation += power;
      at_node[takes ? from : to].generation += power;
    } else if (edge.kind == EdgeKind::kLoad) {
      const double power = supplies && !takes ? -capacity : capacity;
      summary.load += power;
      if (power < 0) summary.negative_load -= power;
      at_node[supplies ? to : from].load += power;
    } else {
      parts.Join(from, to);
      summary.switches += edge.kind == EdgeKind::kSwitch;
      // Of the three edges of a link with a star node, only one is undirected.
      const bool starred =
          spec.nodes[from].kind == NodeKind::kStar || spec.nodes[to].kind == NodeKind::kStar;
      summary.dc_links += edge.kind == EdgeKind::kDcLink && !(starred && edge.directed);
      if (edge.kind == EdgeKind::kSwitch || edge.kind == EdgeKind::kDcLink) continue;
      ++summary.edges;
      summary.directed_edges += edge.directed;
      summary.edges_with_reactance += edge.reactance.has_value();
      summary.phase_shifters += edge.phase_shift != 0;
      summary.emergency_ratings += edge.emergency_capacity.has_value();
      summary.self_loops += from == to;
      summary.unrated_edges += !limited;
      if (limited) summary.capacity += capacity;
    }
  }
  std::vector<int> island_of(network.num_nodes(), -1);
  for (int i = 0; i < network.num_nodes(); ++i) {
    const NodeSpec& node = spec.nodes[i];
    summary.nodes_out_of_service += node.out_of_service && node.kind == NodeKind::kOrdinary;
    summary.star_nodes += !node.out_of_service && node.kind == NodeKind::kStar;
    if (node.out_of_service || node.kind != NodeKind::kOrdinary) continue;
    ++summary.nodes;
    summary.reference_buses += node.reference;
    summary.shunt_load += node.shunt;
    int& index = island_of[parts.Find(i)];
    if (index < 0) {
      index = summary.islands.size();
      summary.islands.push_back({.first_node = node.id});
    }
    Summary::Island& island = summary.islands[index];
    ++island.nodes;
    island.load += at_node[i].load;
    island.generation += at_node[i].generation;
  }
  std::ranges::stable_sort(summary.islands, std::greater(), &Summary::Island::nodes);
  for (double* sum : {&summary.capacity, &summary.generation, &summary.load, &summary.negative_load,
                      &summary.scheduled_generation, &summary.shunt_load}) {
    *sum = Tidy(*sum);
  }
  for (Summary::Island& island : summary.islands) {
    island.load = Tidy(island.load);
    island.generation = Tidy(island.generation);
  }
  return summary;
}

}  // namespace sureflow
