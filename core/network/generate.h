// Seeded synthetic networks, for tests, benchmarks and trying things out. The same arguments give
// the same network everywhere. Each names its source and its sink.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "core/network/spec.h"

namespace sureflow {

// Distinct arcs among the nodes 1 to `nodes`, with capacities 1 to 40 and probabilities 0.5 to
// 0.999, as in the papers. Node 1 is the source and reaches every node; the last is the sink.
// Requires: nodes >= 2, and nodes - 1 <= edges <= (nodes - 1) (nodes - 2) + 1.
NetworkSpec GenerateRandom(int nodes, int edges, uint64_t seed);

// From s through `layers` layers of `width` nodes to t. Each node has arcs to three of the next
// layer. Capacities and probabilities are as above.
NetworkSpec GenerateLayered(int layers, int width, uint64_t seed);

// A square of `side` by `side` nodes, numbered from 1 along its rows, with undirected edges of
// capacity 1 and probability 0.9. Opposite corners are the terminals. Requires: side >= 2.
NetworkSpec GenerateLattice(int side);

// A connected, nearly planar grid with about 1.45 branches a bus, some of them double circuits.
// The terminals are two distant meshed buses. Requires: buses >= 2.
NetworkSpec GenerateLines(int buses, uint64_t seed);

// The same grid, with generators from GEN and loads into LOAD. It can serve all of its load,
// and has reactances, a reference bus and a schedule that overloads nothing under DC.
NetworkSpec GenerateSupply(int buses, uint64_t seed);

// A user's request for one of the above. Sizes that are unset take a small default.
struct Recipe {
  std::string kind;  // paper, random, layered, lattice, lines or supply.
  std::optional<int> nodes;
  std::optional<int> edges;
  std::optional<int> layers;
  std::optional<int> width;
  uint64_t seed = 1;
};
absl::StatusOr<NetworkSpec> Generate(const Recipe& recipe);

}  // namespace sureflow
