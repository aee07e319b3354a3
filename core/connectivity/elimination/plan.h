// A tree decomposition, as the steps that eliminate a network's nodes one by one.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/connectivity/topology.h"

namespace sureflow::connectivity {

// Joins the tables of earlier steps, adds links, and forgets `node`. Groups count on from the
// nodes, and each goes after the steps that add its links or forget its nodes.
struct Step {
  int node = 0;
  std::vector<int> children;  // Earlier steps, smallest table first.
  std::vector<int> links;     // Those of `node` whose other end goes later.
  std::vector<int> boundary;  // The nodes that its table still tells apart, in order of going.
};

struct Plan {
  std::vector<Step> steps;
  // By node: its place in a state. Nodes that meet in a step have different slots, so a state
  // never has to be rearranged.
  std::vector<int> slot;
  int slots = 0;
  double exact_work = 0;  // An estimate for a pass that drops nothing.
};

struct PlanOptions {
  int most_slots = 0;
  // How many times more states each boundary node brings than it does to a plain partition.
  double growth = 1;
};

// The cheapest of a minimum-fill plan and several sweeps. Returns nothing if each needs too many
// slots, or if the budget ends before one is ready.
std::optional<Plan> ChoosePlan(const Topology& topology, PlanOptions options, const Budget& budget);

}  // namespace sureflow::connectivity
