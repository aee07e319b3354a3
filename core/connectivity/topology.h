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
  double delay = 0;
};

// An independent event that takes all its members out. They are in rising order.
struct Group {
  std::vector<int> links;
  std::vector<int> nodes;
  Chance chance;  // `down` is the chance of the event.
};

// Every element can work (chance.up > 0), and no link is a self-loop.
struct Topology {
  std::vector<Chance> nodes;
  std::vector<Link> links;
  std::vector<Group> groups;

  int num_nodes() const { return static_cast<int>(nodes.size()); }
  int num_links() const { return static_cast<int>(links.size()); }
  int num_groups() const { return static_cast<int>(groups.size()); }

  // Elements are numbered with the links first, then the nodes, then the groups.
  int num_elements() const { return first_group() + num_groups(); }
  int first_group() const { return num_links() + num_nodes(); }
  Chance ChanceOf(int element) const {
    if (element >= first_group()) return groups[element - first_group()].chance;
    return element < num_links() ? links[element].chance : nodes[element - num_links()];
  }

  // Causes are the elements that get an importance: the links, then the groups.
  int num_causes() const { return num_links() + num_groups(); }
  int ElementOfCause(int cause) const { return cause < num_links() ? cause : cause + num_nodes(); }
  int CauseOfElement(int element) const {  // -1 for a node.
    return element < num_links() ? element : element < first_group() ? -1 : element - num_nodes();
  }
  // A node's failure can mend a network, so a group that holds one can have a negative importance.
  double LeastImportance(int cause) const {
    return cause < num_links() || groups[cause - num_links()].nodes.empty() ? 0 : -1;
  }
};

// The user's ids for a topology's elements.
struct Names {
  std::vector<std::string> nodes;
  std::vector<std::string> links;
  std::vector<std::string> groups;
};

// The part of a Network that can connect anything. It leaves out a grid's GEN and LOAD with their
// edges, self-loops, whatever never works, and groups that hold nothing else.
struct Equipment {
  static constexpr int kAbsent = -1;

  explicit Equipment(const Network& network);

  Names NamesIn(const Network& network) const;

  Topology topology;
  std::vector<NodeId> node_ids;    // By node of `topology`.
  std::vector<EdgeId> edge_ids;    // By link of `topology`.
  std::vector<int> node_of;        // By NodeId: its node in `topology`, or kAbsent.
  std::vector<GroupId> group_ids;  // By group of `topology`.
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
