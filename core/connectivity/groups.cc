#include "core/connectivity/groups.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/disjoint_sets.h"

namespace sureflow::internal {
namespace {

using connectivity::Topology;

class GroupMerger {
 public:
  GroupMerger(const Topology& topology, const connectivity::Criterion& criterion)
      : topology_(topology), criterion_(criterion), groups_(topology.groups) {
    for (const connectivity::Link& link : topology.links) bundles_.push_back({link});
    for (int index = 0; index < groups_.size(); ++index) {
      connectivity::Group& group = groups_[index];
      if (group.chance.down == 0) group = {};
      // A link at a node that is down is of no use anyway.
      std::erase_if(group.links, [&](int link) {
        return std::ranges::binary_search(group.nodes, topology.links[link].from) ||
               std::ranges::binary_search(group.nodes, topology.links[link].to);
      });
      for (const int link : group.links) bundles_[link].groups.push_back(index);
    }
  }

  MergedTopology Run() && {
    std::vector<int> order(groups_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int group) { return groups_[group].links.size(); });
    group_heirs_.resize(groups_.size());
    for (const int group : order) TryToMerge(group);
    return Result();
  }

 private:
  using Heir = MergedTopology::Heir;

  // A link, or several that were merged.
  struct Bundle {
    connectivity::Link link;
    std::vector<int> groups;
    Heir heir = {-1, 1};  // The bundle that it went into.
  };

  auto KindOf(const Bundle& bundle) const {
    const connectivity::Link& link = bundle.link;
    return std::tuple(std::min(link.from, link.to), std::max(link.from, link.to),
                      criterion_.root && link.directed ? link.from : -1,
                      criterion_.max_delay ? link.delay : 0);
  }

  Heir Outermost(Heir heir) const {
    for (Heir next; (next = bundles_[heir.cause].heir).cause >= 0;) {
      heir = {next.cause, heir.factor * next.factor};
    }
    return heir;
  }

  // up = group.up (1 - product(member.down)), and each factor is a derivative of that.
  void TryToMerge(int index) {
    connectivity::Group& group = groups_[index];
    if (group.links.empty() || !group.nodes.empty()) return;
    std::vector<int> members;
    for (const int link : group.links) members.push_back(Outermost({link}).cause);
    std::ranges::sort(members);
    members.erase(std::ranges::unique(members).begin(), members.end());
    Bundle merged = bundles_[members[0]];
    const auto alike = [&](int member) {
      return KindOf(bundles_[member]) == KindOf(merged) && bundles_[member].groups == merged.groups;
    };
    if (!std::ranges::all_of(members, alike)) return;

    const int number = static_cast<int>(bundles_.size());
    Chance any{0, 1};
    for (const int member : members) {
      bundles_[member].heir = {number, group.chance.up * any.down};
      any = Either(any, bundles_[member].link.chance);
    }
    double later_down = 1;
    for (auto member = members.rbegin(); member != members.rend(); ++member) {
      bundles_[*member].heir.factor *= later_down;
      later_down *= bundles_[*member].link.chance.down;
    }
    merged.link.chance = Both(group.chance, any);
    std::erase(merged.groups, index);
    bundles_.push_back(std::move(merged));
    group_heirs_[index] = {number, any.up};
    group = {};
  }

  MergedTopology Result() {
    MergedTopology result{.topology = {.nodes = topology_.nodes}};
    Topology& merged = result.topology;
    for (connectivity::Group& group : groups_) group.links.clear();
    std::vector<int> link_of(bundles_.size());
    for (size_t i = 0; i < bundles_.size(); ++i) {
      if (bundles_[i].heir.cause >= 0) continue;
      link_of[i] = merged.num_links();
      for (const int group : bundles_[i].groups) groups_[group].links.push_back(link_of[i]);
      merged.links.push_back(bundles_[i].link);
    }
    const auto inherit = [&](Heir heir) {
      heir = Outermost(heir);
      result.heirs.push_back({link_of[heir.cause], heir.factor});
    };
    for (int link = 0; link < topology_.num_links(); ++link) inherit({link, 1});
    for (size_t i = 0; i < groups_.size(); ++i) {
      if (group_heirs_[i].factor > 0) {
        inherit(group_heirs_[i]);
      } else if (groups_[i].links.empty() && groups_[i].nodes.empty()) {
        result.heirs.emplace_back();
      } else {
        result.heirs.push_back({merged.num_causes(), 1});
        merged.groups.push_back(std::move(groups_[i]));
      }
    }
    return result;
  }

  const Topology& topology_;
  const connectivity::Criterion& criterion_;
  std::vector<connectivity::Group> groups_;  // Emptied as they go.
  std::vector<Bundle> bundles_;
  std::vector<Heir> group_heirs_;  // Bundles, for the groups that were merged.
};

class SplitFinder {
 public:
  explicit SplitFinder(const Topology& topology)
      : topology_(topology),
        intact_(topology.num_nodes()),
        parent_(topology.num_nodes(), -1),
        holders_(topology.num_links()) {
    const connectivity::Adjacency adjacency(topology);
    for (const connectivity::Group& group : topology.groups) {
      std::vector<int>& lost = lost_.emplace_back(group.links);
      for (const int node : group.nodes) {
        for (const connectivity::Adjacency::Arm& arm : adjacency[node]) lost.push_back(arm.link);
      }
      for (const int link : lost) ++holders_[link];
    }
    for (int link = 0; link < topology.num_links(); ++link) {
      intact_.Join(topology.links[link].from, topology.links[link].to);
      if (holders_[link] == 0) Join(link);
    }
  }

  // Requires that just the links are joined which no group from `first` to before `end` takes out.
  void Search(int first, int end, std::vector<int>& found) {
    if (end - first == 1) {
      if (Splits(first)) found.push_back(first);
      return;
    }
    const int middle = (first + end) / 2;
    const int edges[] = {first, middle, end};
    for (const int half : {0, 1}) {
      const auto each_link_of_other_half = [&](const auto& visit) {
        for (int group = edges[1 - half]; group < edges[2 - half]; ++group) {
          for (const int link : lost_[group]) visit(link);
        }
      };
      const size_t mark = trail_.size();
      each_link_of_other_half([&](int link) {
        if (--holders_[link] == 0) Join(link);
      });
      Search(edges[half], edges[half + 1], found);
      each_link_of_other_half([&](int link) { ++holders_[link]; });
      for (; trail_.size() > mark; trail_.pop_back()) {
        parent_[trail_.back().first] = trail_.back().second;
      }
    }
  }

 private:
  // Sets that are joined by size and never flattened, so that a join can be undone.
  int Root(int node) const {
    while (parent_[node] >= 0) node = parent_[node];
    return node;
  }
  void Join(int link) {
    int a = Root(topology_.links[link].from);
    int b = Root(topology_.links[link].to);
    if (a == b) return;
    if (parent_[a] > parent_[b]) std::swap(a, b);
    trail_.insert(trail_.end(), {{a, parent_[a]}, {b, parent_[b]}});
    parent_[a] += std::exchange(parent_[b], a);
  }

  // Each piece of a part that falls apart holds an end of a lost link.
  bool Splits(int group) {
    absl::flat_hash_map<int, int> piece_of_part;
    for (const int link : lost_[group]) {
      for (const int end : {topology_.links[link].from, topology_.links[link].to}) {
        if (std::ranges::binary_search(topology_.groups[group].nodes, end)) continue;
        const int piece = Root(end);
        if (piece_of_part.try_emplace(intact_.Find(end), piece).first->second != piece) return true;
      }
    }
    return false;
  }

  const Topology& topology_;
  DisjointSets intact_;
  std::vector<int> parent_;                 // Minus the set's size at a root.
  std::vector<std::pair<int, int>> trail_;  // Earlier entries of parent_.
  std::vector<std::vector<int>> lost_;      // By group: the links that it takes out.
  std::vector<int> holders_;                // By link: how often the groups in range list it.
};

}  // namespace

MergedTopology MergeParallelGroups(const Topology& topology,
                                   const connectivity::Criterion& criterion) {
  return GroupMerger(topology, criterion).Run();
}

std::vector<int> SplittingGroups(const Topology& topology) {
  std::vector<int> found;
  if (topology.num_groups() > 0) SplitFinder(topology).Search(0, topology.num_groups(), found);
  return found;
}

}  // namespace sureflow::internal
