// A flow on a FlowGraph that can be increased, with the capacity that it leaves on each arc.
//
// Method: blocking flows on level graphs, without recursion.
// Cost:   O(n^2 m) time at worst for Push, and O(n + m) memory.
// Source: Dinitz, Soviet Mathematics Doklady 11 (1970), 1277-1280.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/flow_graph.h"

namespace sureflow {

class Residual {
 public:
  // Starts with no flow. `graph` must outlive this.
  explicit Residual(const FlowGraph& graph);

  const FlowGraph& graph() const { return *graph_; }
  Amount spare(int arc) const { return spare_[arc]; }
  Amount flow(int link) const {
    const Amount backward = spare_[2 * link + 1];
    return graph_->link(link).undirected ? (backward - spare_[2 * link]) / 2 : backward;
  }
  LinkFlow Flow() const;

  void Clear();
  void SetFlow(const LinkFlow& flow);
  // Gives a link another capacity and flow here, leaving the graph as it is. Requires that the
  // flow fits; keeping it conserved is up to the caller.
  void SetLink(int link, Amount capacity, Amount flow = 0) {
    spare_[2 * link] = capacity - flow;
    spare_[2 * link + 1] = (graph_->link(link).undirected ? capacity : 0) + flow;
  }
  // Puts back what spare() said of the link's two arcs.
  void SetSpare(int link, Amount forward, Amount backward) {
    spare_[2 * link] = forward;
    spare_[2 * link + 1] = backward;
  }
  void Send(int arc, Amount amount) {
    spare_[arc] -= amount;
    spare_[Reverse(arc)] += amount;
  }

  // Sends as much more as it can from `from` to `to`, up to `limit`, and returns how much. Its
  // cost depends only on the part of the graph that it searches.
  Amount Push(int from, int to, Amount limit) { return *Push(from, to, limit, Budget()); }
  // The same, but returns nullopt if the budget ends first.
  std::optional<Amount> Push(int from, int to, Amount limit, const Budget& budget);

  // Per node, whether spare capacity leads to it from `node`, or from it to `node`. After a Push
  // that fell short, either one is a minimum cut.
  std::vector<bool> ReachableFrom(int node) const { return Search(node, false); }
  std::vector<bool> Reaching(int node) const { return Search(node, true); }

 private:
  bool AssignLevels(int from, int to);
  Amount SendBlockingFlow(int from, int to, Amount limit, BudgetPoll& poll);
  std::vector<bool> Search(int start, bool backwards) const;

  const FlowGraph* graph_;
  std::vector<Amount> spare_;
  std::vector<int> level_;  // -1 for every node that is not in queue_.
  std::vector<int> next_step_;
  std::vector<int> queue_;
  std::vector<int> path_;
};

}  // namespace sureflow
