#include "core/testing/small_networks.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/random.h"
#include "core/testing/brute_force.h"

namespace sureflow::testing {
namespace {

GroupSpec RandomGroup(const NetworkSpec& spec, Random& random) {
  const int edges = static_cast<int>(spec.edges.size());
  const double draw = random.Uniform();
  GroupSpec group{.chance = Chance::Failing(draw < 0.03   ? 1
                                            : draw < 0.06 ? 0
                                                          : random.Uniform(0.01, 0.5))};
  if (random.Bernoulli(0.3)) {
    const EdgeSpec& first = spec.edges[random.Below(edges)];
    for (int i = 0; i < edges; ++i) {
      const EdgeSpec& edge = spec.edges[i];
      const bool parallel = std::minmax(edge.from, edge.to) == std::minmax(first.from, first.to);
      if (parallel && (&edge == &first || random.Bernoulli(0.8))) {
        group.edges.push_back(EdgeIdOf(edge, i));
      }
    }
    return group;
  }
  for (int left = random.Between(1, 4); left > 0; --left) {
    if (!spec.nodes.empty() && random.Bernoulli(0.2)) {
      group.nodes.push_back(spec.nodes[random.Below(static_cast<int>(spec.nodes.size()))].id);
    } else {
      const int i = random.Below(edges);
      group.edges.push_back(EdgeIdOf(spec.edges[i], i));
    }
  }
  return group;
}

void Derate(EdgeSpec& edge, Random& random) {
  const double works = edge.chance.value_or(Chance()).up;
  const double full = edge.capacity.value_or(0);
  if (works == 0 || full == 0 || !edge.states.empty()) return;
  const double step = std::isinf(full) ? 1 : full / 4;
  const int first = random.Between(1, 3);
  const double share = random.Bernoulli(0.05) ? 1 : random.Uniform(0.02, 0.6);
  if (first == 3 || random.Bernoulli(0.6)) {
    edge.states = {{first * step, share * works}};
  } else {
    edge.states = {{3 * step, share * works / 2}, {first * step, share * works / 2}};
  }
}

}  // namespace

NetworkSpec RandomSmallSpec(uint64_t seed, int most_uncertain) {
  Random random(seed);
  int uncertain_left = most_uncertain;
  const bool few_values = random.Bernoulli(0.25);  // Makes ties.
  const auto chance = [&] {
    if (random.Bernoulli(0.04)) return Chance::Working(0);
    if (uncertain_left == 0 || random.Bernoulli(0.1)) return Chance::Working(1);
    --uncertain_left;
    return Chance::Working(few_values ? 0.1 * random.Between(8, 9) : random.Uniform(0.3, 0.999));
  };
  const double unit = random.Bernoulli(0.2) ? 0.25 : 1;
  const int largest = random.Bernoulli(0.5) ? 4 : 20;
  const auto capacity = [&] {
    return random.Bernoulli(0.03) ? 0 : unit * random.Between(1, largest);
  };
  const auto name = [](int node) { return "n" + std::to_string(node); };

  NetworkSpec spec;
  const int nodes = random.Between(2, 3 + most_uncertain / 3);
  const bool rich_nodes = random.Bernoulli(0.4);
  for (int i = 0; i < nodes; ++i) {
    NodeSpec& node = spec.nodes.emplace_back(NodeSpec{.id = name(i)});
    if (!rich_nodes) continue;
    if (random.Bernoulli(0.3)) node.chance = chance();
    if (random.Bernoulli(0.25)) node.capacity = 2 * capacity();
    node.no_transit = random.Bernoulli(0.06);
    node.out_of_service = random.Bernoulli(0.02);
  }
  spec.sources = {name(0)};
  spec.sinks = {name(nodes - 1)};
  if (nodes > 3 && random.Bernoulli(0.25)) spec.sources.push_back(name(1));
  if (nodes > 3 && random.Bernoulli(0.25)) spec.sinks.push_back(name(nodes - 2));

  const double undirected_share = 0.5 * random.Below(3);
  for (int left = random.Between(most_uncertain / 2, most_uncertain + 3); left > 0; --left) {
    int from = random.Below(nodes);
    int to = random.Bernoulli(0.03) ? from : (from + random.Between(1, nodes - 1)) % nodes;
    if (from > to && random.Bernoulli(0.75)) std::swap(from, to);
    const bool unlimited = std::min(from, to) > 1 && random.Bernoulli(0.2);
    spec.edges.push_back(
        {.from = name(from),
         .to = name(to),
         .capacity = unlimited ? std::numeric_limits<double>::infinity() : capacity(),
         .chance = chance(),
         .directed = !random.Bernoulli(undirected_share),
         .out_of_service = random.Bernoulli(0.02)});
  }
  if (random.Bernoulli(0.4)) {
    const Network network = MustCreate(spec);
    const double most = network.scale().ToValue(MaxFlowOf(network, AllWorking(network)));
    spec.demand = unit * std::ceil(random.Uniform() * most / unit);
  }
  return spec;
}

void AddDependence(NetworkSpec& spec, uint64_t seed, int most_groups, int most_derated) {
  if (spec.edges.empty()) return;
  Random random(seed, 1);
  for (int left = most_groups > 0 ? random.Between(1, most_groups) : 0; left > 0; --left) {
    spec.groups.push_back(RandomGroup(spec, random));
    spec.groups.back().id = "g" + std::to_string(spec.groups.size());
  }
  for (int left = random.Between(0, most_derated); left > 0; --left) {
    Derate(spec.edges[random.Below(static_cast<int>(spec.edges.size()))], random);
  }
  if (!spec.demand) return;
  const Network network = MustCreate(spec);
  spec.demand =
      std::min(*spec.demand, network.scale().ToValue(MaxFlowOf(network, AllWorking(network))));
}

NetworkSpec RandomDependentSpec(uint64_t seed, int most_uncertain) {
  NetworkSpec spec = RandomSmallSpec(seed, most_uncertain);
  AddDependence(spec, seed);
  return spec;
}

Network MustCreate(NetworkSpec spec, Needs needs) {
  return Network::Create(std::move(spec), needs).value();
}

NetworkSpec SpecOfArcs(const std::vector<ArcSpec>& arcs, const std::string& source,
                       const std::string& sink) {
  NetworkSpec spec{.sources = {source}, .sinks = {sink}};
  for (const ArcSpec& arc : arcs) {
    spec.edges.push_back({.from = arc.from,
                          .to = arc.to,
                          .capacity = arc.capacity,
                          .chance = Chance::Working(arc.probability)});
  }
  return spec;
}

}  // namespace sureflow::testing
