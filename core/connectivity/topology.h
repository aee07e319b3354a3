// A network as connectivity sees it: nodes and links that may fail, without capacities or names.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/base/chance.h"
#include "core/network/network.h"

namespace sureflow::connectivity {

struct Link {
  int from = 0;
  int to = 0;
  Chance chance;
  bool directed = false;
};

// Every element can work (chance.up > 0), and no link is a self-loop.
struct Topology {
  std::vector<Chance> nodes;
  std::vector<Link> links;

  int num_nodes() const { return static_cast<int>(nodes.size()); }
  int num_links() const { return static_cast<int>(links.size()); }

  // Elements are numbered with the links first, then the nodes.
  int num_elements() const { return num_links() + num_nodes(); }
  Chance ChanceOf(int element) const {
    return element < num_links() ? links[element].chance : nodes[element - num_links()];
  }
};

// The user's ids for a topology's elements.
struct Names {
  std::vector<std::string> nodes;
  std::vector<std::string> links;
};

// The part of a Network that can connect anything. It leaves out a grid's GEN and LOAD with their
// edges, self-loops, and whatever never works.
struct Equipment {
  static constexpr int kAbsent = -1;

  explicit Equipment(const Network& network);

  Names NamesIn(const Network& network) const;

  Topology topology;
  std::vector<NodeId> node_ids;  // By node of `topology`.
  std::vector<EdgeId> edge_ids;  // By link of `topology`.
  std::vector<int> node_of;      // By NodeId: its node in `topology`, or kAbsent.
};

// The links at each node, whatever their direction.
class Adjacency {
 public:
  struct Arm {
    int node;  // The far end.
    int link;
  };

  explicit Adjacency(const Topology& topology);

  int num_nodes() const { return static_cast<int>(first_.size()) - 1; }
  std::span<const Arm> operator[](int node) const {
    return {arms_.data() + first_[node], arms_.data() + first_[node + 1]};
  }

  // The nodes that `start` is joined to, itself included, nearest first.
  std::vector<int> BreadthFirst(int start) const;

 private:
  std::vector<int> first_;
  std::vector<Arm> arms_;
};

// The connected parts with everything working, largest first, ignoring direction.
std::vector<std::vector<int>> Parts(const Topology& topology);

}  // namespace sureflow::connectivity
