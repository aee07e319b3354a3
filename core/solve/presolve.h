// Splits "the lightest flow with the same balances as this one" into small independent parts.
//
// Any two such flows differ by residual cycles. So a link on no such cycle keeps its amount, the
// blocks of the remaining links are separate problems, and links in series act as one. A group that
// such a fixed link uses is paid for already. Any other keeps the blocks of its members together.
//
// Cost: O(m log m).
#pragma once

#include <vector>

#include "core/flow/flow_graph.h"

namespace sureflow {

struct Subproblem {
  FlowGraph graph;
  LinkFlow flow;  // It has no cycle, and is no heavier than the flow that was given.
};

class Presolved {
 public:
  Presolved(const FlowGraph& graph, LinkFlow flow);

  // The weight of the links outside the parts and of their groups, which no flow can avoid.
  double fixed_weight() const { return fixed_weight_; }
  // Smallest first.
  const std::vector<Subproblem>& parts() const { return parts_; }

  // The flow on the whole graph, given one flow for each part.
  LinkFlow Restore(const std::vector<LinkFlow>& part_flows) const;
  // The same for a figure of each link, whichever way it runs. It is 0 outside the parts, and in
  // one that has none.
  std::vector<double> Spread(const std::vector<std::vector<double>>& part_figures) const;

 private:
  // `arc` of the whole graph carries what `link` of `part` does.
  struct Member {
    int arc;
    int part;
    int link;
  };
  class PartBuilder;

  LinkFlow flow_;
  double fixed_weight_ = 0;
  std::vector<Subproblem> parts_;
  std::vector<Member> members_;
};

}  // namespace sureflow
