#include "core/connectivity/reductions.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/connectivity/agenda.h"
#include "core/connectivity/bond_graph.h"
#include "core/connectivity/memberships.h"

namespace sureflow::connectivity {
namespace {

using Arm = BondGraph::Arm;

// How far ahead a node's state is fetched, and at half of that its bonds. A large graph is far
// beyond the caches.
constexpr int kFetchAhead = 32;

std::vector<int> LinksAtEachNode(const Topology& topology) {
  std::vector<int> counts(topology.num_nodes());
  for (const Link& link : topology.links) {
    for (const int end : {link.from, link.to}) ++counts[end];
  }
  return counts;
}

class Reducer {
 public:
  Reducer(const Core& core, const Budget& budget)
      : core_(core),
        rooted_(core.root != Core::kNoRoot),
        poll_(budget),
        graph_(LinksAtEachNode(core.topology), core.topology.num_links()),
        groups_(core.topology),
        pinned_(core.topology.num_nodes()),
        required_(core.required),
        required_left_(static_cast<int>(std::ranges::count(required_, true))) {
    if (rooted_) pinned_[core.root] = true;
    for (const Group& group : core.topology.groups) {
      for (const int node : group.nodes) pinned_[node] = true;
    }
    for (int index = 0; index < core.topology.num_links(); ++index) {
      if (poll_.Expired()) return;
      if (index + kFetchAhead < core.topology.num_links()) {
        const Link& far = core.topology.links[index + kFetchAhead];
        const Link& near = core.topology.links[index + kFetchAhead / 2];
        for (const int end : {far.from, far.to}) graph_.Foresee(end);
        for (const int end : {near.from, near.to}) graph_.ForeseeBonds(end);
      }
      const Link& link = core.topology.links[index];
      if (!groups_.Of(index).empty()) {
        pinned_[link.from] = pinned_[link.to] = true;
        continue;
      }
      graph_.Add(link.from,
                 {link.to, link.chance, rooted_ && link.directed ? kNever : link.chance});
    }
  }

  // Offers every node to `rule`, and again whenever its neighbourhood changes.
  template <typename Rule>
  void Apply(const Rule& rule) {
    agenda_ = Agenda(core_.topology.num_nodes());
    while (!agenda_.empty() && !done() && !poll_.Expired()) {
      const int node = agenda_.Take();
      if (node >= kFetchAhead) {  // The agenda mostly counts down.
        graph_.ForeseeNeighbours(node - kFetchAhead);
        if (rooted_ && graph_.degrees(node - kFetchAhead / 2).out > 0)
          graph_.ForeseeTheirBonds(node - kFetchAhead / 2);
      }
      if (!graph_.removed(node) && !pinned_[node]) rule(node);
    }
  }

  bool done() const { return required_left_ == 1 && !core_.lone_survivor_fails; }
  bool expired() { return poll_.Expired(); }

  void ReduceUndirectedAt(int node) {
    const int neighbours = graph_.degrees(node).neighbours;
    if (neighbours > 2) return;
    if (!required_[node]) {
      const std::vector<Arm>& arms = Remove(node);
      if (neighbours < 2) return;
      const Chance series = Both(Both(arms[0].in, core_.topology.nodes[node]), arms[1].out);
      graph_.Add(arms[0].node, {arms[1].node, series, series});
      return;
    }
    // The rest holds only among nodes that never fail.
    if (neighbours == 0 || !Sure(node)) return;
    for (const Arm& arm : graph_.Arms(node)) {
      if (!Sure(arm.node) || (neighbours == 2 && !required_[arm.node])) return;
    }
    const std::vector<Arm>& arms = Remove(node);
    if (neighbours == 2) return Pay(graph_.Bypass(arms[0], arms[1]));
    Pay(arms[0].in);
    if (std::exchange(required_[arms[0].node], true)) return;
    ++required_left_;
  }

  void ReduceRootedAt(int node, bool merge_single_entries) {
    const BondGraph::Degrees degrees = graph_.degrees(node);
    if (degrees.out == 0 || degrees.neighbours == 1) {
      Chance reached = kNever;
      for (const Arm& arm : Remove(node)) reached = Either(reached, arm.in);
      Pay(reached);
    } else if (degrees.neighbours == 2) {
      const std::vector<Arm>& arms = Remove(node);
      Pay(graph_.Bypass(arms[0], arms[1]));
    } else if (merge_single_entries && degrees.in == 1) {
      const std::vector<Arm>& arms = Remove(node);
      const Arm entry = *std::ranges::find_if(arms, [](const Arm& arm) { return arm.in.up > 0; });
      for (const Arm& arm : arms) {
        if (!poll_.Expired()) graph_.Add(entry.node, {arm.node, arm.out, kNever});
      }
      Pay(entry.in);
    }
  }

  Reduced Result() {
    if (poll_.Expired()) return {Chance(), core_};
    Reduced result{.factor = factor_};
    if (done()) return result;
    Core& core = result.core;
    core.lone_survivor_fails = core_.lone_survivor_fails;
    std::vector<int> renamed(required_.size());
    for (int node = 0; node < renamed.size(); ++node) {
      if (graph_.removed(node)) continue;
      const int id = renamed[node] = core.topology.num_nodes();
      core.topology.nodes.push_back(core_.topology.nodes[node]);
      core.required.push_back(required_[node]);
      if (node == core_.root) core.root = id;
      for (const Arm& arm : graph_.Arms(node)) {
        if (arm.node > node) continue;
        const int other = renamed[arm.node];
        // Arcs into the root change nothing, so its bonds count as symmetric.
        const Chance out = arm.node == core_.root ? arm.in : arm.out;
        const Chance in = node == core_.root ? arm.out : arm.in;
        const bool directed = rooted_ && out != in;
        if (out.up > 0) core.topology.links.push_back({id, other, out, directed});
        if (in.up > 0 && directed) core.topology.links.push_back({other, id, in, true});
      }
    }
    KeepGroups(renamed, core.topology);
    return result;
  }

 private:
  void KeepGroups(const std::vector<int>& renamed, Topology& topology) const {
    if (core_.topology.groups.empty()) return;
    for (const Group& group : core_.topology.groups) {
      Group& kept = topology.groups.emplace_back(Group{.chance = group.chance});
      for (const int node : group.nodes) kept.nodes.push_back(renamed[node]);
    }
    for (int index = 0; index < core_.topology.num_links(); ++index) {
      if (groups_.Of(index).empty()) continue;
      for (const int group : groups_.Of(index)) {
        topology.groups[group].links.push_back(topology.num_links());
      }
      const Link& link = core_.topology.links[index];
      topology.links.push_back(
          {renamed[link.from], renamed[link.to], link.chance, rooted_ && link.directed});
    }
  }

  bool Sure(int node) const {
    return core_.topology.nodes[node].down == 0 && groups_.OfNode(node).empty();
  }
  void Pay(Chance chance) { factor_ = Flushed(Both(factor_, chance)); }

  const std::vector<Arm>& Remove(int node) {
    required_left_ -= required_[node];
    const std::vector<Arm>& arms = graph_.Remove(node);
    for (const Arm& arm : arms) agenda_.Add(arm.node);
    return arms;
  }

  const Core& core_;
  bool rooted_;
  BudgetPoll poll_;
  BondGraph graph_;
  Agenda agenda_{0};
  internal::Memberships groups_;
  std::vector<char> pinned_;  // No rule applies to these nodes.
  std::vector<char> required_;
  int required_left_;
  Chance factor_;
};

}  // namespace

Reduced ReduceUndirected(const Core& core, const Budget& budget) {
  Reducer reducer(core, budget);
  reducer.Apply([&](int node) { reducer.ReduceUndirectedAt(node); });
  return reducer.Result();
}

RootedReduction ReduceRooted(const Core& core, const Budget& budget) {
  Reducer reducer(core, budget);
  RootedReduction result;
  reducer.Apply([&](int node) { reducer.ReduceRootedAt(node, false); });
  result.rooted_class = RootedClass::kOrc;
  if (!reducer.done()) {
    reducer.Apply([&](int node) { reducer.ReduceRootedAt(node, true); });
    result.rooted_class = reducer.done() ? RootedClass::kIrc : RootedClass::kGeneral;
  }
  result.reduced = reducer.Result();
  if (reducer.expired()) result.rooted_class.reset();
  return result;
}

}  // namespace sureflow::connectivity
