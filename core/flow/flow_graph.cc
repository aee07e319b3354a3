#include "core/flow/flow_graph.h"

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

double FlowGraph::WeightOf(const LinkFlow& flow) const {
  double weight = 0;
  for (int i = 0; i < num_links(); ++i) {
    if (flow[i] != 0) weight += links_[i].weight;
  }
  return weight;
}

}  // namespace sureflow
