#include "core/connectivity/structure.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

#include "core/connectivity/blocks.h"
#include "core/connectivity/groups.h"

namespace sureflow::connectivity {
namespace {

// Flows of a few units to a set of sinks. A search costs only as much as it explores.
class SmallFlows {
 public:
  static constexpr int kUnbounded = std::numeric_limits<int>::max() / 2;

  SmallFlows(int nodes, const Budget& budget)
      : poll_(budget), first_(nodes, -1), sink_(nodes), seen_in_(nodes), entry_(nodes) {}

  void AddArc(int from, int to, int capacity, int back_capacity) {
    const int arc = static_cast<int>(arcs_.size());
    arcs_.push_back({to, std::exchange(first_[from], arc), capacity});
    arcs_.push_back({from, std::exchange(first_[to], arc + 1), back_capacity});
  }
  void SetSink(int node, bool sink) { sink_[node] = sink; }
  bool expired() { return poll_.Expired(); }

  // Whether fewer than `units` can flow. If so, OnSourceSide() describes a minimum cut.
  bool FallsShort(int source, int units) {
    int sent = 0;
    while (sent < units && Augment(source)) ++sent;
    for (; !used_.empty(); used_.pop_back()) Push(used_.back() ^ 1);
    return sent < units && !expired();
  }
  bool OnSourceSide(int node) const { return seen_in_[node] == search_; }

 private:
  struct Arc {
    int to;
    int next;
    int room;
  };

  void Push(int arc) {
    --arcs_[arc].room;
    ++arcs_[arc ^ 1].room;
  }

  bool Augment(int source) {
    seen_in_[source] = ++search_;
    queue_.assign(1, source);
    for (size_t i = 0; i < queue_.size() && !expired(); ++i) {
      for (int arc = first_[queue_[i]]; arc >= 0; arc = arcs_[arc].next) {
        int node = arcs_[arc].to;
        if (arcs_[arc].room == 0 || std::exchange(seen_in_[node], search_) == search_) continue;
        entry_[node] = arc;
        queue_.push_back(node);
        if (!sink_[node]) continue;
        for (; node != source; node = arcs_[entry_[node] ^ 1].to) {
          Push(entry_[node]);
          used_.push_back(entry_[node]);
        }
        return true;
      }
    }
    return false;
  }

  BudgetPoll poll_;
  std::vector<Arc> arcs_;  // Arcs 2i and 2i + 1 are opposites.
  std::vector<int> first_;
  std::vector<char> sink_;
  std::vector<int64_t> seen_in_;
  std::vector<int> entry_;
  std::vector<int> queue_;
  std::vector<int> used_;
  int64_t search_ = 0;
};

// Shrinks `cut` to a least one, given that there is no bridge. False if the budget ended.
bool ShrinkLinkCut(const Topology& topology, const std::vector<int>& order, const Budget& budget,
                   std::vector<int>& cut) {
  SmallFlows flows(topology.num_nodes(), budget);
  for (const Link& link : topology.links) flows.AddArc(link.from, link.to, 1, 1);
  for (size_t i = 1; i < order.size() && cut.size() > 2; ++i) {
    if (flows.expired()) return false;
    flows.SetSink(order[i - 1], true);
    if (!flows.FallsShort(order[i], static_cast<int>(cut.size()))) continue;
    cut.clear();
    for (int index = 0; index < topology.num_links(); ++index) {
      const Link& link = topology.links[index];
      if (flows.OnSourceSide(link.from) != flows.OnSourceSide(link.to)) cut.push_back(index);
    }
  }
  return cut.size() <= 2 || !flows.expired();
}

// Likewise, given that there is no cut node.
bool ShrinkNodeCut(const Topology& topology, const std::vector<int>& order, const Budget& budget,
                   std::vector<int>& cut) {
  const auto in = [](int node) { return 2 * node; };
  const auto out = [](int node) { return 2 * node + 1; };
  SmallFlows flows(2 * topology.num_nodes(), budget);
  for (const Link& link : topology.links) {
    flows.AddArc(out(link.from), in(link.to), SmallFlows::kUnbounded, 0);
    flows.AddArc(out(link.to), in(link.from), SmallFlows::kUnbounded, 0);
  }
  for (const int node : order) flows.AddArc(in(node), out(node), 1, 0);
  const auto try_from = [&](int source) {
    if (!flows.FallsShort(out(source), static_cast<int>(cut.size()))) return;
    cut.clear();
    for (const int node : order) {
      if (flows.OnSourceSide(in(node)) && !flows.OnSourceSide(out(node))) cut.push_back(node);
    }
  };
  // A smaller cut parts two of the first nodes, or a later node from all before it that it spares.
  const size_t first_nodes = cut.size();
  for (size_t i = 0; i < first_nodes; ++i) {
    flows.SetSink(in(order[i]), true);
    for (size_t j = 0; j < i && !flows.expired(); ++j) try_from(order[j]);
    flows.SetSink(in(order[i]), false);
  }
  for (size_t i = 0; i < order.size() && cut.size() > 2 && !flows.expired(); ++i) {
    if (i >= first_nodes) try_from(order[i]);
    flows.SetSink(out(order[i]), true);
  }
  return cut.size() <= 2 || !flows.expired();
}

// The fewest links at one node, and the fewest neighbours of one node.
Cut SmallestStars(const Adjacency& adjacency) {
  Cut best;
  std::vector<int> seen_from(adjacency.num_nodes(), -1);
  Cut star;
  for (int node = 0; node < adjacency.num_nodes(); ++node) {
    star.nodes.clear();
    star.links.clear();
    for (const Adjacency::Arm& arm : adjacency[node]) {
      star.links.push_back(arm.link);
      if (std::exchange(seen_from[arm.node], node) != node) star.nodes.push_back(arm.node);
    }
    if (node == 0 || star.nodes.size() < best.nodes.size()) best.nodes = star.nodes;
    if (node == 0 || star.links.size() < best.links.size()) best.links = star.links;
  }
  return best;
}

}  // namespace

Structure AnalyseStructure(const Topology& topology, const Budget& budget) {
  Structure result;
  if (topology.num_nodes() < 2) return result;
  result.redundancy = 2.0 * topology.num_links() / topology.num_nodes();
  Blocks blocks = FindBlocks(topology);
  result.bridges = std::move(blocks.bridges);
  result.cut_nodes = std::move(blocks.cut_nodes);
  result.splitting_groups = internal::SplittingGroups(topology);
  const Adjacency adjacency(topology);
  const std::vector<int> order = adjacency.BreadthFirst(0);
  if (order.size() < topology.nodes.size()) return result;

  auto [nodes, links] = SmallestStars(adjacency);
  if (!result.bridges.empty()) links = {result.bridges[0]};
  if (!result.cut_nodes.empty()) nodes = {result.cut_nodes[0]};
  if (links.size() > 2) {
    result.least = ShrinkLinkCut(topology, order, budget.WithShareOfTime(0.5), links);
  }
  if (nodes.size() > 2 && !ShrinkNodeCut(topology, order, budget, nodes)) result.least = false;
  std::ranges::sort(nodes);
  result.guaranteed = links.size() >= 2 && result.splitting_groups.empty();
  result.guaranteed_against_nodes = nodes.size() >= 2 && result.splitting_groups.empty();
  result.node_cut.nodes = std::move(nodes);
  result.link_cut.links = std::move(links);
  result.mixed_cut =
      result.node_cut.size() < result.link_cut.size() ? result.node_cut : result.link_cut;
  return result;
}

}  // namespace sureflow::connectivity
