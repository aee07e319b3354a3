// Problems and an oracle for the tests of the engine's stages.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/random.h"
#include "core/flow/flow_problem.h"
#include "core/flow/residual.h"
#include "core/network/generate.h"
#include "core/testing/small_networks.h"

namespace sureflow::testing {

// The oracle for networks with too many states to try: branch on the links across a cut.
inline void Enumerate(FlowProblem problem, double paid, double& least) {
  Residual residual(problem.graph);
  for (int link = 0; link < problem.graph.num_links(); ++link) {
    if (problem.graph.link(link).weight > 0) residual.SetLink(link, 0);
  }
  const Amount left = problem.demand - residual.Push(problem.source, problem.sink, problem.demand);
  if (left == 0) {
    least = std::min(least, paid);
    return;
  }
  // Some unpaid link across this cut must open.
  const std::vector<bool> reached = residual.ReachableFrom(problem.source);
  for (int link = 0; link < problem.graph.num_links(); ++link) {
    const Link data = problem.graph.link(link);
    if (data.weight == 0 || data.capacity == 0 || reached[data.tail] == reached[data.head] ||
        (!data.undirected && reached[data.head])) {
      continue;
    }
    if (paid + data.weight < least) {
      FlowProblem opened = problem;
      opened.graph.SetChance(link, {});
      Enumerate(opened, paid + data.weight, least);
    }
    problem.graph.SetCapacity(link, 0);
    if (Residual(problem.graph).Push(problem.source, problem.sink, problem.demand) < problem.demand)
      return;
  }
}

// Tight capacities, so that relaxations are fractional; with one, three or many weights, free and
// undirected edges, and capacities of very different sizes on some seeds.
inline FlowProblem MediumProblem(int seed) {
  Random random(seed);
  NetworkSpec spec = seed % 3 == 0   ? GenerateLayered(3, 3, seed)
                     : seed % 3 == 1 ? GenerateRandom(8, 30, seed)
                                     : GenerateSupply(9, seed);
  for (EdgeSpec& edge : spec.edges) {
    if (edge.kind == EdgeKind::kLoad) continue;
    if (seed % 5 == 0) edge.chance = Chance::Working(0.9);
    if (seed % 5 == 1) {
      const double branch = random.Bernoulli(0.7) ? 0.9995 : 0.99825;
      edge.chance = Chance::Working(edge.kind == EdgeKind::kGenerator ? 0.96 : branch);
    }
    if (seed % 7 == 0 && random.Bernoulli(0.15)) edge.chance = Chance();
    if (seed % 4 == 0 && seed % 3 != 2 && random.Bernoulli(0.3)) edge.directed = false;
    if (seed % 11 == 0)
      edge.capacity = *edge.capacity * (random.Bernoulli(0.8) ? 1e9 : 1) + random.Below(3);
    if (seed % 13 == 0 && random.Bernoulli(0.5))
      edge.chance = Chance::Failing(1e-9 * (1 + random.Uniform()));
  }
  if (seed % 2 == 0) {
    const Network whole = MustCreate(spec);
    spec.demand = std::ceil(
        0.7 * whole.scale().ToValue(FlowModel::Create(whole, Budget())->problem().demand));
  }
  return FlowModel::Create(MustCreate(spec), Budget())->problem();
}

// Infinite if no flow carries the demand.
inline double LeastByEnumeration(const FlowProblem& problem) {
  double least = HUGE_VAL;
  if (Residual(problem.graph).Push(problem.source, problem.sink, problem.demand) ==
      problem.demand) {
    Enumerate(problem, 0, least);
  }
  return least;
}

// A generated grid with one outage rate for generators and one for branches.
inline NetworkSpec GridWithTies(int buses, int seed) {
  NetworkSpec spec = GenerateSupply(buses, seed);
  for (EdgeSpec& edge : spec.edges) {
    if (edge.kind == EdgeKind::kLoad) continue;
    edge.chance = Chance::Working(edge.kind == EdgeKind::kGenerator ? 0.96 : 0.9995);
  }
  return spec;
}

}  // namespace sureflow::testing
