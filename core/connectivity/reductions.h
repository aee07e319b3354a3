// Reductions that shrink a connectivity question and keep its answer. They stop early, with a
// result that is still right, when the budget ends. They leave alone the members of groups, and the
// ends of such links.
#pragma once

#include <optional>

#include "core/base/budget.h"
#include "core/base/chance.h"
#include "core/connectivity/elimination/elimination.h"

namespace sureflow::connectivity {

// The original's reliability is `factor` times that of `core`. A core without nodes always works.
struct Reduced {
  Chance factor;
  Core core;
};

// Merges parallel links, and removes nodes with one or two neighbours.
//
// Requires: no root.
// Cost:     O(n + m) expected time.
Reduced ReduceUndirected(const Core& core, const Budget& budget);

enum class RootedClass {
  kUnreachable,  // The root cannot reach some node even with everything working.
  kOrc,          // The rules for no out-neighbour and for two neighbours leave only the root.
  kIrc,          // So they do with the rule for one in-neighbour.
  kGeneral,      // Something is left.
};

struct RootedReduction {
  Reduced reduced;
  std::optional<RootedClass> rooted_class;  // Unset if the budget ended.
};

// Kong's reductions. An undirected link counts as two independent arcs, which leaves the chance of
// reaching any set of nodes as it is.
//
// Requires: a root. If it cannot reach some node, the factor is 0 or a core is left, and the class
//           means nothing.
// Cost:     O(m) expected time on ORC networks and O(nm) otherwise.
// Source:   Kong, Wang and Zhang, Journal of Software, 1999, no. 3.
RootedReduction ReduceRooted(const Core& core, const Budget& budget);

}  // namespace sureflow::connectivity
