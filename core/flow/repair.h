// Keeps a flow at its greatest value, up to the demand, while links fail and come back.
//
// Method: the amount on a failed link is sent round it, along paths found by searching from both
//         of its ends at once. What finds no way round is exactly what is lost, and is taken back
//         to the terminals. A search that drags on is finished by blocking flows.
// Cost:   about the size of the neighbourhood that absorbs the change, or of the smaller side of
//         the cut that does not. Undoing costs as much as the arcs that changed. O(n + m) memory,
//         plus the record of changes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/flow_problem.h"

namespace sureflow {

// Copyable; each thread needs its own.
class FlowRepair {
 public:
  // A state to come back to. It is valid until an earlier one is returned to.
  struct Mark {
    size_t changes = 0;
    Amount value = 0;
    std::array<size_t, 4> open_arcs = {};
  };

  // Starts from `problem.flow`, with every link working. `problem` must outlive this.
  explicit FlowRepair(const FlowProblem& problem, const Budget& budget = {});

  // min(demand, maximum flow) over the links that work now.
  Amount value() const { return value_; }
  // The amount on `link` in a flow of that value; negative from head to tail. The flow may hold
  // cycles.
  Amount flow(int link) const {
    const Amount backward = spare_[2 * link + 1];
    return graph_->link(link).undirected ? (backward - spare_[2 * link]) / 2 : backward;
  }
  LinkFlow Flow() const;
  Amount spare(int arc) const { return spare_[arc]; }
  Amount capacity(int link) const {
    return (spare_[2 * link] + spare_[2 * link + 1]) / (graph_->link(link).undirected ? 2 : 1);
  }
  bool failed(int link) const { return spare_[2 * link] == 0 && spare_[2 * link + 1] == 0; }

  // Takes `link` out, if it is not out already, and returns the new value().
  Amount Fail(int link) { return SetCapacity(link, 0); }
  // Puts `link` back, if it is out, and returns the new value().
  Amount Restore(int link) { return SetCapacity(link, graph_->link(link).capacity); }
  // The same for a link that works in part.
  Amount SetCapacity(int link, Amount capacity);
  // Sets many capacities and finds the flow afresh, which is faster once much of it must move.
  struct Resize {
    int link;
    Amount capacity;
  };
  Amount SetCapacities(std::span<const Resize> resizes);
  // What Fail(link) would return. It changes nothing, and is faster than Fail and Undo.
  Amount ValueWithout(int link);

  // Moves flow off `link` until it carries no more than room[link], as far as that is possible
  // without raising any other link's amount above its own room. Returns whether it got there.
  bool Relieve(int link, std::span<const Amount> room);

  Mark mark() const;
  void Undo(const Mark& mark);
  // Calls visit(link) for each link whose amount may differ from that at `mark`, with repeats.
  template <typename Visit>
  void ForEachChange(const Mark& mark, Visit visit) const {
    for (size_t i = mark.changes; i < changes_.size(); ++i) visit(changes_[i].link);
  }

  // Whether the budget cut a long repair short. From then on no figure here means anything. Short
  // repairs do not read the clock, so callers poll the budget too.
  bool interrupted() const { return interrupted_; }
  // The arcs looked at so far: a measure of effort that is the same on every machine.
  int64_t work() const { return work_; }

 private:
  struct Change {
    int link;
    Amount forward;  // The spare capacities before it.
    Amount backward;
  };
  struct Label {
    uint32_t stamp = 0;  // search_ on the forward side, search_ + 1 on the backward side.
    int arc = -1;        // The arc between this node and its parent, in the direction of flow.
    int parent = -1;
  };
  // One half of a search. A terminal waits its turn, since it may have thousands of arcs.
  struct Side {
    std::vector<int> queue;
    size_t next = 0;
    std::array<int, 2> waiting = {};
    int num_waiting = 0;
    int64_t work = 0;
  };
  enum class Outcome { kGoOn, kRestart };

  bool IsTerminal(int node) const { return node == source_ || node == sink_; }
  std::vector<FlowGraph::Step>& OpenArcs(int terminal, bool backward) {
    return open_arcs_[2 * static_cast<int>(terminal == sink_) + static_cast<int>(backward)];
  }
  Amount Usable(int arc) const;
  void NoteOpen(int arc);
  void SetSpare(int link, Amount forward, Amount backward);
  void Send(int arc, int from, int to, Amount amount);
  Amount Reroute(int link, Amount capacity, int& from, int& to);
  Amount Push(int from, int to, Amount limit);
  Amount PushByBlockingFlows(int from, int to, Amount limit);
  bool Search(int from, int to, Amount& left);
  void Reach(Side& side, int node, Label label);
  int64_t CostOfNext(bool backward);
  template <bool kBackward>
  Outcome Expand(Amount& left);
  Outcome Augment(int tail, int arc, int head, Amount& left);

  const FlowGraph* graph_;
  int source_;
  int sink_;
  Amount demand_;
  Budget budget_;
  Amount value_;
  std::vector<Amount> spare_;
  std::span<const Amount> room_;  // Empty except during Relieve.
  std::vector<Change> changes_;
  // For each terminal and direction, a list that includes every step with spare capacity.
  std::array<std::vector<FlowGraph::Step>, 4> open_arcs_;
  std::vector<Label> labels_;
  std::array<Side, 2> sides_;
  uint32_t search_ = 0;
  int64_t work_ = 0;
  bool interrupted_ = false;
};

}  // namespace sureflow
