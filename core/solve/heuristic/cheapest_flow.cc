#include "core/solve/heuristic/cheapest_flow.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <ranges>
#include <utility>

#include "core/network/scale.h"

namespace sureflow {

CheapestFlow::CheapestFlow(const ArcModel& model)
    : model_(model), nodes_(model.num_nodes() + 1), potential_(model.num_nodes() + 1) {
  for (const Link& link : model.graph.links()) {
    arcs_.push_back({link.tail, link.head});
    capacity_.push_back(link.capacity);
  }
  flow_.assign(arcs_.size(), 0);
  side_.assign(arcs_.size(), 1);
  const int root = model.num_nodes();
  for (int node = 0; node < root; ++node) {
    Attach(node, root, static_cast<int>(arcs_.size()));
    arcs_.push_back(model.balance[node] >= 0 ? Arc{node, root} : Arc{root, node});
    capacity_.push_back(kUnlimited);
    flow_.push_back(std::abs(model.balance[node]));
    side_.push_back(0);
  }
  nodes_[root].size = root + 1;
}

// The arcs that are neither empty nor full make trees, and each of those hangs from the root by an
// empty arc towards it. An arc that would close a cycle enters by a pivot.
void CheapestFlow::StartFrom(const LinkFlow& amounts) {
  const int root = model_.num_nodes();
  nodes_.assign(root + 1, {});
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    assert(amounts[arc] <= capacity_[arc]);
    flow_[arc] = amounts[arc];
    side_[arc] = amounts[arc] > 0 && amounts[arc] == capacity_[arc] ? -1 : 1;
  }
  const auto is_loose = [&](int arc) { return side_[arc] > 0 && flow_[arc] > 0; };
  std::vector<int> order;
  for (int top = 0; top < root; ++top) {
    const int artificial = model_.num_arcs() + top;
    arcs_[artificial] = {top, root};
    flow_[artificial] = 0;
    if (nodes_[top].parent >= 0) continue;
    Attach(top, root, artificial);
    order.push_back(top);
    for (size_t i = order.size() - 1; i < order.size(); ++i) {
      for (const auto [step, to] : model_.graph.steps(order[i])) {
        if (nodes_[to].parent >= 0 || !is_loose(LinkOf(step))) continue;
        side_[LinkOf(step)] = 0;
        Attach(to, order[i], LinkOf(step));
        order.push_back(to);
      }
    }
  }
  for (const int node : std::views::reverse(order)) {
    nodes_[nodes_[node].parent].size += nodes_[node].size;
  }
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    if (is_loose(arc)) Pivot(arc);
  }
  work_ += 10 * int64_t{model_.num_arcs()};
}

void CheapestFlow::Attach(int node, int parent, int arc) {
  TreeNode& child = nodes_[node];
  child.parent = parent;
  child.arc = arc;
  child.previous = -1;
  child.next = std::exchange(nodes_[parent].first_child, node);
  if (child.next >= 0) nodes_[child.next].previous = node;
}

void CheapestFlow::Detach(int node) {
  const TreeNode& child = nodes_[node];
  (child.previous >= 0 ? nodes_[child.previous].next : nodes_[child.parent].first_child) =
      child.next;
  if (child.next >= 0) nodes_[child.next].previous = child.previous;
}

// Visits the subtree of `top` but for that of `skipped`, parents first.
template <typename Visit>
void CheapestFlow::ForEachBelow(int top, int skipped, const Visit& visit) {
  for (int node = top;;) {
    work_ += 8;
    if (node != skipped) {
      visit(node);
      if (nodes_[node].first_child >= 0) {
        node = nodes_[node].first_child;
        continue;
      }
    }
    while (node != top && nodes_[node].next < 0) node = nodes_[node].parent;
    if (node == top) return;
    node = nodes_[node].next;
  }
}

// Sets each potential from its parent's, so that the tree's arcs have a reduced cost of 0.
void CheapestFlow::Relabel() {
  shifts_ = 0;
  ForEachBelow(model_.num_nodes(), -1, [&](int node) {
    const TreeNode& here = nodes_[node];
    potential_[node] = 0;
    if (here.parent < 0) return;
    const Arc& arc = arcs_[here.arc];
    potential_[node] = potential_[here.parent] + (arc.head == node ? arc.cost : -arc.cost);
  });
}

// Raises the potentials in the subtree of `top` against all the others.
void CheapestFlow::Shift(int top, double rise) {
  // Each shift rounds. Higher: less time in Relabel, until the errors reach the tolerance.
  constexpr int kMostShifts = 1000;
  if (rise == 0) return;  // As in StartFrom, which does not poll the budget.
  const int root = model_.num_nodes();
  if (2 * nodes_[top].size <= root) {
    ForEachBelow(top, -1, [&](int node) { potential_[node] += rise; });
  } else {
    ForEachBelow(root, top, [&](int node) { potential_[node] -= rise; });
  }
  if (++shifts_ > kMostShifts || std::abs(potential_[root]) > 2 * dearer_than_any_path_) Relabel();
}

int CheapestFlow::ChooseEntering() {
  const int count = model_.num_arcs();
  const int block = 10 + static_cast<int>(std::sqrt(count));
  int best = -1;
  double best_gain = -tolerance_;
  for (int seen = 0; seen < count && best < 0; seen += block) {
    for (int i = 0; i < block; ++i) {
      next_arc_ = next_arc_ + 1 < count ? next_arc_ + 1 : 0;
      const double gain = side_[next_arc_] * Reduced(next_arc_);
      if (gain < best_gain) {
        best_gain = gain;
        best = next_arc_;
      }
    }
    work_ += 2 * block;
  }
  return best;
}

// Flow goes down the tree to `from`, over the entering arc, and up from `to`.
void CheapestFlow::Pivot(int entering) {
  const bool fills = side_[entering] > 0;
  const int from = fills ? arcs_[entering].tail : arcs_[entering].head;
  const int to = fills ? arcs_[entering].head : arcs_[entering].tail;
  int apex = from;
  for (int other = to; apex != other; work_ += 12) {
    int& deeper = nodes_[apex].size <= nodes_[other].size ? apex : other;
    deeper = nodes_[deeper].parent;
  }
  const auto gains = [&](int node, bool up) {
    return (arcs_[nodes_[node].arc].tail == node) == up;
  };
  Amount amount = fills ? capacity_[entering] - flow_[entering] : flow_[entering];
  int blocked = -1;  // The node under the leaving arc: the last one to block, from the apex on.
  bool blocked_going_up = false;
  for (const bool up : {false, true}) {
    for (int node = up ? to : from; node != apex; node = nodes_[node].parent) {
      const int arc = nodes_[node].arc;
      const Amount room = gains(node, up) ? capacity_[arc] - flow_[arc] : flow_[arc];
      if (room > amount || (room == amount && !up)) continue;
      amount = room;
      blocked = node;
      blocked_going_up = up;
    }
  }
  flow_[entering] += side_[entering] * amount;
  for (const bool up : {false, true}) {
    for (int node = up ? to : from; node != apex && amount > 0; node = nodes_[node].parent) {
      flow_[nodes_[node].arc] += gains(node, up) ? amount : -amount;
    }
  }
  if (blocked < 0) {
    side_[entering] = fills ? -1 : 1;
    return;
  }
  side_[nodes_[blocked].arc] = flow_[nodes_[blocked].arc] == 0 ? 1 : -1;
  side_[entering] = 0;
  const int top = blocked_going_up ? to : from;
  const int hook = blocked_going_up ? from : to;
  const int moved = nodes_[blocked].size;
  for (int node = nodes_[blocked].parent; node != apex; node = nodes_[node].parent) {
    nodes_[node].size -= moved;
  }
  for (int node = hook; node != apex; node = nodes_[node].parent) nodes_[node].size += moved;
  for (int node = top, parent = hook, arc = entering, above = 0; parent != blocked;) {
    const TreeNode before = nodes_[node];
    nodes_[node].size = moved - std::exchange(above, before.size);
    Detach(node);
    Attach(node, parent, arc);
    parent = std::exchange(node, before.parent);
    arc = before.arc;
  }
  Shift(top, arcs_[entering].head == top ? Reduced(entering) : -Reduced(entering));
}

std::optional<LinkFlow> CheapestFlow::Solve(const std::vector<double>& costs,
                                            const Budget& budget) {
  double total = 0;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    arcs_[arc].cost = costs[arc];
    total += std::abs(costs[arc]);
  }
  dearer_than_any_path_ = total > 0 ? 2 * total : 1;
  for (size_t arc = model_.num_arcs(); arc < arcs_.size(); ++arc) {
    arcs_[arc].cost = arcs_[arc].tail == model_.num_nodes() ? dearer_than_any_path_ : 0;
  }
  tolerance_ = 1e-13 * dearer_than_any_path_;
  Relabel();

  BudgetPoll poll(budget, 32);
  for (int entering = ChooseEntering(); entering >= 0; entering = ChooseEntering()) {
    if (poll.Expired()) return std::nullopt;
    Pivot(entering);
  }
  Relabel();
  return balanced() ? std::optional(Amounts()) : std::nullopt;
}

bool CheapestFlow::balanced() const {
  return std::all_of(flow_.begin() + model_.num_arcs(), flow_.end(),
                     [](Amount artificial) { return artificial == 0; });
}

std::vector<int> CheapestFlow::Tree() const {
  std::vector<int> arcs;
  for (int node = 0; node < model_.num_nodes(); ++node) {
    arcs.push_back(nodes_[node].arc < model_.num_arcs() ? nodes_[node].arc : -1);
  }
  return arcs;
}

// For any potentials p, with rise = p(head) - p(tail):
//   cost >= -sum(p * balance) + sum(min(0, cost - rise) * capacity).
double CheapestFlow::SignedBound() const {
  // Potentials may share a large offset; without it the sums below lose less.
  const long double offset = potential_[0];
  long double bound = 0;
  long double magnitude = 0;
  const auto add = [&](long double term) {
    bound += term;
    magnitude += std::abs(term);
  };
  for (int node = 0; node < model_.num_nodes(); ++node)
    add((offset - potential_[node]) * model_.balance[node]);
  for (int arc = 0; arc < model_.num_arcs(); ++arc) {
    const long double rise =
        static_cast<long double>(potential_[arcs_[arc].head]) - potential_[arcs_[arc].tail];
    add(std::min(0.0L, arcs_[arc].cost - rise) * capacity_[arc]);
  }
  return static_cast<double>(bound - 1e-14L * magnitude);
}

}  // namespace sureflow
