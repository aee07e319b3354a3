#include "core/flow/flow_graph.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace sureflow {

FlowGraph::FlowGraph(int num_nodes, std::vector<Link> links)
    : links_(std::move(links)), first_step_(num_nodes + 1, 0) {
  for (const Link& link : links_) {
    if (link.tail == link.head) continue;
    ++first_step_[link.tail];
    ++first_step_[link.head];
  }
  std::partial_sum(first_step_.begin(), first_step_.end(), first_step_.begin());
  steps_.resize(first_step_.back());
  for (int arc = 2 * num_links() - 1; arc >= 0; --arc) {
    if (From(arc) != To(arc)) steps_[--first_step_[From(arc)]] = {arc, To(arc)};
  }
}

FlowGraph::FlowGraph(int num_nodes, std::vector<Link> links, std::vector<LinkGroup> groups)
    : FlowGraph(num_nodes, std::move(links)) {
  groups_ = std::move(groups);
  if (groups_.empty()) return;
  first_membership_.assign(num_links() + 1, 0);
  for (const LinkGroup& group : groups_) {
    for (const int link : group.links) ++first_membership_[link];
  }
  std::partial_sum(first_membership_.begin(), first_membership_.end(), first_membership_.begin());
  memberships_.resize(first_membership_.back());
  for (int group = num_groups() - 1; group >= 0; --group) {
    for (const int link : groups_[group].links) memberships_[--first_membership_[link]] = group;
  }
}

double FlowGraph::WeightOf(const LinkFlow& flow) const {
  double weight = 0;
  for (int i = 0; i < num_links(); ++i) {
    if (flow[i] != 0) weight += links_[i].weight;
  }
  const auto used = [&](int link) { return flow[link] != 0; };
  for (const LinkGroup& group : groups_) {
    if (std::ranges::any_of(group.links, used)) weight += group.weight;
  }
  return weight;
}

}  // namespace sureflow
