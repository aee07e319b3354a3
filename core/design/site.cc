#include "core/design/site.h"

#include <algorithm>
#include <utility>

#include "core/connectivity/blocks.h"
#include "core/connectivity/groups.h"

namespace sureflow::design {

Topology Site::With(const Choice& choice) const {
  Topology built = existing;
  for (const int candidate : choice) built.links.push_back(candidates[candidate]);
  return built;
}

double Site::CostOf(const Choice& choice) const {
  double cost = 0;
  for (const int candidate : choice) cost += costs[candidate];
  return cost;
}

std::vector<char> Site::Flags(const Choice& choice) const {
  std::vector<char> chosen(candidates.size());
  for (const int candidate : choice) chosen[candidate] = true;
  return chosen;
}

Choice Site::Others(const Choice& choice) const {
  const std::vector<char> chosen = Flags(choice);
  Choice others;
  for (int candidate = 0; candidate < num_candidates(); ++candidate) {
    if (!chosen[candidate]) others.push_back(candidate);
  }
  return others;
}

void TraceBorders(const Site& site, std::vector<Border>& borders) {
  if (borders.empty()) return;
  std::vector<Border*> inside(site.num_nodes());
  for (Border& border : borders) {
    for (const int node : border.nodes) inside[node] = &border;
  }
  const auto trace = [&](const std::vector<Link>& links, std::vector<int> Border::* list) {
    for (int i = 0; i < links.size(); ++i) {
      Border* from = inside[links[i].from];
      Border* to = inside[links[i].to];
      if (from == to) continue;
      if (from != nullptr && from->shunned != links[i].to) (from->*list).push_back(i);
      if (to != nullptr && to->shunned != links[i].from) (to->*list).push_back(i);
    }
  };
  trace(site.existing.links, &Border::existing);
  trace(site.candidates, &Border::candidates);
}

std::vector<Border> NodeBorders(const Site& site) {
  std::vector<Border> borders;
  for (int node = 0; node < site.num_nodes(); ++node) borders.push_back({.nodes = {node}});
  TraceBorders(site, borders);
  return borders;
}

std::vector<Border> PartBorders(const Site& site, const Topology& built) {
  std::vector<Border> borders;
  for (std::vector<int>& part : Parts(built)) borders.push_back({.nodes = std::move(part)});
  if (borders.size() < 2) return {};
  TraceBorders(site, borders);
  return borders;
}

std::vector<Border> BridgeBorders(const Site& site, const Topology& built) {
  const std::vector<int> bridges = FindBlocks(built).bridges;
  if (bridges.empty()) return {};
  std::vector<int> bridges_at(built.num_nodes());
  Topology rest{.nodes = built.nodes};
  auto bridge = bridges.begin();
  for (int i = 0; i < built.num_links(); ++i) {
    if (bridge == bridges.end() || *bridge != i) {
      rest.links.push_back(built.links[i]);
      continue;
    }
    ++bridge;
    ++bridges_at[built.links[i].from];
    ++bridges_at[built.links[i].to];
  }
  std::vector<Border> borders;
  for (std::vector<int>& part : Parts(rest)) {
    int count = 0;
    for (const int node : part) count += bridges_at[node];
    if (count == 1) borders.push_back({.nodes = std::move(part)});
  }
  TraceBorders(site, borders);
  return borders;
}

std::vector<Border> CutNodeBorders(const Site& site, const Topology& built) {
  constexpr int kSeveral = -2;
  const connectivity::Blocks blocks = FindBlocks(built);
  if (blocks.cut_nodes.empty()) return {};
  enum Mark : char { kFresh, kListed, kCutNode };
  std::vector<Mark> marks(built.num_nodes());
  for (const int node : blocks.cut_nodes) marks[node] = kCutNode;
  std::vector<Border> borders(blocks.count);
  for (int i = 0; i < built.num_links(); ++i) {
    Border& border = borders[blocks.block_of[i]];
    for (const int node : {built.links[i].from, built.links[i].to}) {
      if (marks[node] == kCutNode) {
        border.shunned = border.shunned == -1 || border.shunned == node ? node : kSeveral;
      } else if (std::exchange(marks[node], kListed) == kFresh) {
        border.nodes.push_back(node);
      }
    }
  }
  std::erase_if(borders, [](const Border& border) { return border.shunned < 0; });
  TraceBorders(site, borders);
  return borders;
}

}  // namespace sureflow::design

namespace sureflow::internal {

std::vector<design::Border> GroupBorders(const design::Site& site, const design::Topology& built) {
  // Each group takes a pass over the site. Higher: fewer calls, and each longer without a poll.
  constexpr size_t kMostWork = 2'000'000;
  std::vector<int> groups = SplittingGroups(built);
  if (groups.empty() || Parts(built).size() > 1) return {};
  groups.resize(
      std::min(groups.size(), 1 + kMostWork / (built.links.size() + site.candidates.size())));
  std::vector<design::Border> all;
  for (const int index : groups) {
    const connectivity::Group& group = built.groups[index];
    const auto is_out = [&](int node) { return std::ranges::binary_search(group.nodes, node); };
    const auto loses_an_end = [&](const design::Link& link) {
      return is_out(link.from) || is_out(link.to);
    };
    design::Topology rest{.nodes = built.nodes};
    for (int i = 0; i < built.num_links(); ++i) {
      if (!std::ranges::binary_search(group.links, i) && !loses_an_end(built.links[i])) {
        rest.links.push_back(built.links[i]);
      }
    }
    std::vector<std::vector<int>> parts = Parts(rest);
    std::erase_if(parts, [&](const std::vector<int>& part) { return is_out(part[0]); });
    std::vector<design::Border> borders;
    for (size_t i = 1; i < parts.size(); ++i) {
      borders.push_back({.nodes = std::move(parts[i]), .struck = index});
    }
    TraceBorders(site, borders);
    for (design::Border& border : borders) {
      border.existing.clear();  // They are all out, or it would be no part.
      std::erase_if(border.candidates, [&](int i) { return loses_an_end(site.candidates[i]); });
      all.push_back(std::move(border));
    }
  }
  return all;
}

}  // namespace sureflow::internal
