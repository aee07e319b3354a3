// A grid's islands, and which sets of branches split them, found on the graph alone.
//
// Method: one depth-first forest. Each branch outside it gets a random 64-bit label, and each tree
//         branch the exclusive or of the labels that cross it. A set of branches is then a cut if
//         and only if its labels cancel; another set does so with a chance of 2^-64.
// Cost:   O(n + m) to set up, and O(k^2) for a set of k branches.
// Source: Pritchard and Thurimella, ACM Transactions on Algorithms 7(4), 2011.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/dc/grid.h"

namespace sureflow::internal {

// One flag for each branch. Empty means that all are closed.
using OpenBranches = std::vector<bool>;

OpenBranches Opening(const DcGrid& grid, std::span<const int> branches);

class GridTopology {
 public:
  // Buses are ranked so that each island, and each subtree, is a range of ranks.
  struct Range {
    int begin = 0;
    int end = 0;
    bool Holds(int rank) const { return begin <= rank && rank < end; }
  };
  struct Piece {
    Range ranks;
    int part = 0;
  };
  // What becomes of the islands that some branches split.
  struct Split {
    std::vector<Piece> pieces;  // They cover those islands, and are numbered by the new ones.
    int num_parts = 0;
    // The branches less a forest of them that joins the parts. While each part balances, that
    // forest carries nothing and may as well stay closed.
    std::vector<int> meshed;
  };

  static constexpr int kMostBranches = 32;

  explicit GridTopology(const DcGrid& grid, const OpenBranches& open = {});

  int num_islands() const { return static_cast<int>(islands_.size()); }
  int island(int bus) const { return island_[bus]; }
  Range ranks_of_island(int island) const { return islands_[island]; }
  int rank(int bus) const { return rank_[bus]; }
  int bus_at(int rank) const { return bus_at_[rank]; }

  // These take closed branches. Two that are no bridges split their island together if and only
  // if their labels are equal.
  bool IsBridge(int branch) const { return label_[branch] == 0; }
  uint64_t label(int branch) const { return label_[branch]; }
  // The side of a bridge that lies away from its island's best connected bus.
  Range Beyond(int bridge) const { return {rank_[below_[bridge]], end_[below_[bridge]]}; }
  // Takes at most kMostBranches, none of them twice.
  void SplitBy(std::span<const int> branches, Split& split) const;

 private:
  std::vector<int> island_;
  std::vector<Range> islands_;
  std::vector<int> rank_;
  std::vector<int> bus_at_;
  std::vector<int> end_;    // Of each bus's subtree.
  std::vector<int> below_;  // The lower end of each tree branch, and else -1.
  std::vector<uint64_t> label_;
};

}  // namespace sureflow::internal
