// The form that bounds are proved on: directed arcs only, and a balance at each node.
//
// Some lightest flow has no cycle, so the model may rule out every flow that has one.
//
// A group becomes a toll: a loop that carries nothing, and is open if any arc of a member is. Only
// the linear relaxation reads tolls. For everything else each member's weight holds a share of its
// groups', which understates the weight of a flow.
#pragma once

#include <vector>

#include "core/flow/flow_graph.h"

namespace sureflow {

struct ArcModel {
  // Models the flows on `links` that have the same balances as `flow`.
  ArcModel(const FlowGraph& links, const LinkFlow& flow);

  int num_arcs() const { return graph.num_links(); }
  int num_nodes() const { return graph.num_nodes(); }
  const Link& arc(int arc) const { return graph.link(arc); }

  // The model without the marked arcs. They keep their numbers, with capacity 0, but no step of
  // `graph` uses them.
  ArcModel Without(const std::vector<bool>& marked) const;
  // An amount per arc, restated on the `num_links` links that the model was made from.
  LinkFlow ToLinkFlow(const LinkFlow& arc_flow, int num_links) const;
  // The other way round, for a flow without cycles.
  LinkFlow ToArcFlow(const LinkFlow& link_flow) const;

  // One directed link for each way that a link can be used. Its capacity is no more than can reach
  // its tail or leave its head.
  FlowGraph graph;
  std::vector<int> origin;      // Per arc, the arc of `links` that it stands for.
  std::vector<int> twin;        // Per arc, the other way of the same link, or -1.
  std::vector<Amount> balance;  // Per node, what must leave it less what enters.
  Amount total_supply = 0;

  // Toll i is arc first_toll + i, and tolls[i] are its members' arcs, in rising order.
  int first_toll = 0;
  std::vector<std::vector<int>> tolls;
  std::vector<double> own_weight;  // Per arc, without the shares.
  std::vector<bool> tolled;        // Per arc, whether it is a toll or a member of one.
};

namespace internal {

// The first node with the most to send or to take. On a grid, all generators hang on it.
int LargestTerminal(const ArcModel& model);
// Whether so many nodes are terminals that every flow reaches much of the graph, as on a grid.
bool IsSpanning(const ArcModel& model);

}  // namespace internal

}  // namespace sureflow
