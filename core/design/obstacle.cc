#include "core/design/obstacle.h"

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/connectivity/assess.h"

namespace sureflow::design {
namespace {

constexpr size_t kMostNames = 6;

template <typename Name>
std::string List(const std::vector<int>& items, const Name& name) {
  std::vector<std::string> names;
  for (size_t i = 0; i < std::min(items.size(), kMostNames); ++i) names.push_back(name(items[i]));
  std::string list = absl::StrJoin(names, ", ");
  if (items.size() > kMostNames) list += absl::StrFormat(" and %d more", items.size() - kMostNames);
  return list;
}

std::string NodeName(const Obstacles& at, int node) {
  return Quoted(at.network.name(at.equipment.node_ids[node]));
}

// Links are numbered as in Site::With(Everything()).
std::string LinkName(const Obstacles& at, int link) {
  const int existing = at.equipment.topology.num_links();
  if (link < existing) return Quoted(at.network.name(at.equipment.edge_ids[link]));
  const Link& candidate = at.survey.site.candidates[link - existing];
  return "the candidate " + NodeName(at, candidate.from) + " to " + NodeName(at, candidate.to);
}

std::string Remedy(const DesignOptions& options) {
  if (!options.candidates.empty() || options.allow_parallel) return "list more candidates there";
  return "list candidates there, or set `allow_parallel`";
}

}  // namespace

absl::Status Obstacles::CheckBorders(const Requirement& requirement) const {
  std::vector<Border> thin = requirement.ThinBorders(survey.site.Everything());
  if (thin.empty()) return absl::OkStatus();
  const Border& border =
      *std::ranges::min_element(thin, {}, [](const Border& b) { return b.nodes.size(); });
  std::vector<int> links = border.existing;
  for (const int i : border.candidates) links.push_back(equipment.topology.num_links() + i);
  std::string cause = "no edge to the rest";
  if (border.struck >= 0) {
    cause = "no way to the rest once group " +
            Quoted(network.name(equipment.group_ids[border.struck])) + " has struck";
  } else if (border.shunned >= 0) {
    cause = "no way to the rest but through node " + NodeName(*this, border.shunned);
  } else if (!links.empty()) {
    cause = "too few edges to the rest, only " + List(links, std::bind_front(LinkName, *this));
  }
  return BadInput("the goal cannot be met: with every candidate built, %s %s %s %s; %s",
                  border.nodes.size() == 1 ? "node" : "nodes",
                  List(border.nodes, std::bind_front(NodeName, *this)),
                  border.nodes.size() == 1 ? "has" : "have", cause, Remedy(options));
}

absl::Status Obstacles::TargetOutOfReach(const std::vector<int>& terminals,
                                         const Budget& budget) const {
  const Topology built = survey.site.With(survey.site.Everything());
  const connectivity::Assessment best = Assess(
      built, {.terminals = terminals},
      {.approach = connectivity::Approach::kExact, .relative_error = 1e-3, .importance = true},
      budget);
  const auto harm = [&](int link) {
    return built.links[link].chance.down * best.importance[link].lower;
  };
  std::vector<int> links;
  for (int link = 0; link < built.num_links(); ++link) {
    if (harm(link) > 0.01 * best.unreliability.lower / built.num_links()) links.push_back(link);
  }
  std::ranges::stable_sort(links, std::greater(), harm);
  links.resize(std::min(links.size(), kMostNames / 2));
  std::vector<int> nodes;
  for (int node = 0; node < built.num_nodes(); ++node) {
    if (built.nodes[node].down > 0) nodes.push_back(node);
  }
  std::ranges::stable_sort(nodes, std::greater(), [&](int node) { return built.nodes[node].down; });
  nodes.resize(std::min(nodes.size(), kMostNames / 2));

  const auto group_harm = [&](int group) {
    return built.groups[group].chance.down * best.importance[built.num_links() + group].lower;
  };
  std::vector<int> groups;
  for (int group = 0; group < built.num_groups(); ++group) {
    if (group_harm(group) > 0.01 * best.unreliability.lower) groups.push_back(group);
  }
  std::ranges::stable_sort(groups, std::greater(), group_harm);
  groups.resize(std::min(groups.size(), kMostNames / 2));

  std::string causes;
  if (!groups.empty()) {
    causes += "; the groups that add most to it are " + List(groups, [&](int group) {
                return Quoted(network.name(equipment.group_ids[group]));
              });
  }
  if (!links.empty()) {
    causes +=
        "; the edges that add most to it are " + List(links, std::bind_front(LinkName, *this));
  }
  if (!nodes.empty()) {
    causes += "; the nodes that fail most are " + List(nodes, std::bind_front(NodeName, *this));
  }
  return BadInput(
      "the target %s cannot be met: with every candidate built, the unreliability is still at "
      "least "
      "%.6g%s; lower the target, or %s",
      Decimal(options.target.up), std::max(best.unreliability.lower, options.target.down), causes,
      Remedy(options));
}

}  // namespace sureflow::design
