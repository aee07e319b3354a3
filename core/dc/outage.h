// What an outage takes out of a DcGrid, and the outages that a question studies.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/status/statusor.h"
#include "core/dc/grid.h"
#include "core/network/contingency_list.h"
#include "core/network/names.h"

namespace sureflow::internal {

// Each list is sorted and has no repeats. A bus that is lost stands as all that is on it.
struct GridOutage {
  using List = absl::InlinedVector<int, 4>;
  List branches;
  List units;
  List loads;
  List links;

  bool OnlyBranches() const { return units.empty() && loads.empty() && links.empty(); }
};

GridOutage Together(const GridOutage& a, const GridOutage& b);

// One event: an edge, a node, a group, or a contingency from a list.
struct OutageEvent {
  absl::InlinedVector<Named, 1> members;
  GridOutage outage;
  const std::string* listed_name = nullptr;
  std::optional<double> probability;  // That all members are down.
};

struct OutageChoice {
  // At most one of these is given. With neither, the events are every branch but a switch, every
  // generator, DC link and group, and each device with a star node as that node.
  std::span<const std::string> names;
  std::span<const ListedContingency> list;
  bool branches_only = false;  // Leaves out the events that hold a generator.
  bool failing_nodes = false;  // The usual events include every node that can fail.
};

// In the list's order, or else edges, nodes and groups, each in the network's. Adds to `warnings`.
absl::StatusOr<std::vector<OutageEvent>> ChooseOutages(const Network& network, const DcGrid& grid,
                                                       const OutageChoice& choice,
                                                       std::vector<std::string>& warnings);

// Appends the event's members to the `edges`, `nodes` and `groups` of an answer's row.
template <typename Row>
void AddMembers(const OutageEvent& event, Row& row) {
  for (const Named member : event.members) {
    if (member.kind == Named::kEdge) row.edges.push_back(EdgeId{member.index});
    if (member.kind == Named::kNode) row.nodes.push_back(NodeId{member.index});
    if (member.kind == Named::kGroup) row.groups.push_back(GroupId{member.index});
  }
}

// Its name in the list, or else its id.
std::string NameOf(const Network& network, const OutageEvent& event);

}  // namespace sureflow::internal
