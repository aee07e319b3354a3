// One interval [lower, upper] of link states, a flow of the demand in its upper end, and the moves
// that split it.
//
// The pivots of an interval are the free links that its flow uses. With pivots 1 to q it falls into
// q + 1 disjoint parts: the part with all pivots up, whose every state carries the demand, and for
// each k the part with pivots before k up and pivot k down. Part k's flow is this one with pivot
// k's amount sent round it, by preference over links that are up or in use already.
//
// Cost:   O(n + m) memory, plus the changes that can be undone. A move costs what it searches.
// Source: rule 1 of Cai, Zhang and Lü, Chinese Journal of Computers 35(11), 2012.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/flow_problem.h"

namespace sureflow {

// A link within an interval: up or down in all of its states, or free to be either.
enum class LinkState : uint8_t { kFree, kUp, kDown };

class Splitter {
 public:
  enum class Outcome { kCarries, kFails, kOutOfBudget };
  struct LinkAmount {
    int link;
    Amount amount;
  };

  // Starts at the whole state space, with problem.flow. Links that cannot fail are up, and absent
  // links are down, so neither is ever a pivot. `problem` must outlive this.
  explicit Splitter(const FlowProblem& problem);

  const FlowGraph& graph() const { return *graph_; }
  LinkState state(int link) const { return state_[link]; }
  const LinkFlow& flow() const { return flow_; }

  // Pivots come in one order throughout: the likeliest to fail first.
  std::vector<int> Pivots() const;
  // Moves the pivots without which this interval carries nothing to the front of that order, so
  // that the other parts have them up and need not find that out again. Returns how many there
  // are, as far as the budget let it look.
  int PutVitalPivotsFirst(const Budget& budget);

  // Narrow the interval. Each requires a free link.
  void SetUp(int link) { Change(link, LinkState::kUp, flow_[link]); }
  void SetUpPivotsBefore(int pivot);
  // Says whether the upper end still carries the demand. If it does not, or the budget ends,
  // flow() is no flow until the next Undo.
  Outcome SetDown(int link, const Budget& budget);

  // Moves the flow off pivots until none can be spared, or the budget ends. If the lower end
  // carries the demand, no pivot is left. It costs a search for each pivot, and saves intervals.
  void Lean(const Budget& budget);

  // Undo(mark) takes back every move since Mark() gave `mark`.
  size_t Mark() const { return trail_.size(); }
  void Undo(size_t mark);
  size_t trail_bytes() const { return trail_.capacity() * sizeof(Saved); }

  // What the flow has changed to since `mark`, and a SetDown that repeats it without a search.
  std::vector<LinkAmount> ChangesSince(size_t mark) const;
  void SetDownAsBefore(int link, std::span<const LinkAmount> changes);

 private:
  struct Saved {
    int link;
    LinkState state;
    Amount flow;
  };

  bool IsPivot(int link) const { return state_[link] == LinkState::kFree && flow_[link] != 0; }
  Amount Spare(int arc) const;
  void Change(int link, LinkState state, Amount flow);
  Outcome Empty(int link, bool may_open, const Budget& budget);
  bool FindPath(int from, int to, bool may_open);

  const FlowGraph* graph_;
  std::vector<LinkState> state_;
  LinkFlow flow_;
  std::vector<int> order_;
  std::vector<Saved> trail_;

  // A link that the Empty now running has touched counts as in use, even if its amount is 0.
  int64_t empties_ = 0;
  std::vector<int64_t> touched_by_;
  std::vector<int> arc_into_;  // Set for the nodes in reached_.
  std::vector<int> reached_;
  std::vector<std::pair<double, int>> openings_;  // A heap of (minus the cost, arc).
};

}  // namespace sureflow
