#include "core/flow/fold_groups.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <optional>
#include <utility>

namespace sureflow::internal {
namespace {

// The node at which a gate can stand for `members`.
std::optional<int> GatePost(const std::vector<Link>& links, const std::vector<int>& members) {
  const Link& first = links[members[0]];
  bool parallel = true;
  bool leave = true;
  bool enter = true;
  for (const int member : members) {
    const Link& link = links[member];
    parallel &= std::minmax(link.tail, link.head) == std::minmax(first.tail, first.head);
    leave &= !link.undirected && link.tail == first.tail;
    enter &= !link.undirected && link.head == first.head;
  }
  if (parallel || leave) return first.tail;
  return enter ? std::optional(first.head) : std::nullopt;
}

// Moves the members' ends from `post` to the new node `behind`, and joins the two by a gate.
void AddGate(const LinkGroup& group, int post, int behind, Amount demand, std::vector<Link>& links,
             LinkFlow& flow) {
  bool outward = false;
  bool inward = false;
  Amount capacity = 0;
  Amount amount = 0;  // Away from `post`.
  for (const int member : group.links) {
    Link& link = links[member];
    const bool leaves = link.tail == post;
    outward |= leaves || link.undirected;
    inward |= !leaves || link.undirected;
    capacity = std::min(demand, capacity + link.capacity);
    amount += leaves ? flow[member] : -flow[member];
    (leaves ? link.tail : link.head) = behind;
  }
  links.push_back({outward ? post : behind, outward ? behind : post,
                   std::max(capacity, std::abs(amount)), outward && inward, group.chance,
                   group.weight});
  flow.push_back(outward ? amount : -amount);
}

}  // namespace

FoldedProblem FoldGroups(const FlowProblem& problem) {
  std::vector<Link> links = problem.graph.links();
  std::vector<LinkGroup> groups = problem.graph.groups();
  std::vector<int> order;
  for (int group = 0; group < groups.size(); ++group) {
    std::erase_if(groups[group].links, [&](int link) {
      return links[link].capacity == 0 || links[link].tail == links[link].head;
    });
    if (groups[group].chance.down > 0 && !groups[group].links.empty()) order.push_back(group);
  }
  std::ranges::stable_sort(order, std::greater(), [&](int i) { return groups[i].links.size(); });

  FoldedProblem folded{.problem = {{}, problem.source, problem.sink, problem.demand, problem.flow},
                       .link_of_group = std::vector<int>(groups.size(), FoldedProblem::kNoGate)};
  int nodes = problem.graph.num_nodes();
  for (const int group : order) {
    if (const std::optional<int> post = GatePost(links, groups[group].links)) {
      folded.link_of_group[group] = static_cast<int>(links.size());
      AddGate(groups[group], *post, nodes++, problem.demand, links, folded.problem.flow);
    } else {
      folded.group_origin.push_back(group);
    }
  }
  std::ranges::sort(folded.group_origin);
  std::vector<LinkGroup> left;
  for (const int group : folded.group_origin) left.push_back(std::move(groups[group]));
  folded.problem.graph = FlowGraph(nodes, std::move(links), std::move(left));
  return folded;
}

}  // namespace sureflow::internal
