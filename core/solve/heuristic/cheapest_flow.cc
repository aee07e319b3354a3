#include "core/solve/heuristic/cheapest_flow.h"

#include <algorithm>
#include <cmath>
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

// Sets the depths and potentials in the subtree of `top` from its parent's.
void CheapestFlow::Relabel(int top) {
  for (int node = top;;) {
    TreeNode& here = nodes_[node];
    const Arc& arc = arcs_[here.arc];
    here.depth = nodes_[here.parent].depth + 1;
    potential_[node] = potential_[here.parent] + (arc.head == node ? arc.cost : -arc.cost);
    work_ += 8;
    if (here.first_child >= 0) {
      node = here.first_child;
      continue;
    }
    while (node != top && nodes_[node].next < 0) node = nodes_[node].parent;
    if (node == top) return;
    node = nodes_[node].next;
  }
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
    int& deeper = nodes_[apex].depth >= nodes_[other].depth ? apex : other;
    deeper = nodes_[deeper].parent;
  }
  const auto gains = [&](int node, bool up) {
    return (arcs_[nodes_[node].arc].tail == node) == up;
  };
  Amount amount = capacity_[entering];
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
  for (int node = top, parent = blocked_going_up ? from : to, arc = entering; parent != blocked;) {
    const TreeNode before = nodes_[node];
    Detach(node);
    Attach(node, parent, arc);
    parent = std::exchange(node, before.parent);
    arc = before.arc;
  }
  Relabel(top);
}

std::optional<LinkFlow> CheapestFlow::Solve(const std::vector<double>& costs,
                                            const Budget& budget) {
  double total = 0;
  for (int arc = 0; arc < model_.num_arcs(); ++arc) total += arcs_[arc].cost = costs[arc];
  const double dearer_than_any_path = total > 0 ? 2 * total : 1;
  for (size_t arc = model_.num_arcs(); arc < arcs_.size(); ++arc) {
    arcs_[arc].cost = arcs_[arc].tail == model_.num_nodes() ? dearer_than_any_path : 0;
  }
  tolerance_ = 1e-13 * dearer_than_any_path;
  for (int node = nodes_.back().first_child; node >= 0; node = nodes_[node].next) Relabel(node);

  BudgetPoll poll(budget, 32);
  for (int entering = ChooseEntering(); entering >= 0; entering = ChooseEntering()) {
    if (poll.Expired()) return std::nullopt;
    Pivot(entering);
  }
  const auto artificial = flow_.begin() + model_.num_arcs();
  if (std::any_of(artificial, flow_.end(), [](Amount amount) { return amount != 0; }))
    return std::nullopt;
  return LinkFlow(flow_.begin(), artificial);
}

// For any potentials p, with rise = p(head) - p(tail):
//   cost >= -sum(p * balance) + sum(min(0, cost - rise) * capacity).
double CheapestFlow::Bound() const {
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
  return std::max(0.0, static_cast<double>(bound - 1e-14L * magnitude));
}

}  // namespace sureflow
