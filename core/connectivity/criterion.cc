#include "core/connectivity/criterion.h"

#include <algorithm>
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

bool Judge::Works(const std::vector<Status>& state, std::vector<int>* witness) {
  state_ = &state;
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
  if (!criterion_.max_hops) {
    Grow(start, topology_.num_nodes());
    if (!std::ranges::all_of(terminals_, [&](int node) { return Seen(node); })) return false;
    for (const int terminal : terminals_) BlamePathTo(terminal);
    return true;
  }
  if (!TerminalsWithinHops(start, 0)) return false;
  if (criterion_.root) return true;
  // Paths through the first terminal may do for all pairs.
  const int farthest = std::ranges::max(terminals_, {}, [&](int node) { return hops_[node]; });
  if (2 * hops_[farthest] <= *criterion_.max_hops) return true;
  for (int i = 1; i + 1 < terminals_.size(); ++i) {
    if (!TerminalsWithinHops(terminals_[i], i + 1)) return false;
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

void Judge::Blame(int element) {
  if ((*state_)[element] != Status::kAssumedUp) return;
  if (std::exchange(blamed_in_[element], verdict_) != verdict_) witness_->push_back(element);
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
