#include "core/solve/reroute.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <functional>
#include <limits>

namespace sureflow {

Rerouter::Rerouter(const FlowGraph& graph, LinkFlow flow)
    : graph_(&graph), flow_(std::move(flow)), spare_(2 * graph.num_links()) {
  for (const Link& link : graph.links()) price_.push_back(link.weight);
  for (Side& side : sides_) side.labels.resize(graph.num_nodes());
  Reset(flow_);
}

void Rerouter::Reset(const LinkFlow& flow) {
  users_.clear();
  dues_.clear();
  for (int link = 0; link < graph_->num_links(); ++link) Write(link, flow[link]);
  if (graph_->num_groups() > 0) dues_.resize(graph_->num_links());
  for (const LinkGroup& group : graph_->groups()) {
    users_.push_back(
        std::ranges::count_if(group.links, [&](int link) { return flow_[link] != 0; }));
    for (const int link : group.links) dues_[link] += users_.back() == 0 ? group.weight : 0;
  }
  weight_ = graph_->WeightOf(flow_);
  changes_.clear();
  work_ += graph_->num_links();
}

void Rerouter::Write(int link, Amount amount) {
  const Link& data = graph_->link(link);
  const int change = (amount != 0 ? 1 : 0) - (flow_[link] != 0 ? 1 : 0);
  weight_ += data.weight * change;
  if (!users_.empty() && change != 0) CountUse(link, change);
  flow_[link] = amount;
  spare_[2 * link] = data.capacity - amount;
  spare_[2 * link + 1] = (data.undirected ? data.capacity : 0) + amount;
}

void Rerouter::CountUse(int link, int change) {
  for (const int index : graph_->groups_of(link)) {
    users_[index] += change;
    assert(users_[index] >= 0);
    if (users_[index] != (change > 0 ? 1 : 0)) continue;
    const LinkGroup& group = graph_->groups()[index];
    weight_ += change * group.weight;
    for (const int member : group.links) {
      dues_[member] = std::max(0.0, dues_[member] - change * group.weight);
    }
    work_ += std::ssize(group.links) / 4;
  }
}

// Its weight, and its share of its groups among their members in use.
double Rerouter::Saving(int link) const {
  double weight = graph_->link(link).weight;
  for (const int group : graph_->groups_of(link)) {
    weight += graph_->groups()[group].weight / std::max(users_[group], 1);
  }
  return weight;
}

void Rerouter::Set(int link, Amount amount) {
  changes_.push_back({link, flow_[link]});
  Write(link, amount);
}

void Rerouter::Undo(size_t count) {
  for (; changes_.size() > count; changes_.pop_back()) {
    Write(changes_.back().link, changes_.back().before);
  }
}

double Rerouter::ChainWeight(int link) const {
  constexpr int kLongestChain = 32;  // Higher: truer savings on long paths, slower moves.
  const Amount amount = std::abs(flow_[link]);
  const int arc = 2 * link + (flow_[link] < 0 ? 1 : 0);
  double weight = Saving(link);
  for (const int sign : {1, -1}) {
    int node = sign > 0 ? graph_->To(arc) : graph_->From(arc);
    for (int length = 0; length < kLongestChain; ++length) {
      const auto steps = graph_->steps(node);
      if (steps.size() > 2 * kLongestChain) break;
      const auto next = std::ranges::find_if(
          steps, [&](FlowGraph::Step step) { return Along(step.arc) == sign * amount; });
      if (next == steps.end()) break;
      weight += Saving(LinkOf(next->arc));
      node = next->to;
    }
  }
  return weight;
}

bool Rerouter::Empty(int link, double allowance, double least_share, int most_paths) {
  const size_t start = changes_.size();
  const int emptied = 2 * link + (flow_[link] < 0 ? 1 : 0);
  Amount left = Along(emptied);
  Set(link, 0);
  spare_[2 * link] = spare_[2 * link + 1] = 0;
  for (int paths = 0; left > 0 && paths < most_paths; ++paths) {
    const auto least = static_cast<Amount>(std::ceil(least_share * static_cast<double>(left)));
    if (!FindPath(graph_->From(emptied), graph_->To(emptied), left,
                  std::clamp<Amount>(least, 1, left), allowance)) {
      break;
    }
    Amount amount = left;
    for (const int arc : path_) amount = std::min(amount, spare_[arc]);
    for (const int arc : path_) {
      const int used = LinkOf(arc);
      if (flow_[used] == 0) allowance -= PriceToOpen(used);
      Set(used, flow_[used] + (IsBackward(arc) ? -amount : amount));
    }
    left -= amount;
  }
  Write(link, 0);
  if (left > 0) Undo(start);
  return left == 0;
}

// Returns whether there is a next node.
bool Rerouter::Side::Refill() {
  while (visited == level.size()) {
    if (heap.empty()) return false;
    std::ranges::pop_heap(heap, std::greater());
    const auto [distance, node] = heap.back();
    heap.pop_back();
    if (distance <= labels[node].distance) level.push_back(node);
  }
  return true;
}

// An unused link that is too small for `wanted` costs in proportion, as more like it must follow.
bool Rerouter::FindPath(int from, int to, Amount wanted, Amount least, double allowance) {
  if (++search_ == 0) {
    for (Side& side : sides_) std::ranges::fill(side.labels, Label());
    search_ = 1;
  }
  for (int s = 0; s < 2; ++s) {
    const int start = s == 0 ? from : to;
    sides_[s].labels[start] = {0, -1, search_};
    sides_[s].level.assign(1, start);
    sides_[s].visited = 0;
    sides_[s].heap.clear();
    sides_[s].work = 0;
  }
  double best = allowance * (1 - 1e-9);
  int meeting = -1;
  const auto nearest = [](const Side& side) { return side.labels[side.next()].distance; };
  const auto effort = [&](const Side& side) {
    return side.work + static_cast<int64_t>(graph_->steps(side.next()).size());
  };
  while (sides_[0].Refill() && sides_[1].Refill()) {
    const double near[2] = {nearest(sides_[0]), nearest(sides_[1])};
    if (near[0] + near[1] >= best) break;
    const int s = effort(sides_[0]) <= effort(sides_[1]) ? 0 : 1;
    Side& side = sides_[s];
    const std::vector<Label>& other = sides_[1 - s].labels;
    const auto steps = graph_->steps(side.level[side.visited++]);
    side.work += 4 + static_cast<int64_t>(steps.size());
    for (const auto [step, next] : steps) {
      const int arc = step ^ s;
      const Amount spare = spare_[arc];
      if (spare < least) continue;
      double reach = near[s];
      if (flow_[LinkOf(arc)] == 0) {
        const double price = PriceToOpen(LinkOf(arc));
        reach += spare >= wanted ? price
                                 : price * static_cast<double>(wanted) / static_cast<double>(spare);
      }
      Label& label = side.labels[next];
      if (reach >= best || (label.search == search_ && label.distance <= reach)) continue;
      label = {reach, arc, search_};
      if (other[next].search == search_ && reach + other[next].distance < best) {
        best = reach + other[next].distance;
        meeting = next;
      }
      if (reach == near[s]) {
        side.level.push_back(next);
      } else if (reach + near[1 - s] < best) {
        side.heap.emplace_back(reach, next);
        std::ranges::push_heap(side.heap, std::greater());
      }
    }
  }
  work_ += 16 + sides_[0].work + sides_[1].work;
  if (meeting < 0) return false;

  // With free links the two halves may cross; the path then turns at the first crossing.
  path_.clear();
  for (int node = meeting; node != to; node = graph_->To(sides_[1].labels[node].arc)) {
    sides_[1].labels[node].distance = -1;
  }
  sides_[1].labels[to] = {-1, -1, search_};
  for (int node = meeting; node != from;) {
    path_.push_back(sides_[0].labels[node].arc);
    node = graph_->From(path_.back());
    if (sides_[1].labels[node].search == search_ && sides_[1].labels[node].distance < 0) {
      meeting = node;
      path_.clear();
    }
  }
  for (int node = meeting; node != to; node = graph_->To(path_.back())) {
    path_.push_back(sides_[1].labels[node].arc);
  }
  return true;
}

}  // namespace sureflow
