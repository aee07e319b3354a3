#include "core/connectivity/bond_graph.h"

#include <algorithm>
#include <utility>

#include "core/base/huge_pages.h"

namespace sureflow::connectivity {
namespace {

constexpr int kHubDegree = 24;

uint64_t Pair(int from, int to) {
  return static_cast<uint64_t>(std::min(from, to)) << 32 |
         static_cast<uint64_t>(std::max(from, to));
}

}  // namespace

BondGraph::BondGraph(int nodes, int links) : BondGraph(std::vector<int>(nodes), links) {}

BondGraph::BondGraph(const std::vector<int>& bonds, int links) : removed_(bonds.size()) {
  internal::ReserveInHugePages(nodes_, bonds.size());
  int end = 0;
  for (const int room : bonds) {
    nodes_.push_back({.first = end, .room = room});
    end += room;
  }
  internal::ReserveInHugePages(halves_, size_t{2} * end);
  halves_.resize(end);
  internal::ReserveInHugePages(ways_, 2 * (links + bonds.size()));
}

std::span<const BondGraph::Half> BondGraph::HalvesOf(int node) {
  NodeState& state = nodes_[node];
  Half* const first = halves_.data() + state.first;
  if (state.size > state.degrees.neighbours) {
    const auto gone = [&](Half half) { return removed(half.to); };
    state.size = static_cast<int>(std::remove_if(first, first + state.size, gone) - first);
  }
  return {first, first + state.size};
}

// A stretch that is still half full without its dead halves moves to the end, with twice the room.
void BondGraph::Attach(int node, Half half) {
  NodeState& state = nodes_[node];
  if (state.size == state.room && 2 * std::ssize(HalvesOf(node)) >= state.room) {
    const int first = static_cast<int>(halves_.size());
    state.room = 2 * state.size + 2;
    halves_.resize(first + state.room);
    std::copy_n(halves_.begin() + std::exchange(state.first, first), state.size,
                halves_.begin() + first);
  }
  halves_[state.first + state.size++] = half;
  ++state.degrees.neighbours;
}

void BondGraph::MakeHub(int node) {
  nodes_[node].hub = true;
  for (const auto [other, way] : HalvesOf(node)) {
    if (nodes_[other].hub) between_hubs_[Pair(node, other)] = way ^ (node > other ? 1 : 0);
  }
}

// Searches the shorter list. Only if both are long do the two nodes become hubs, with an index.
int BondGraph::WayBetween(int from, int to) {
  const int fresh = static_cast<int>(ways_.size());
  if (std::min(degrees(from).neighbours, degrees(to).neighbours) > kHubDegree) {
    for (const int end : {from, to}) {
      if (!nodes_[end].hub) MakeHub(end);
    }
  }
  if (nodes_[from].hub && nodes_[to].hub) {
    const int turn = from > to ? 1 : 0;
    const auto [entry, added] = between_hubs_.try_emplace(Pair(from, to), fresh ^ turn);
    if (!added) return entry->second ^ turn;
  } else {
    const bool backwards = degrees(from).neighbours > degrees(to).neighbours;
    for (const auto [other, way] : HalvesOf(backwards ? to : from)) {
      if (other == (backwards ? from : to)) return backwards ? way ^ 1 : way;
    }
  }
  ways_.push_back(kNever);
  ways_.push_back(kNever);
  Attach(from, {to, fresh});
  Attach(to, {from, fresh + 1});
  return fresh;
}

void BondGraph::Strengthen(int from, int to, int way, Chance chance) {
  if (chance.up == 0) return;
  if (ways_[way].up == 0) {
    ++nodes_[to].degrees.in;
    ++nodes_[from].degrees.out;
  }
  ways_[way] = Either(ways_[way], chance);
}

void BondGraph::Add(int node, Arm arm) {
  if (node == arm.node || (arm.out.up == 0 && arm.in.up == 0)) return;
  const int way = WayBetween(node, arm.node);
  Strengthen(node, arm.node, way, arm.out);
  Strengthen(arm.node, node, way ^ 1, arm.in);
}

const std::vector<BondGraph::Arm>& BondGraph::Arms(int node) {
  arms_.clear();
  for (const auto [to, way] : HalvesOf(node)) arms_.push_back({to, ways_[way], ways_[way ^ 1]});
  return arms_;
}

const std::vector<BondGraph::Arm>& BondGraph::Remove(int node) {
  for (const Arm& arm : Arms(node)) {
    Degrees& degrees = nodes_[arm.node].degrees;
    --degrees.neighbours;
    degrees.in -= arm.out.up > 0;
    degrees.out -= arm.in.up > 0;
  }
  removed_[node] = true;
  return arms_;
}

Chance BondGraph::Bypass(Arm first, Arm second) {
  const Chance reached = Either(first.in, second.in);
  if (reached.up == 0) return reached;
  const auto through = [&](const Arm& from, const Arm& to) {
    const double blocked = from.in.up * to.out.down + from.in.down * to.in.up;
    return Chance{from.in.up / reached.up * to.out.up, blocked / reached.up};
  };
  Add(first.node, {second.node, through(first, second), through(second, first)});
  return reached;
}

}  // namespace sureflow::connectivity
