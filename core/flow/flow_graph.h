// The plain graph that flow algorithms run on: only links have capacities and fail, each on its
// own or with a group. FlowProblem derives one from a Network.
#pragma once

#include <span>
#include <vector>

#include "core/base/chance.h"
#include "core/base/ids.h"

namespace sureflow {

struct Link {
  int tail = 0;
  int head = 0;
  Amount capacity = 0;  // Finite. Zero: the link is absent.
  bool undirected = false;
  Chance chance;
  double weight = 0;  // What using it costs: chance.weight().
};

// An independent event that takes all its links out, on top of their own failures.
struct LinkGroup {
  std::vector<int> links;  // Sorted. There may be none, and some may be absent.
  Chance chance;           // `down` is the chance of the event.
  double weight = 0;       // What using any of its links costs, once: chance.weight().
};

// The amount on each link; negative where an undirected one is used from head to tail.
using LinkFlow = std::vector<Amount>;

// Each link gives two arcs: 2 * link from tail to head, and 2 * link + 1 back.
constexpr int LinkOf(int arc) { return arc >> 1; }
constexpr int Reverse(int arc) { return arc ^ 1; }
constexpr bool IsBackward(int arc) { return (arc & 1) != 0; }

class FlowGraph {
 public:
  struct Step {
    int arc;
    int to;
  };

  FlowGraph() = default;
  FlowGraph(int num_nodes, std::vector<Link> links);
  FlowGraph(int num_nodes, std::vector<Link> links, std::vector<LinkGroup> groups);

  int num_nodes() const { return static_cast<int>(first_step_.size()) - 1; }
  int num_links() const { return static_cast<int>(links_.size()); }
  const std::vector<Link>& links() const { return links_; }
  const Link& link(int link) const { return links_[link]; }

  int num_groups() const { return static_cast<int>(groups_.size()); }
  const std::vector<LinkGroup>& groups() const { return groups_; }
  // The groups that hold `link`, in rising order.
  std::span<const int> groups_of(int link) const {
    if (groups_.empty()) return {};
    return {memberships_.data() + first_membership_[link],
            memberships_.data() + first_membership_[link + 1]};
  }

  // The arcs that leave `node`, backward arcs of directed links included. Self-loops are left out.
  std::span<const Step> steps(int node) const {
    return {steps_.data() + first_step_[node], steps_.data() + first_step_[node + 1]};
  }
  int From(int arc) const { return To(Reverse(arc)); }
  int To(int arc) const {
    return IsBackward(arc) ? links_[LinkOf(arc)].tail : links_[LinkOf(arc)].head;
  }
  // What `arc` can carry when there is no flow.
  Amount Capacity(int arc) const {
    const Link& link = links_[LinkOf(arc)];
    return IsBackward(arc) && !link.undirected ? 0 : link.capacity;
  }

  void SetCapacity(int link, Amount capacity) { links_[link].capacity = capacity; }
  void SetChance(int link, Chance chance) {
    links_[link].chance = chance;
    links_[link].weight = chance.weight();
  }

  void SetGroupChance(int group, Chance chance) {
    groups_[group].chance = chance;
    groups_[group].weight = chance.weight();
  }

  // The sum of the weights of the links and groups that `flow` uses: minus its log reliability.
  double WeightOf(const LinkFlow& flow) const;

 private:
  std::vector<Link> links_;
  std::vector<int> first_step_ = {0};
  std::vector<Step> steps_;
  std::vector<LinkGroup> groups_;
  std::vector<int> first_membership_;  // Empty without groups.
  std::vector<int> memberships_;
};

}  // namespace sureflow
