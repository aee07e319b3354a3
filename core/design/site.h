// What stands and what could be built.
#pragma once

#include <vector>

#include "core/connectivity/topology.h"

namespace sureflow::design {

using connectivity::Link;
using connectivity::Topology;

using Choice = std::vector<int>;     // Distinct candidates, in any order.
using Prices = std::vector<double>;  // By candidate.

struct Site {
  Topology existing;
  std::vector<Link> candidates;
  Prices costs;

  int num_nodes() const { return existing.num_nodes(); }
  int num_candidates() const { return static_cast<int>(candidates.size()); }

  // The existing links, then those of `choice` in its order.
  Topology With(const Choice& choice) const;
  double CostOf(const Choice& choice) const;
  std::vector<char> Flags(const Choice& choice) const;  // By candidate: whether it is chosen.
  Choice Others(const Choice& choice) const;
  Choice Everything() const { return Others({}); }
};

// Every design that meets the requirement builds at least `need` of these candidates.
struct Row {
  std::vector<int> candidates;
  int need = 1;
};

// The links that leave a set of nodes.
struct Border {
  std::vector<int> nodes;
  int shunned = -1;  // Links to this node do not count.
  std::vector<int> existing;
  std::vector<int> candidates;
  int struck = -1;  // This group has struck, so that its links and nodes do not count.
};

// Fills in the links of borders whose node sets are disjoint.
void TraceBorders(const Site& site, std::vector<Border>& borders);

// Each of these gives disjoint sets of nodes, with their borders traced.
std::vector<Border> NodeBorders(const Site& site);
// The connected parts of `built`, if there are several.
std::vector<Border> PartBorders(const Site& site, const Topology& built);
// The sets that hang on one bridge and hold no other.
std::vector<Border> BridgeBorders(const Site& site, const Topology& built);
// The sets that hang on one cut node, which they shun, and hold no other.
std::vector<Border> CutNodeBorders(const Site& site, const Topology& built);

}  // namespace sureflow::design

namespace sureflow::internal {

// For each group whose loss splits `built`, the parts but the largest. None if `built` is in parts
// already. Where there are very many such groups it takes only the first.
std::vector<design::Border> GroupBorders(const design::Site& site, const design::Topology& built);

}  // namespace sureflow::internal
