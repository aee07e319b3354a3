#include "core/flow/repair.h"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <optional>
#include <span>

#include "core/flow/residual.h"

namespace sureflow {
namespace {

// Looks per arc after which local searches give up. Their paths are not always the shortest, so
// nothing else bounds their number.
constexpr int64_t kPatience = 16;

}  // namespace

FlowRepair::FlowRepair(const FlowProblem& problem, const Budget& budget)
    : graph_(&problem.graph),
      source_(problem.source),
      sink_(problem.sink),
      demand_(problem.demand),
      budget_(budget),
      value_(problem.demand),
      spare_(2 * static_cast<size_t>(problem.graph.num_links())),
      labels_(problem.graph.num_nodes()) {
  for (int arc = 0; arc < spare_.size(); ++arc) {
    const Amount amount = problem.flow[LinkOf(arc)];
    spare_[arc] = graph_->Capacity(arc) + (IsBackward(arc) ? amount : -amount);
    if (spare_[arc] > 0) NoteOpen(arc);
  }
}

LinkFlow FlowRepair::Flow() const {
  LinkFlow amounts(graph_->num_links());
  for (int link = 0; link < amounts.size(); ++link) amounts[link] = flow(link);
  return amounts;
}

// Once nothing more goes round the link, the nodes that `from` reaches include the source and
// leave out the sink. That cut is full, so no other flow does better.
Amount FlowRepair::SetCapacity(int link, Amount capacity) {
  const Amount added = value_ < demand_ ? capacity - this->capacity(link) : 0;
  int from = 0;
  int to = 0;
  const Amount lost = Reroute(link, capacity, from, to);
  if (added > 0) {
    value_ += Push(source_, sink_, std::min(demand_ - value_, added));
  } else if (lost > 0) {
    Push(from, source_, lost);
    Push(sink_, to, lost);
    value_ -= lost;
  }
  return value_;
}

Amount FlowRepair::SetCapacities(std::span<const Resize> resizes) {
  const auto empty = [&](int link, Amount size) {
    SetSpare(link, size, graph_->link(link).undirected ? size : 0);
  };
  for (int link = 0; link < graph_->num_links(); ++link) {
    if (flow(link) != 0) empty(link, capacity(link));
  }
  for (const Resize& resize : resizes) empty(resize.link, resize.capacity);
  value_ = PushByBlockingFlows(source_, sink_, demand_);
  return value_;
}

Amount FlowRepair::ValueWithout(int link) {
  if (flow(link) == 0) return value_;
  const Mark before = mark();
  int from = 0;
  int to = 0;
  const Amount lost = Reroute(link, 0, from, to);
  Undo(before);
  return value_ - lost;
}

bool FlowRepair::Relieve(int link, std::span<const Amount> room) {
  const Amount excess = std::abs(flow(link)) - room[link];
  if (excess <= 0) return true;
  const int back = 2 * link + static_cast<int>(flow(link) > 0);
  const int from = graph_->To(back);
  const int to = graph_->From(back);
  const int64_t patience = work_ + kPatience * std::ssize(spare_);
  Amount left = excess;
  room_ = room;
  for (bool more = true; more && left > 0 && work_ <= patience;) more = Search(from, to, left);
  room_ = {};
  if (left < excess) Send(back, to, from, excess - left);
  return left == 0;
}

FlowRepair::Mark FlowRepair::mark() const {
  return {changes_.size(),
          value_,
          {open_arcs_[0].size(), open_arcs_[1].size(), open_arcs_[2].size(), open_arcs_[3].size()}};
}

void FlowRepair::Undo(const Mark& mark) {
  for (size_t i = changes_.size(); i-- > mark.changes;) {
    const Change& change = changes_[i];
    spare_[2 * change.link] = change.forward;
    spare_[2 * change.link + 1] = change.backward;
  }
  changes_.resize(mark.changes);
  for (size_t i = 0; i < open_arcs_.size(); ++i) open_arcs_[i].resize(mark.open_arcs[i]);
  value_ = mark.value;
}

inline Amount FlowRepair::Usable(int arc) const {
  if (room_.empty() || spare_[arc] == 0) return spare_[arc];
  const Amount amount = flow(LinkOf(arc));
  return std::min(spare_[arc], room_[LinkOf(arc)] + (IsBackward(arc) ? amount : -amount));
}

void FlowRepair::NoteOpen(int arc) {
  const int from = graph_->From(arc);
  const int to = graph_->To(arc);
  if (IsTerminal(from)) OpenArcs(from, false).push_back({arc, to});
  if (IsTerminal(to)) OpenArcs(to, true).push_back({Reverse(arc), from});
}

void FlowRepair::SetSpare(int link, Amount forward, Amount backward) {
  const int arc = 2 * link;
  changes_.push_back({link, spare_[arc], spare_[arc + 1]});
  if (forward > 0 && spare_[arc] == 0) NoteOpen(arc);
  if (backward > 0 && spare_[arc + 1] == 0) NoteOpen(arc + 1);
  spare_[arc] = forward;
  spare_[arc + 1] = backward;
}

void FlowRepair::Send(int arc, int from, int to, Amount amount) {
  changes_.push_back({LinkOf(arc), spare_[arc & ~1], spare_[arc | 1]});
  if (spare_[Reverse(arc)] == 0 && (IsTerminal(from) || IsTerminal(to))) NoteOpen(Reverse(arc));
  spare_[arc] -= amount;
  spare_[Reverse(arc)] += amount;
}

// Resizes `link` and returns the part of its amount that is stuck at `from` and missing at `to`.
Amount FlowRepair::Reroute(int link, Amount capacity, int& from, int& to) {
  const Amount amount = flow(link);
  const Amount kept = std::clamp(amount, -capacity, capacity);
  SetSpare(link, capacity - kept, (graph_->link(link).undirected ? capacity : 0) + kept);
  const Amount excess = std::abs(amount - kept);
  if (excess == 0) return 0;
  const int arc = 2 * link + static_cast<int>(amount < 0);
  from = graph_->From(arc);
  to = graph_->To(arc);
  return excess - Push(from, to, excess);
}

Amount FlowRepair::Push(int from, int to, Amount limit) {
  if (from == to || interrupted_) return limit;
  const int64_t patience = work_ + kPatience * std::ssize(spare_);
  Amount left = limit;
  while (left > 0 && Search(from, to, left)) {
    if (left > 0 && work_ > patience) return limit - left + PushByBlockingFlows(from, to, left);
  }
  return limit - left;
}

Amount FlowRepair::PushByBlockingFlows(int from, int to, Amount limit) {
  work_ += kPatience * std::ssize(spare_);
  Residual residual(*graph_);
  for (int link = 0; link < graph_->num_links(); ++link) {
    residual.SetLink(link, capacity(link), flow(link));
  }
  const std::optional<Amount> sent = residual.Push(from, to, limit, budget_);
  if (!sent) {
    interrupted_ = true;
    return limit;
  }
  for (int link = 0; link < graph_->num_links(); ++link) {
    if (residual.flow(link) == flow(link)) continue;
    SetSpare(link, residual.spare(2 * link), residual.spare(2 * link + 1));
  }
  return *sent;
}

inline void FlowRepair::Reach(Side& side, int node, Label label) {
  labels_[node] = label;
  if (IsTerminal(node)) {
    side.waiting[side.num_waiting++] = node;
  } else {
    side.queue.push_back(node);
  }
}

// The side's work after its next step, or -1 if it has nowhere left to go.
inline int64_t FlowRepair::CostOfNext(bool backward) {
  const Side& side = sides_[static_cast<int>(backward)];
  if (side.next < side.queue.size()) return side.work;
  if (side.num_waiting == 0) return -1;
  return side.work + std::ssize(OpenArcs(side.waiting[side.num_waiting - 1], backward));
}

// Sends what it can along the path through `arc`. The search trees hold unless one of their own
// arcs fills up.
inline FlowRepair::Outcome FlowRepair::Augment(int tail, int arc, int head, Amount& left) {
  Amount in_trees = left;
  for (const int end : {tail, head}) {
    for (const Label* at = &labels_[end]; at->arc >= 0; at = &labels_[at->parent]) {
      in_trees = std::min(in_trees, Usable(at->arc));
      ++work_;
    }
  }
  const Amount amount = std::min(in_trees, Usable(arc));
  Send(arc, tail, head, amount);
  for (const int end : {tail, head}) {
    for (int node = end; labels_[node].arc >= 0; node = labels_[node].parent) {
      Send(labels_[node].arc, node, labels_[node].parent, amount);
    }
  }
  left -= amount;
  return amount == in_trees ? Outcome::kRestart : Outcome::kGoOn;
}

template <bool kBackward>
inline FlowRepair::Outcome FlowRepair::Expand(Amount& left) {
  Side& side = sides_[static_cast<int>(kBackward)];
  const uint32_t own = search_ + static_cast<uint32_t>(kBackward);
  const bool terminal =
      side.num_waiting > 0 &&
      (side.next == side.queue.size() ||
       side.work >= std::ssize(OpenArcs(side.waiting[side.num_waiting - 1], kBackward)));
  const int node = terminal ? side.waiting[--side.num_waiting] : side.queue[side.next++];
  std::span<const FlowGraph::Step> steps = graph_->steps(node);
  if (terminal) steps = OpenArcs(node, kBackward);
  side.work += std::ssize(steps) + 1;
  for (size_t i = 0; i < steps.size(); ++i) {
    const auto [out, other] = steps[i];
    const int arc = kBackward ? Reverse(out) : out;
    const uint32_t stamp = labels_[other].stamp;
    if (stamp == own || Usable(arc) <= 0) continue;
    if (stamp != (own ^ 1)) {
      Reach(side, other, {own, arc, node});
      continue;
    }
    const Outcome outcome =
        kBackward ? Augment(other, arc, node, left) : Augment(node, arc, other, left);
    if (outcome == Outcome::kRestart) return outcome;
    if (terminal) steps = OpenArcs(node, kBackward);  // Sending may have moved the list.
  }
  return Outcome::kGoOn;
}

// Lowers `left` by what it sends. Returns false once it has shown that no path remains.
bool FlowRepair::Search(int from, int to, Amount& left) {
  if (search_ > std::numeric_limits<uint32_t>::max() - 4) {
    std::ranges::fill(labels_, Label{});
    search_ = 0;
  }
  search_ += 2;
  for (Side& side : sides_) {
    side.queue.clear();
    side.next = 0;
    side.num_waiting = 0;
    side.work = 0;
  }
  Reach(sides_[0], from, {search_});
  Reach(sides_[1], to, {search_ + 1});
  Outcome outcome = Outcome::kGoOn;
  while (outcome == Outcome::kGoOn) {
    const int64_t forward = CostOfNext(false);
    const int64_t backward = CostOfNext(true);
    if (forward < 0 || backward < 0) break;
    outcome = forward <= backward ? Expand<false>(left) : Expand<true>(left);
  }
  work_ += sides_[0].work + sides_[1].work;
  return outcome == Outcome::kRestart;
}

}  // namespace sureflow
