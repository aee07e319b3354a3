#include "core/network/generate.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

#include "core/base/disjoint_sets.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/network/relieve.h"

namespace sureflow {
namespace {

std::string NodeName(int index) { return std::to_string(index + 1); }

void AddRandomArc(NetworkSpec& spec, std::string from, std::string to, Random& random) {
  spec.edges.push_back({.id = "e" + NodeName(spec.edges.size()),
                        .from = std::move(from),
                        .to = std::move(to),
                        .capacity = random.Between(1, 40),
                        .chance = Chance::Working(random.Between(500, 999) / 1000.0)});
}

struct Branch {
  int from = 0;
  int to = 0;
  bool in_tree = false;
  int flow = 0;  // Its size when the tree alone serves the load.
};

// Neighbours in a square layout: a random spanning tree of them, and some of the rest.
std::vector<Branch> LayBranches(int buses, int side, Random& random) {
  std::vector<Branch> possible;
  for (int bus = 0; bus < buses; ++bus) {
    const bool right = bus % side + 1 < side;
    if (right && bus + 1 < buses) possible.push_back({bus, bus + 1});
    if (bus + side < buses) possible.push_back({bus, bus + side});
    if (right && bus + side + 1 < buses) possible.push_back({bus, bus + side + 1});
  }
  random.Shuffle(possible);
  DisjointSets joined(buses);
  std::vector<Branch> branches;
  for (Branch& branch : possible) {
    branch.in_tree = joined.Join(branch.from, branch.to);
    if (branch.in_tree || random.Bernoulli(buses < 100 ? 0.3 : 0.2)) branches.push_back(branch);
  }
  std::ranges::sort(branches, {}, [](const Branch& b) { return std::pair(b.from, b.to); });
  return branches;
}

// Sends each bus's surplus along the tree, leaves first.
void RouteOnTree(std::vector<int> surplus, std::vector<Branch>& branches) {
  std::vector<std::vector<Branch*>> at(surplus.size());
  for (Branch& branch : branches) {
    if (!branch.in_tree) continue;
    at[branch.from].push_back(&branch);
    at[branch.to].push_back(&branch);
  }
  std::vector<std::pair<int, Branch*>> order = {{0, nullptr}};
  for (size_t i = 0; i < order.size(); ++i) {
    const auto [bus, parent] = order[i];
    for (Branch* branch : at[bus]) {
      if (branch != parent) order.emplace_back(branch->from + branch->to - bus, branch);
    }
  }
  for (size_t i = order.size() - 1; i > 0; --i) {
    const auto [bus, parent] = order[i];
    parent->flow = std::abs(surplus[bus]);
    surplus[parent->from + parent->to - bus] += surplus[bus];
  }
}

// Stronger branches have less reactance. Its draws are apart from those of the other figures.
// Requires: the edges are the branches alone, and each node's id is its position from 1.
void AddReactances(const std::vector<int>& surplus, uint64_t seed, NetworkSpec& spec) {
  Random random(~seed);
  std::vector<internal::SyntheticBranch> branches;
  for (const EdgeSpec& edge : spec.edges) {
    internal::SyntheticBranch branch{std::stoi(edge.from) - 1, std::stoi(edge.to) - 1,
                                     *edge.capacity, random.Between(10, 20) / *edge.capacity};
    const bool twin =
        !branches.empty() && branches.back().from == branch.from && branches.back().to == branch.to;
    branches.push_back(twin ? branches.back() : branch);
  }
  internal::Relieve(surplus, branches);
  for (size_t i = 0; i < branches.size(); ++i) spec.edges[i].reactance = branches[i].reactance;
}

NetworkSpec GenerateGrid(int buses, uint64_t seed, bool supply) {
  Random random(seed);
  const int side = static_cast<int>(std::ceil(std::sqrt(buses)));
  std::vector<Branch> branches = LayBranches(buses, side, random);

  // Each plant is built for the load of the buses since the last one, with a margin.
  std::vector<int> load(buses);
  std::vector<int> output(buses);
  std::vector<int> surplus(buses);
  for (int bus = 0, unserved = 0; bus < buses; ++bus) {
    if (bus == 0 || random.Bernoulli(0.6)) load[bus] = random.Between(10, 120);
    unserved += load[bus];
    if (bus == buses - 1 || random.Bernoulli(0.2)) output[bus] = std::exchange(unserved, 0);
    surplus[bus] = output[bus] - load[bus];
  }
  RouteOnTree(surplus, branches);

  NetworkSpec spec{.unit = "MW"};
  for (int bus = 0; bus < buses; ++bus) {
    const int row = bus / side;
    const Position position{20.0 * (bus % side) + random.Between(0, 12),
                            20.0 * row + random.Between(0, 12)};
    spec.nodes.push_back({.id = NodeName(bus), .position = position});
  }
  std::vector<int> degree(buses);
  for (const Branch& branch : branches) {
    const int rating = std::max(random.Between(120, 500), branch.flow + branch.flow / 5);
    const bool transformer = random.Bernoulli(0.12);
    for (int circuits = random.Bernoulli(0.06) ? 2 : 1; circuits > 0; --circuits) {
      const int in_1e7 = transformer ? random.Between(14000, 21000) : random.Between(3000, 8000);
      spec.edges.push_back({.id = "L" + NodeName(spec.edges.size()),
                            .from = NodeName(branch.from),
                            .to = NodeName(branch.to),
                            .capacity = rating,
                            .chance = Chance::Working((1e7 - in_1e7) / 1e7),
                            .directed = false,
                            .kind = transformer ? EdgeKind::kTransformer : EdgeKind::kLine});
    }
    ++degree[branch.from];
    ++degree[branch.to];
  }
  if (!supply) {
    const int reach = std::max(1, std::min(2 * side, buses / 3));
    spec.sources = {
        NodeName(std::max_element(degree.begin(), degree.begin() + reach) - degree.begin())};
    spec.sinks = {NodeName(std::max_element(degree.end() - reach, degree.end()) - degree.begin())};
    return spec;
  }
  AddReactances(surplus, seed, spec);
  spec.nodes[std::ranges::max_element(output) - output.begin()].reference = true;
  for (int bus = 0, units = 0; bus < buses; ++bus) {
    const int count = output[bus] == 0 ? 0 : 1 + output[bus] / 400;
    for (int unit = 0; unit < count; ++unit) {
      spec.edges.push_back({.id = "G" + NodeName(units++),
                            .from = kGenerationNode,
                            .to = NodeName(bus),
                            .capacity = output[bus] * random.Between(115, 170) / 100 / count + 1,
                            .chance = Chance::Working(random.Between(880, 990) / 1000.0),
                            .kind = EdgeKind::kGenerator,
                            .scheduled = (output[bus] + unit) / count});
    }
  }
  for (int bus = 0; bus < buses; ++bus) {
    if (load[bus] == 0) continue;
    spec.edges.push_back({.id = "D" + NodeName(bus),
                          .from = NodeName(bus),
                          .to = kLoadNode,
                          .capacity = load[bus],
                          .chance = Chance(),
                          .kind = EdgeKind::kLoad});
  }
  spec.sources = {kGenerationNode};
  spec.sinks = {kLoadNode};
  return spec;
}

}  // namespace

NetworkSpec GenerateRandom(int nodes, int edges, uint64_t seed) {
  Random random(seed);
  std::set<std::pair<int, int>> arcs;
  std::vector<bool> leads_on(nodes);
  for (int node = 1; node < nodes; ++node) {
    const int parent = random.Below(node);
    arcs.emplace(parent, node);
    leads_on[parent] = true;
  }
  for (int node = nodes - 2; node > 0 && arcs.size() < edges; --node) {
    if (!leads_on[node]) arcs.emplace(node, random.Between(node + 1, nodes - 1));
  }
  while (arcs.size() < edges) {
    const int from = random.Below(nodes - 1);
    const int to = random.Between(1, nodes - 1);
    if (from != to) arcs.emplace(from, to);
  }
  NetworkSpec spec{.sources = {NodeName(0)}, .sinks = {NodeName(nodes - 1)}};
  for (const auto& [from, to] : arcs) AddRandomArc(spec, NodeName(from), NodeName(to), random);
  return spec;
}

NetworkSpec GenerateLayered(int layers, int width, uint64_t seed) {
  Random random(seed);
  const auto name = [](int layer, int i) { return absl::StrFormat("n%d_%d", layer + 1, i + 1); };
  NetworkSpec spec{.sources = {"s"}, .sinks = {"t"}};
  for (int i = 0; i < width; ++i) AddRandomArc(spec, "s", name(0, i), random);
  std::vector<int> next(width);
  std::iota(next.begin(), next.end(), 0);
  for (int layer = 0; layer + 1 < layers; ++layer) {
    for (int i = 0; i < width; ++i) {
      for (int k = 0; k < std::min(width, 3); ++k) {
        std::swap(next[k], next[random.Between(k, width - 1)]);
        AddRandomArc(spec, name(layer, i), name(layer + 1, next[k]), random);
      }
    }
  }
  for (int i = 0; i < width; ++i) AddRandomArc(spec, name(layers - 1, i), "t", random);
  return spec;
}

NetworkSpec GenerateLattice(int side) {
  NetworkSpec spec{.sources = {NodeName(0)}, .sinks = {NodeName(side * side - 1)}};
  const auto join = [&](int from, int to) {
    spec.edges.push_back({"e" + NodeName(spec.edges.size()), NodeName(from), NodeName(to), 1,
                          Chance::Working(0.9), false});
  };
  for (int node = 0; node < side * side; ++node) {
    if (node % side + 1 < side) join(node, node + 1);
    if (node + side < side * side) join(node, node + side);
  }
  return spec;
}

NetworkSpec GenerateLines(int buses, uint64_t seed) { return GenerateGrid(buses, seed, false); }
NetworkSpec GenerateSupply(int buses, uint64_t seed) { return GenerateGrid(buses, seed, true); }

absl::StatusOr<NetworkSpec> Generate(const Recipe& recipe) {
  constexpr int64_t kMost = 1'000'000;
  const std::string& kind = recipe.kind;
  const bool random = kind == "paper" || kind == "random";
  const bool grid = kind == "lines" || kind == "supply";
  if (!random && !grid && kind != "layered" && kind != "lattice") {
    return BadInput("the kind %s is unknown; use paper, random, layered, lattice, lines or supply",
                    Quoted(kind));
  }
  const char* stray = recipe.nodes && !random && !grid     ? "`nodes`"
                      : recipe.edges && !random            ? "`edges`"
                      : recipe.layers && kind != "layered" ? "`layers`"
                      : recipe.width && (random || grid)   ? "`width`"
                                                           : nullptr;
  if (stray != nullptr) return BadInput("%s does not apply to %s; leave it out", stray, kind);
  const auto size = [](const char* flag, int64_t value, int64_t least,
                       int64_t most) -> absl::StatusOr<int> {
    if (value >= least && value <= most) return static_cast<int>(value);
    return BadInput("%s is %d; use %d to %d", flag, value, least, most);
  };
  if (!random && !grid) {
    SUREFLOW_ASSIGN_OR_RETURN(const int width, size("`width`", recipe.width.value_or(8), 2, 1000));
    if (kind == "lattice") return GenerateLattice(width);
    SUREFLOW_ASSIGN_OR_RETURN(const int layers,
                              size("`layers`", recipe.layers.value_or(8), 1, 1000));
    return GenerateLayered(layers, width, recipe.seed);
  }
  SUREFLOW_ASSIGN_OR_RETURN(
      const int64_t nodes,
      size("`nodes`", recipe.nodes.value_or(kind == "paper" ? 14 : 100), 2, kMost));
  if (grid) return GenerateGrid(nodes, recipe.seed, kind == "supply");
  const int64_t most = std::min((nodes - 1) * (nodes - 2) + 1, 4 * kMost);
  const int64_t usual = std::min(kind == "paper" ? 2 * nodes - 2 : 6 * nodes, most);
  SUREFLOW_ASSIGN_OR_RETURN(const int edges,
                            size("`edges`", recipe.edges.value_or(usual), nodes - 1, most));
  return GenerateRandom(nodes, edges, recipe.seed);
}

}  // namespace sureflow
