#include "core/dc/outage.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/base/sorted.h"
#include "core/base/status.h"

namespace sureflow::internal {
namespace {

constexpr GridOutage::List GridOutage::* kOutageLists[] = {
    &GridOutage::branches, &GridOutage::units, &GridOutage::loads, &GridOutage::links};

class EventMaker {
 public:
  EventMaker(const Network& network, const DcGrid& grid) : network_(network), grid_(grid) {}

  OutageEvent Make(absl::InlinedVector<Named, 1> members) {
    SortWithoutRepeats(members);
    OutageEvent event{.members = std::move(members), .probability = 1};
    for (const Named member : event.members) {
      const std::optional<Chance> chance = Add(member, event.outage);
      if (!chance) event.probability.reset();
      if (event.probability) *event.probability *= chance->down;
    }
    for (const auto list : kOutageLists) SortWithoutRepeats(event.outage.*list);
    return event;
  }

 private:
  // Returns the member's own chance.
  std::optional<Chance> Add(Named member, GridOutage& outage) {
    const NetworkSpec& spec = network_.spec();
    if (member.kind == Named::kEdge) {
      AddEdge(EdgeId{member.index}, outage);
      return network_.edges()[member.index].chance.up == 0 ? Chance::Working(0)
                                                           : spec.edges[member.index].chance;
    }
    if (member.kind == Named::kNode) {
      AddNode(NodeId{member.index}, outage);
      return spec.nodes[member.index].chance;
    }
    const Group& group = network_.group(GroupId{member.index});
    for (const EdgeId edge : group.edges) AddEdge(edge, outage);
    for (const NodeId node : group.nodes) AddNode(node, outage);
    return spec.groups[member.index].chance;
  }

  void AddEdge(EdgeId edge, GridOutage& outage) const {
    const auto [part, index] = grid_.place(edge);
    if (part == DcGrid::Part::kBranch) outage.branches.push_back(index);
    if (part == DcGrid::Part::kUnit) outage.units.push_back(index);
    if (part == DcGrid::Part::kLoad) outage.loads.push_back(index);
    if (part == DcGrid::Part::kLink) outage.links.push_back(index);
  }

  void AddNode(NodeId node, GridOutage& outage) {
    if (edges_at_.empty()) {
      edges_at_.resize(network_.num_nodes());
      for (int e = 0; e < network_.num_edges(); ++e) {
        edges_at_[Index(network_.edges()[e].from)].push_back(EdgeId{e});
        edges_at_[Index(network_.edges()[e].to)].push_back(EdgeId{e});
      }
    }
    for (const EdgeId edge : edges_at_[Index(node)]) AddEdge(edge, outage);
  }

  const Network& network_;
  const DcGrid& grid_;
  std::vector<std::vector<EdgeId>> edges_at_;
};

std::vector<Named> UsualOutages(const Network& network, const DcGrid& grid, bool failing_nodes) {
  std::vector<Named> chosen;
  const auto is_star = [&](NodeId node) { return network.node(node).kind == NodeKind::kStar; };
  for (int e = 0; e < network.num_edges(); ++e) {
    const Edge& edge = network.edges()[e];
    const DcGrid::Part part = grid.place(EdgeId{e}).part;
    if (part == DcGrid::Part::kAbsent || part == DcGrid::Part::kLoad) continue;
    if (edge.chance.down == 0 &&
        (edge.kind == EdgeKind::kSwitch || is_star(edge.from) || is_star(edge.to))) {
      continue;
    }
    chosen.push_back({Named::kEdge, e});
  }
  for (const DcGrid::Bus& bus : grid.buses) {
    if (is_star(bus.node) || (failing_nodes && network.node(bus.node).chance.down > 0))
      chosen.push_back({Named::kNode, Index(bus.node)});
  }
  for (int g = 0; g < network.num_groups(); ++g) {
    if (network.groups()[g].chance.up > 0) chosen.push_back({Named::kGroup, g});
  }
  return chosen;
}

absl::StatusOr<absl::InlinedVector<Named, 1>> MembersOf(const ListedContingency& listed,
                                                        Names& names) {
  absl::InlinedVector<Named, 1> members;
  const std::string what = "contingency " + Quoted(listed.name);
  for (const auto& [ids, kind] :
       {std::pair(&listed.edges, Named::kEdge), {&listed.nodes, Named::kNode}}) {
    for (const std::string& id : *ids) {
      SUREFLOW_ASSIGN_OR_RETURN(members.emplace_back(), names.One(id, kind, what));
    }
  }
  return members;
}

}  // namespace

GridOutage Together(const GridOutage& a, const GridOutage& b) {
  GridOutage both;
  for (const auto list : kOutageLists) {
    std::set_union((a.*list).begin(), (a.*list).end(), (b.*list).begin(), (b.*list).end(),
                   std::back_inserter(both.*list));
  }
  return both;
}

absl::StatusOr<std::vector<OutageEvent>> ChooseOutages(const Network& network, const DcGrid& grid,
                                                       const OutageChoice& choice,
                                                       std::vector<std::string>& warnings) {
  if (!choice.names.empty() && !choice.list.empty()) {
    return BadInput("`edges` and `list` both choose the outages; keep one");
  }
  Names names(network);
  EventMaker maker(network, grid);
  std::vector<OutageEvent> events;
  for (const ListedContingency& listed : choice.list) {
    SUREFLOW_ASSIGN_OR_RETURN(auto members, MembersOf(listed, names));
    events.push_back(maker.Make(std::move(members)));
    events.back().listed_name = &listed.name;
  }
  std::vector<Named> chosen;
  for (const std::string& name : choice.names) {
    SUREFLOW_ASSIGN_OR_RETURN(
        chosen.emplace_back(),
        names.One(name, Named::kEdge | Named::kNode | Named::kGroup, "`edges`"));
  }
  SortWithoutRepeats(chosen);
  if (chosen.empty() && events.empty()) chosen = UsualOutages(network, grid, choice.failing_nodes);
  events.reserve(events.size() + chosen.size());
  for (const Named member : chosen) events.push_back(maker.Make({member}));
  if (choice.branches_only) {
    const size_t dropped =
        std::erase_if(events, [](const OutageEvent& event) { return !event.outage.units.empty(); });
    if (dropped > 0 && !(choice.names.empty() && choice.list.empty())) {
      warnings.push_back(absl::StrFormat(
          "`branches_only` leaves out %d of the chosen outages, which hold a generator", dropped));
    }
  }
  warnings.insert(warnings.end(), names.warnings().begin(), names.warnings().end());
  return events;
}

std::string NameOf(const Network& network, const OutageEvent& event) {
  if (event.listed_name != nullptr) return *event.listed_name;
  return Names(network).IdOf(event.members[0]);
}

}  // namespace sureflow::internal
