#include "core/connectivity/criterion.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

namespace sureflow::connectivity {

Judge::Judge(const Topology& topology, const Adjacency& adjacency, const Criterion& criterion,
             const Budget& budget)
    : topology_(topology),
      adjacency_(adjacency),
      criterion_(criterion),
      terminals_(criterion.terminals),
      poll_(budget, 1024),
      memberships_(topology),
      blamed_in_(topology.num_elements()),
      seen_in_(topology.num_nodes()),
      entry_(topology.num_nodes()),
      hops_(topology.num_nodes()),
      assumed_(topology.num_nodes()) {
  if (terminals_.empty()) {
    terminals_.resize(topology.num_nodes());
    std::iota(terminals_.begin(), terminals_.end(), 0);
  }
}

void Judge::SpreadGroups() {
  spread_state_ = *own_state_;
  state_ = &spread_state_;
  for (int index = 0; index < topology_.num_groups(); ++index) {
    const Status status = spread_state_[topology_.first_group() + index];
    if (status == Status::kUp) continue;
    const auto lower = [&](int element) {
      spread_state_[element] = std::min(spread_state_[element], status);
    };
    for (const int link : topology_.groups[index].links) lower(link);
    for (const int node : topology_.groups[index].nodes) lower(topology_.num_links() + node);
  }
  work_ += topology_.num_groups() / 8;
}

bool Judge::Works(const std::vector<Status>& state, std::vector<int>* witness) {
  own_state_ = state_ = &state;
  if (topology_.num_groups() > 0) SpreadGroups();
  witness_ = witness;
  if (witness != nullptr) witness->clear();
  ++verdict_;
  ++search_;
  const int nodes = topology_.num_nodes();
  const auto up = [&](int node) { return NodeStatus(node) != Status::kDown; };
  if (criterion_.all_terminal()) {
    const int survivors = static_cast<int>(std::ranges::count_if(terminals_, up));
    return survivors >= 2 && Grow(*std::ranges::find_if(terminals_, up), nodes) == survivors;
  }
  if (!criterion_.survivors) return std::ranges::all_of(terminals_, up) && TerminalsConnected();
  for (int node = 0; node < nodes; ++node) {
    if (!up(node) || Seen(node)) continue;
    if (Grow(node, *criterion_.survivors) < *criterion_.survivors) continue;
    for (const int member : found_) BlamePathTo(member);
    return true;
  }
  return false;
}

std::vector<char> Judge::Reach(int start) {
  const std::vector<Status> state(topology_.num_elements(), Status::kUp);
  state_ = &state;
  ++search_;
  Grow(start, topology_.num_nodes());
  state_ = nullptr;
  std::vector<char> reached(topology_.num_nodes());
  for (const int node : found_) reached[node] = true;
  return reached;
}

bool Judge::TerminalsConnected() {
  if (terminals_.empty()) return false;
  const int start = criterion_.root.value_or(terminals_[0]);
  if (NodeStatus(start) == Status::kDown) return false;
  if (!criterion_.limits_paths()) {
    Grow(start, topology_.num_nodes());
    if (!std::ranges::all_of(terminals_, [&](int node) { return Seen(node); })) return false;
    for (const int terminal : terminals_) BlamePathTo(terminal);
    return true;
  }
  const auto within = [&](int from, int first_terminal) {
    return criterion_.max_delay ? TerminalsWithinDelay(from, first_terminal)
                                : TerminalsWithinHops(from, first_terminal);
  };
  if (!within(start, 0)) return false;
  if (criterion_.root) return true;
  // Paths through the first terminal may do for all pairs.
  const int farthest = std::ranges::max(terminals_, {}, [&](int node) { return hops_[node]; });
  if (!criterion_.max_delay && 2 * hops_[farthest] <= *criterion_.max_hops) return true;
  for (int i = 1; i + 1 < terminals_.size(); ++i) {
    if (!within(terminals_[i], i + 1)) return false;
  }
  return true;
}

bool Judge::Usable(int from, const Adjacency::Arm& arm) const {
  if ((*state_)[arm.link] == Status::kDown || NodeStatus(arm.node) == Status::kDown) return false;
  if (!criterion_.root) return true;
  const Link& link = topology_.links[arm.link];
  return !link.directed || link.from == from;
}

// Finds up to `wanted` nodes. It takes links that are known to be up first, for a small witness.
int Judge::Grow(int start, int wanted) {
  found_.clear();
  sure_arms_.assign(1, {start, -1});
  other_arms_.clear();
  for (size_t next_other = 0; found_.size() < wanted && !poll_.Expired();) {
    if (sure_arms_.empty()) {
      if (next_other == other_arms_.size()) break;
      sure_arms_.push_back(other_arms_[next_other++]);
    }
    const auto [node, link] = sure_arms_.back();
    sure_arms_.pop_back();
    if (std::exchange(seen_in_[node], search_) == search_) continue;
    ++work_;
    entry_[node] = link;
    found_.push_back(node);
    for (const Adjacency::Arm& arm : adjacency_[node]) {
      if (Seen(arm.node) || !Usable(node, arm)) continue;
      ((*state_)[arm.link] == Status::kUp ? sure_arms_ : other_arms_).push_back(arm);
    }
  }
  return static_cast<int>(found_.size());
}

// Among the shortest paths, it takes those that assume least.
bool Judge::TerminalsWithinHops(int start, int first_terminal) {
  seen_in_[start] = ++search_;
  entry_[start] = -1;
  hops_[start] = assumed_[start] = 0;
  found_.assign(1, start);
  for (size_t i = 0; i < found_.size() && hops_[found_[i]] < *criterion_.max_hops; ++i) {
    if (poll_.Expired()) return false;
    ++work_;
    const int node = found_[i];
    for (const Adjacency::Arm& arm : adjacency_[node]) {
      if (!Usable(node, arm)) continue;
      const int assumed = assumed_[node] + ((*state_)[arm.link] == Status::kAssumedUp) +
                          (NodeStatus(arm.node) == Status::kAssumedUp);
      if (std::exchange(seen_in_[arm.node], search_) != search_) {
        found_.push_back(arm.node);
        hops_[arm.node] = hops_[node] + 1;
      } else if (hops_[arm.node] <= hops_[node] || assumed_[arm.node] <= assumed) {
        continue;
      }
      entry_[arm.node] = arm.link;
      assumed_[arm.node] = assumed;
    }
  }
  for (int i = first_terminal; i < terminals_.size(); ++i) {
    if (!Seen(terminals_[i])) return false;
    BlamePathTo(terminals_[i]);
  }
  return true;
}

// Takes paths in order of delay. Under a hop limit, a later path to a node counts too if it has
// fewer hops than all before it.
bool Judge::TerminalsWithinDelay(int start, int first_terminal) {
  constexpr double kRounding = 1e-12;  // So that 0.1 + 0.2 is within 0.3.
  const double limit = *criterion_.max_delay * (1 + kRounding);
  const auto gains = [&](int node, int hops) {
    return criterion_.max_hops ? hops <= *criterion_.max_hops && (!Seen(node) || hops < hops_[node])
                               : !Seen(node);
  };
  ++search_;
  paths_.assign(1, {start, -1, -1, 0});
  heap_.assign(1, {0, 0, 0});
  for (int waiting = first_terminal; waiting < terminals_.size();) {
    if (heap_.empty() || poll_.Expired()) return false;
    std::ranges::pop_heap(heap_, std::greater());
    const auto [delay, assumed, place] = heap_.back();
    heap_.pop_back();
    const Path path = paths_[place];
    if (!gains(path.node, path.hops)) continue;
    ++work_;
    if (std::exchange(seen_in_[path.node], search_) != search_) entry_[path.node] = place;
    hops_[path.node] = path.hops;
    for (const Adjacency::Arm& arm : adjacency_[path.node]) {
      const double later = delay + topology_.links[arm.link].delay;
      if (later > limit || !gains(arm.node, path.hops + 1) || !Usable(path.node, arm)) continue;
      heap_.emplace_back(later, assumed + ((*state_)[arm.link] == Status::kAssumedUp),
                         static_cast<int>(paths_.size()));
      std::ranges::push_heap(heap_, std::greater());
      paths_.push_back({arm.node, arm.link, place, path.hops + 1});
    }
    while (waiting < terminals_.size() && Seen(terminals_[waiting])) ++waiting;
  }
  for (int i = first_terminal; witness_ != nullptr && i < terminals_.size(); ++i) {
    for (int at = entry_[terminals_[i]]; at >= 0; at = std::exchange(paths_[at].before, -1)) {
      Blame(topology_.num_links() + paths_[at].node);
      if (paths_[at].link >= 0) Blame(paths_[at].link);
    }
  }
  return true;
}

void Judge::Blame(int element) {
  if ((*state_)[element] != Status::kAssumedUp) return;
  if (std::exchange(blamed_in_[element], verdict_) == verdict_) return;
  if ((*own_state_)[element] == Status::kAssumedUp) witness_->push_back(element);
  for (const int group : memberships_.Of(element)) Blame(topology_.first_group() + group);
}

// Cuts the path as it goes, so that no part of a search tree is walked twice.
void Judge::BlamePathTo(int node) {
  if (witness_ == nullptr) return;
  while (true) {
    Blame(topology_.num_links() + node);
    const int link = std::exchange(entry_[node], -1);
    if (link < 0) return;
    Blame(link);
    node = topology_.links[link].from + topology_.links[link].to - node;
  }
}

}  // namespace sureflow::connectivity
