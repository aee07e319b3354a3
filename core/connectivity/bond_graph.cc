#include "core/connectivity/bond_graph.h"

#include <algorithm>
#include <utility>

namespace sureflow::connectivity {
namespace {

constexpr int kHubDegree = 8;

uint64_t Pair(int from, int to) {
  return static_cast<uint64_t>(from) << 32 | static_cast<uint64_t>(to);
}

}  // namespace

BondGraph::BondGraph(int nodes, int links) : nodes_(nodes) {
  halves_.reserve(2 * (static_cast<size_t>(links) + nodes));
}

template <typename Visit>
void BondGraph::ForEachHalf(int node, const Visit& visit) {
  for (int* half = &nodes_[node].first; *half >= 0;) {
    if (nodes_[halves_[*half].to].removed) {
      *half = halves_[*half].next;
    } else {
      visit(*half);
      half = &halves_[*half].next;
    }
  }
}

void BondGraph::MakeHub(int node) {
  nodes_[node].hub = true;
  ForEachHalf(node, [&](int half) {
    const int other = halves_[half].to;
    if (!nodes_[other].hub) return;
    between_hubs_[Pair(node, other)] = half;
    between_hubs_[Pair(other, node)] = half ^ 1;
  });
}

// Searches the shorter list. Only if both are long do the two nodes become hubs, with an index.
int BondGraph::HalfBetween(int from, int to) {
  const int fresh = static_cast<int>(halves_.size());
  if (std::min(degrees(from).neighbours, degrees(to).neighbours) > kHubDegree) {
    for (const int end : {from, to}) {
      if (!nodes_[end].hub) MakeHub(end);
    }
  }
  if (nodes_[from].hub && nodes_[to].hub) {
    const auto [entry, added] = between_hubs_.try_emplace(Pair(from, to), fresh);
    if (!added) return entry->second;
    between_hubs_[Pair(to, from)] = fresh ^ 1;
  } else {
    const bool backwards = degrees(from).neighbours > degrees(to).neighbours;
    int found = -1;
    ForEachHalf(backwards ? to : from, [&](int half) {
      if (halves_[half].to == (backwards ? from : to)) found = backwards ? half ^ 1 : half;
    });
    if (found >= 0) return found;
  }
  halves_.push_back({.to = to, .next = std::exchange(nodes_[from].first, fresh)});
  halves_.push_back({.to = from, .next = std::exchange(nodes_[to].first, fresh + 1)});
  for (const int end : {from, to}) ++nodes_[end].degrees.neighbours;
  return fresh;
}

void BondGraph::Strengthen(int half, Chance chance) {
  if (chance.up == 0) return;
  Half& arc = halves_[half];
  if (arc.out.up == 0) {
    ++nodes_[arc.to].degrees.in;
    ++nodes_[halves_[half ^ 1].to].degrees.out;
  }
  arc.out = Either(arc.out, chance);
}

void BondGraph::Add(int node, Arm arm) {
  if (node == arm.node || (arm.out.up == 0 && arm.in.up == 0)) return;
  const int half = HalfBetween(node, arm.node);
  Strengthen(half, arm.out);
  Strengthen(half ^ 1, arm.in);
}

const std::vector<BondGraph::Arm>& BondGraph::Arms(int node) {
  arms_.clear();
  ForEachHalf(node, [&](int half) {
    arms_.push_back({halves_[half].to, halves_[half].out, halves_[half ^ 1].out});
  });
  return arms_;
}

const std::vector<BondGraph::Arm>& BondGraph::Remove(int node) {
  for (const Arm& arm : Arms(node)) {
    Degrees& degrees = nodes_[arm.node].degrees;
    --degrees.neighbours;
    degrees.in -= arm.out.up > 0;
    degrees.out -= arm.in.up > 0;
  }
  nodes_[node].removed = true;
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
