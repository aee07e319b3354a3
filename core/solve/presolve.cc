#include "core/solve/presolve.h"

#include <algorithm>
#include <cassert>
#include <map>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/flow/cycles.h"
#include "core/flow/residual.h"
#include "core/solve/components.h"

namespace sureflow {
namespace {

// By group, whether it is still to be decided: it has a weight, and no flow outside `blocks` has
// paid that.
std::vector<bool> OpenGroups(const FlowGraph& graph, LinkFlow flow,
                             const std::vector<std::vector<int>>& blocks) {
  for (const std::vector<int>& block : blocks) {
    for (const int link : block) flow[link] = 0;
  }
  std::vector<bool> open;
  for (const LinkGroup& group : graph.groups()) {
    open.push_back(group.weight > 0 &&
                   std::ranges::none_of(group.links, [&](int link) { return flow[link] != 0; }));
  }
  return open;
}

void JoinBlocksOfOneGroup(const FlowGraph& graph, const std::vector<bool>& open,
                          std::vector<std::vector<int>>& blocks) {
  const int count = static_cast<int>(blocks.size());
  DisjointSets sets(count);
  std::vector<int> last_block(graph.num_groups(), -1);
  for (int block = 0; block < count; ++block) {
    for (const int link : blocks[block]) {
      for (const int group : graph.groups_of(link)) {
        const int other = std::exchange(last_block[group], block);
        if (open[group] && other >= 0) sets.Join(block, other);
      }
    }
  }
  for (int block = 0; block < count; ++block) {
    if (sets.Find(block) == block) continue;
    std::vector<int>& joined = blocks[sets.Find(block)];
    joined.insert(joined.end(), blocks[block].begin(), blocks[block].end());
    blocks[block].clear();
  }
  std::erase_if(blocks, [](const std::vector<int>& block) { return block.empty(); });
}

}  // namespace

// Turns one block after another into a Subproblem, merging its chains.
class Presolved::PartBuilder {
 public:
  PartBuilder(const FlowGraph& graph, const std::vector<bool>& open_groups, Presolved& out)
      : graph_(graph),
        open_groups_(open_groups),
        out_(out),
        nodes_(graph.num_nodes()),
        done_(graph.num_links()) {}

  void Add(const std::vector<int>& block) {
    for (const int link : block) {
      for (const int arc : {2 * link, 2 * link + 1}) nodes_[graph_.From(arc)] = {};
    }
    for (const int link : block) {
      for (const int arc : {2 * link, 2 * link + 1}) {
        NodeFacts& node = nodes_[graph_.From(arc)];
        node.balance += Along(arc);
        node.arcs[node.degree++ % 2] = arc;
      }
    }
    links_.clear();
    flow_.clear();
    num_nodes_ = 0;
    for (const int link : block) {
      for (const int arc : {2 * link, 2 * link + 1}) {
        if (!done_[link] && !nodes_[graph_.From(arc)].InChain()) AddChain(arc);
      }
    }
    // A block without an end to start from would be a ring, whose flow is a cycle or nothing.
    assert(std::ranges::all_of(block, [&](int link) { return done_[link]; }));
    std::vector<LinkGroup> groups = TakeGroups();
    out_.parts_.push_back({FlowGraph(num_nodes_, links_, std::move(groups)), flow_});
  }

 private:
  struct NodeFacts {
    Amount balance = 0;
    int degree = 0;
    int arcs[2] = {-1, -1};
    int index = -1;
    bool InChain() const { return degree == 2 && balance == 0; }
  };

  Amount Along(int arc) const { return (IsBackward(arc) ? -1 : 1) * out_.flow_[LinkOf(arc)]; }
  int IndexOf(int node) {
    if (nodes_[node].index < 0) nodes_[node].index = num_nodes_++;
    return nodes_[node].index;
  }

  // A group that has come down to one link becomes part of that link's weight.
  std::vector<LinkGroup> TakeGroups() {
    std::vector<LinkGroup> groups;
    for (auto& [index, members] : std::exchange(members_of_group_, {})) {
      const LinkGroup& group = graph_.groups()[index];
      members.erase(std::unique(members.begin(), members.end()), members.end());
      if (members.size() > 1) {
        groups.push_back({std::move(members), group.chance, group.weight});
        continue;
      }
      links_[members[0]].chance = Both(links_[members[0]].chance, group.chance);
      links_[members[0]].weight += group.weight;
    }
    return groups;
  }

  void AddChain(int first) {
    chain_.assign(1, first);
    while (nodes_[graph_.To(chain_.back())].InChain()) {
      const NodeFacts& node = nodes_[graph_.To(chain_.back())];
      chain_.push_back(node.arcs[node.arcs[0] == Reverse(chain_.back()) ? 1 : 0]);
    }
    if (std::ranges::any_of(chain_, [&](int arc) { return graph_.Capacity(arc) == 0; })) {
      std::ranges::reverse(chain_);
      for (int& arc : chain_) arc = Reverse(arc);
    }
    Link merged{IndexOf(graph_.From(chain_.front())), IndexOf(graph_.To(chain_.back())),
                graph_.Capacity(chain_.front()), true};
    for (const int arc : chain_) {
      const Link& link = graph_.link(LinkOf(arc));
      merged.capacity = std::min(merged.capacity, graph_.Capacity(arc));
      merged.undirected &= link.undirected;
      merged.chance = Both(merged.chance, link.chance);
      merged.weight += link.weight;
      done_[LinkOf(arc)] = true;
      for (const int group : graph_.groups_of(LinkOf(arc))) {
        if (open_groups_[group])
          members_of_group_[group].push_back(static_cast<int>(links_.size()));
      }
      out_.members_.push_back(
          {arc, static_cast<int>(out_.parts_.size()), static_cast<int>(links_.size())});
    }
    links_.push_back(merged);
    flow_.push_back(Along(chain_.front()));
  }

  const FlowGraph& graph_;
  const std::vector<bool>& open_groups_;
  Presolved& out_;
  std::vector<NodeFacts> nodes_;
  std::vector<bool> done_;
  std::vector<int> chain_;
  std::vector<Link> links_;
  std::map<int, std::vector<int>> members_of_group_;  // Among links_, in rising order.
  LinkFlow flow_;
  int num_nodes_ = 0;
};

Presolved::Presolved(const FlowGraph& graph, LinkFlow flow) : flow_(std::move(flow)) {
  CancelCycles(graph, flow_);
  Residual residual(graph);
  residual.SetFlow(flow_);
  const std::vector<int> component = StrongComponents(residual);
  std::vector<bool> movable;
  for (const Link& link : graph.links()) {
    movable.push_back(link.capacity > 0 && component[link.tail] == component[link.head]);
  }
  std::vector<std::vector<int>> blocks = Blocks(graph, movable);
  std::erase_if(blocks, [](const std::vector<int>& block) { return block.size() == 1; });
  const std::vector<bool> open = OpenGroups(graph, flow_, blocks);
  const auto costs = [&](int link) {
    return flow_[link] != 0 &&
           (graph.link(link).weight > 0 ||
            std::ranges::any_of(graph.groups_of(link), [&](int group) { return open[group]; }));
  };
  std::erase_if(blocks, [&](const auto& block) { return std::ranges::none_of(block, costs); });
  if (graph.num_groups() > 0) JoinBlocksOfOneGroup(graph, open, blocks);
  std::ranges::stable_sort(blocks, {}, &std::vector<int>::size);

  PartBuilder builder(graph, open, *this);
  for (const std::vector<int>& block : blocks) builder.Add(block);
  for (const Member& member : members_) flow_[LinkOf(member.arc)] = 0;
  fixed_weight_ = graph.WeightOf(flow_);
}

LinkFlow Presolved::Restore(const std::vector<LinkFlow>& part_flows) const {
  LinkFlow flow = flow_;
  for (const auto [arc, part, link] : members_) {
    flow[LinkOf(arc)] = (IsBackward(arc) ? -1 : 1) * part_flows[part][link];
  }
  return flow;
}

std::vector<double> Presolved::Spread(const std::vector<std::vector<double>>& part_figures) const {
  std::vector<double> figures(flow_.size());
  for (const auto [arc, part, link] : members_) {
    if (!part_figures[part].empty()) figures[LinkOf(arc)] = part_figures[part][link];
  }
  return figures;
}

}  // namespace sureflow
