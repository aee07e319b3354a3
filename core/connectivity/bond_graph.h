// A graph that shrinks as it is reduced. All links between two nodes merge into one bond, which
// has a chance for each direction. Adding or removing a bond takes constant expected time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/base/chance.h"

namespace sureflow::connectivity {

inline constexpr Chance kNever{0, 1};

// Moves a probability that has all but underflowed to zero, where products would stick otherwise.
inline Chance Flushed(Chance chance) { return chance.up < 1e-300 ? kNever : chance; }

class BondGraph {
 public:
  // A bond as one of its ends sees it.
  struct Arm {
    int node;
    Chance out;
    Chance in;
  };
  struct Degrees {
    int neighbours = 0;
    int in = 0;
    int out = 0;
  };

  BondGraph(int nodes, int links);
  // The same, with room for so many bonds at each node, which spares moving them.
  BondGraph(const std::vector<int>& bonds, int links);

  // Each starts to fetch what later calls will read: the node's state, its bonds, the states of its
  // first neighbours, and their bonds. Each is quick only a while after the one before.
  void Foresee(int node) const { Fetch(&nodes_[node]); }
  void ForeseeBonds(int node) const {
    Fetch(halves_.data() + nodes_[node].first);
    Fetch(halves_.data() + nodes_[node].first + nodes_[node].size);
  }
  void ForeseeNeighbours(int node) const {
    for (const Half half : FirstHalves(node)) {
      Foresee(half.to);
      Fetch(&ways_[half.way]);
    }
  }
  void ForeseeTheirBonds(int node) const {
    for (const Half half : FirstHalves(node)) ForeseeBonds(half.to);
  }

  void Add(int node, Arm arm);
  const Degrees& degrees(int node) const { return nodes_[node].degrees; }
  bool removed(int node) const { return removed_[node]; }

  // The list lasts until the next call of either.
  const std::vector<Arm>& Arms(int node);
  const std::vector<Arm>& Remove(int node);

  // Bridges the gap left by a removed node that had to be reached and had only these two arms.
  // Returns the chance that it is reached, which the new bond takes as given.
  Chance Bypass(Arm first, Arm second);

 private:
  // Ways 2i and 2i + 1 make bond i.
  struct Half {
    int to;
    int way;
  };
  struct alignas(32) NodeState {
    Degrees degrees;
    // Its stretch of halves_, which may still hold some that lead to removed nodes.
    int first = 0;
    int size = 0;
    int room = 0;
    bool hub = false;  // Its bonds with other hubs are indexed.
  };

  // The empty statement keeps GCC from dropping a loop that does nothing else.
  static void Fetch(const void* address) {
    __builtin_prefetch(address);
    asm volatile("");
  }
  std::span<const Half> FirstHalves(int node) const {
    return {halves_.data() + nodes_[node].first, std::min<size_t>(nodes_[node].size, 8)};
  }
  // Drops the halves that lead nowhere, and returns the rest.
  std::span<const Half> HalvesOf(int node);
  void Attach(int node, Half half);
  void MakeHub(int node);
  int WayBetween(int from, int to);
  void Strengthen(int from, int to, int way, Chance chance);

  std::vector<NodeState> nodes_;
  std::vector<bool> removed_;
  std::vector<Half> halves_;
  std::vector<Chance> ways_;
  absl::flat_hash_map<uint64_t, int> between_hubs_;  // The way from the lower to the higher.
  std::vector<Arm> arms_;
};

}  // namespace sureflow::connectivity
