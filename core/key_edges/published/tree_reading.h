// Reads the reliability of a network without one link off the intact network's StateTree.
//
// Cost:   linear in the tree, plus the leaves that are split again.
// Source: Li 2016, algorithms 3-3 and 4-2 (STPA), 3-4 and 4-3 (BSA).
#pragma once

#include "core/base/budget.h"
#include "core/key_edges/evaluator.h"
#include "core/key_edges/key_edges.h"
#include "core/key_edges/published/state_tree.h"

namespace sureflow {

struct TreeReading {
  Evaluation evaluation;
  int lightest_node = -1;  // The split node with the lightest accepted part, if there is one.
};

// BSA, for a link whose loss leaves the flow as it is: keeps the accepted intervals in which it is
// down or free. With `link` -1 it reads the intact network. Open nodes leave bounds.
TreeReading FilterTree(const StateTree& tree, const FlowGraph& graph, int link, KeyEdgeModel model,
                       const Budget& budget);

// STPA, for a link whose loss lowers the flow to rest.demand: drops the subtrees in which that link
// is up or a link of the minimum cuts of `rest` is down, and splits the other leaves again. With
// `fix_cut`, it starts each with those cuts' links up.
Evaluation PruneTree(const StateTree& tree, const FlowProblem& rest, int link, KeyEdgeModel model,
                     bool fix_cut, const Budget& budget);

}  // namespace sureflow
