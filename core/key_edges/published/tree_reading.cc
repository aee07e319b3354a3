#include "core/key_edges/published/tree_reading.h"

#include <span>
#include <vector>

#include "core/key_edges/published/certain_links.h"
#include "core/key_edges/published/interval_sum.h"

namespace sureflow {
namespace {

// Walks the part of the tree in which `link` is not up, and measures it as if `link` did not exist.
// Subtrees in which a `needed` link is down are denied. Calls on_accepted(node, mass) and
// on_leaf(node, mass), and returns false if the budget ends.
template <typename OnAccepted, typename OnLeaf>
bool WalkWithout(const StateTree& tree, const FlowGraph& graph, int link,
                 const std::vector<bool>& needed, IntervalSum& sum, const Budget& budget,
                 OnAccepted on_accepted, OnLeaf on_leaf) {
  struct Pending {
    int node;
    Mass mass;
  };
  BudgetPoll poll(budget, 64);
  std::vector<Pending> stack = {{0, Mass()}};
  while (!stack.empty()) {
    if (poll.Expired()) return false;
    auto [index, mass] = stack.back();
    stack.pop_back();
    const StateTree::Node& node = tree.nodes()[index];
    if (node.kind != StateTree::Kind::kSplit) {
      if (!on_leaf(index, mass)) return false;
      continue;
    }
    const int end = node.first_child + node.num_children;
    int child = node.first_child;
    for (; child < end && tree.nodes()[child].failed_link != link; ++child) {
      const int pivot = tree.nodes()[child].failed_link;
      if (needed[pivot]) {
        sum.Deny(mass.WithDown(graph.link(pivot)));
      } else if (graph.link(pivot).chance.down > 0) {
        stack.push_back({child, mass.WithDown(graph.link(pivot))});
      }
      mass = mass.WithUp(graph.link(pivot));
    }
    if (child < end) {
      stack.push_back({child, mass});
    } else {
      on_accepted(index, mass);
    }
  }
  return true;
}

// Decomposes leaves of the tree anew, for a problem with a lower demand.
class LeafSplitter {
 public:
  LeafSplitter(const StateTree& tree, const FlowProblem& rest, std::span<const int> fixed_up,
               IntervalSum& sum)
      : tree_(tree), splitter_(rest), fixed_up_(fixed_up), sum_(sum) {}

  Termination Split(int leaf, Mass mass, const Budget& budget) {
    if (!sum_.Matters(mass)) return Termination::kOptimal;
    splitter_.Undo(0);
    tree_.FixedLinks(leaf, up_, down_);
    for (const int link : up_) {
      if (IsFree(link)) splitter_.SetUp(link);
    }
    for (const int link : fixed_up_) {
      if (!IsFree(link)) continue;
      splitter_.SetUp(link);
      sum_.Deny(mass.WithDown(splitter_.graph().link(link)));
      mass = mass.WithUp(splitter_.graph().link(link));
    }
    for (const int link : down_) {
      if (!IsFree(link)) continue;  // The lost link itself.
      const Splitter::Outcome outcome = splitter_.SetDown(link, budget);
      if (outcome == Splitter::Outcome::kOutOfBudget) return budget.reason();
      if (outcome == Splitter::Outcome::kFails) {
        sum_.Deny(mass);
        return Termination::kOptimal;
      }
    }
    return sum_.Decompose(splitter_, mass, budget);
  }

 private:
  bool IsFree(int link) const { return splitter_.state(link) == LinkState::kFree; }

  const StateTree& tree_;
  Splitter splitter_;
  std::span<const int> fixed_up_;
  IntervalSum& sum_;
  std::vector<int> up_;
  std::vector<int> down_;
};

}  // namespace

TreeReading FilterTree(const StateTree& tree, const FlowGraph& graph, int link, KeyEdgeModel model,
                       const Budget& budget) {
  TreeReading reading;
  IntervalSum sum(model);
  const auto on_accepted = [&](int node, Mass mass) {
    if (mass.weight < sum.lightest()) reading.lightest_node = node;
    sum.Accept(mass);
  };
  const auto on_leaf = [&](int node, Mass mass) {
    if (tree.nodes()[node].kind == StateTree::Kind::kDenied) {
      sum.Deny(mass);
    } else {
      sum.LeaveOpen();
    }
    return true;
  };
  const std::vector<bool> none(graph.num_links());
  const bool finished = WalkWithout(tree, graph, link, none, sum, budget, on_accepted, on_leaf);
  if (!finished) sum.LeaveOpen();
  reading.evaluation = {sum.Figure(), finished ? tree.termination() : budget.reason()};
  return reading;
}

Evaluation PruneTree(const StateTree& tree, const FlowProblem& rest, int link, KeyEdgeModel model,
                     bool fix_cut, const Budget& budget) {
  const std::vector<int> cut = MinimumCutLinks(rest);
  std::vector<bool> needed(rest.graph.num_links());
  for (const int cut_link : cut) needed[cut_link] = true;

  IntervalSum sum(model);
  LeafSplitter leaves(tree, rest, fix_cut ? cut : std::span<const int>(), sum);
  Termination termination = Termination::kOptimal;
  const auto on_accepted = [&](int /*node*/, Mass mass) { sum.Accept(mass); };
  const auto on_leaf = [&](int node, Mass mass) {
    termination = budget.Expired() ? budget.reason() : leaves.Split(node, mass, budget);
    return termination == Termination::kOptimal;
  };
  if (!WalkWithout(tree, rest.graph, link, needed, sum, budget, on_accepted, on_leaf)) {
    sum.LeaveOpen();
    if (termination == Termination::kOptimal) termination = budget.reason();
  }
  return {sum.Figure(), termination};
}

}  // namespace sureflow
