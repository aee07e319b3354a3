// What every method for the most reliable flow takes and returns. They all minimise a flow's
// weight, which is minus its log reliability.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/flow_graph.h"

namespace sureflow {

// A flow counts as proved best when no other can be lighter by this share of its weight.
inline constexpr double kOptimalityTolerance = 1e-9;

// One measure of a method's own work, such as paths tried or search nodes.
struct WorkCount {
  std::string name;
  int64_t count = 0;
};

// What the prices behind a bound say of each link. Every flow without cycles weighs at least `base`
// plus the if_used of any links that it uses, no two in series, and at least `base` plus the
// if_unused of any one that it does not.
struct LinkPrices {
  double base = 0;
  std::vector<double> if_used;  // Both empty if no prices are known.
  std::vector<double> if_unused;
};

struct SearchResult {
  LinkFlow flow;  // Always a valid flow of the demand.
  double weight = 0;
  double bound = 0;  // No flow is lighter. Equal to `weight` if termination is kOptimal.
  Termination termination = Termination::kOptimal;
  std::vector<WorkCount> work;
  LinkPrices prices;  // Only from `auto`, on a large graph.
};

}  // namespace sureflow
