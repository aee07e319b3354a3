// A graph that shrinks as it is reduced. All links between two nodes merge into one bond, which
// has a chance for each direction. Adding or removing a bond takes constant expected time.
#pragma once

#include <cstdint>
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

  void Add(int node, Arm arm);
  const Degrees& degrees(int node) const { return nodes_[node].degrees; }
  bool removed(int node) const { return nodes_[node].removed; }

  // The list lasts until the next call of either.
  const std::vector<Arm>& Arms(int node);
  const std::vector<Arm>& Remove(int node);

  // Bridges the gap left by a removed node that had to be reached and had only these two arms.
  // Returns the chance that it is reached, which the new bond takes as given.
  Chance Bypass(Arm first, Arm second);

 private:
  // Halves 2i and 2i + 1 make bond i.
  struct Half {
    Chance out = kNever;
    int to;
    int next;
  };
  struct NodeState {
    Degrees degrees;
    int first = -1;  // Its list may still hold halves that lead to removed nodes.
    bool removed = false;
    bool hub = false;  // Its bonds with other hubs are indexed.
  };

  // Calls visit(half) for the node's halves that still lead somewhere, and unlinks the others.
  template <typename Visit>
  void ForEachHalf(int node, const Visit& visit);
  void MakeHub(int node);
  int HalfBetween(int from, int to);
  void Strengthen(int half, Chance chance);

  std::vector<NodeState> nodes_;
  std::vector<Half> halves_;
  absl::flat_hash_map<uint64_t, int> between_hubs_;  // The half from one to another.
  std::vector<Arm> arms_;
};

}  // namespace sureflow::connectivity
