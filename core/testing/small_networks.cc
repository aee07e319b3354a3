#include "core/testing/small_networks.h"

#include <cmath>
#include <limits>
#include <utility>

#include "core/base/random.h"
#include "core/testing/brute_force.h"

namespace sureflow::testing {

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
