// Seeded networks small enough for brute force, for tests.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/network/network.h"

namespace sureflow::testing {

// A valid network with at most `most_uncertain` elements that may or may not fail. Across seeds it
// uses the whole model: directed, undirected and parallel edges, self-loops, p = 0 and 1, zero,
// decimal and unlimited capacities, nodes that fail, have a capacity or forbid transit, several
// sources and sinks, elements out of service, a demand that can be met, and a maximum flow of 0.
NetworkSpec RandomSmallSpec(uint64_t seed, int most_uncertain = 10);

// Adds 1 to `most_groups` groups, and partial states to at most `most_derated` edges. Across seeds,
// groups overlap, nest, hold edges and nodes, hold one member or parallel edges only, and never or
// always strike; an edge has one or two partial states, which may leave it no chance of its full
// capacity. A demand stays one that can be met.
void AddDependence(NetworkSpec& spec, uint64_t seed, int most_groups = 3, int most_derated = 2);

// RandomSmallSpec with AddDependence.
NetworkSpec RandomDependentSpec(uint64_t seed, int most_uncertain = 7);

// Network::Create that aborts on an error.
Network MustCreate(NetworkSpec spec, Needs needs = {});

struct ArcSpec {
  std::string from;
  std::string to;
  double capacity;
  double probability;
};
// Directed edges e1, e2, ... from `source` to `sink`.
NetworkSpec SpecOfArcs(const std::vector<ArcSpec>& arcs, const std::string& source = "s",
                       const std::string& sink = "t");

}  // namespace sureflow::testing
