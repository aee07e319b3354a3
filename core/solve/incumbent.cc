#include "core/solve/incumbent.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/solve/search.h"

namespace sureflow {

Incumbent::Incumbent(const FlowGraph& graph, LinkFlow flow)
    : graph_(graph), flow_(std::move(flow)), weight_(graph.WeightOf(flow_)) {
  for (const Link& link : graph.links()) {
    if (link.weight > 0 && (step_ == 0 || link.weight < step_)) step_ = link.weight;
  }
  const auto is_multiple = [&](const Link& link) {
    return std::abs(std::remainder(link.weight, step_)) <= 1e-13 * link.weight;
  };
  if (step_ > 0 && !std::ranges::all_of(graph.links(), is_multiple)) step_ = 0;
}

double Incumbent::cutoff() const {
  const double best = weight();
  return std::min(best * (1 - kOptimalityTolerance), best * (1 + 1e-7) - step_);
}

LinkFlow Incumbent::flow() const {
  const std::scoped_lock lock(mutex_);
  return flow_;
}

bool Incumbent::Offer(const LinkFlow& flow) {
  const double offered = graph_.WeightOf(flow);
  const std::scoped_lock lock(mutex_);
  if (offered >= weight() * (1 - 1e-13)) return false;
  flow_ = flow;
  weight_ = offered;
  return true;
}

}  // namespace sureflow
