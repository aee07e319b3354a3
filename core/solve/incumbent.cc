#include "core/solve/incumbent.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/solve/search.h"

namespace sureflow {

Incumbent::Incumbent(const FlowGraph& graph, LinkFlow flow)
    : graph_(graph), flow_(std::move(flow)), weight_(graph.WeightOf(flow_)) {
  std::vector<double> weights;
  for (const Link& link : graph.links()) weights.push_back(link.weight);
  for (const LinkGroup& group : graph.groups()) weights.push_back(group.weight);
  std::erase(weights, 0);
  if (weights.empty()) return;
  step_ = std::ranges::min(weights);
  const auto is_multiple = [&](double weight) {
    return std::abs(std::remainder(weight, step_)) <= 1e-13 * weight;
  };
  if (!std::ranges::all_of(weights, is_multiple)) step_ = 0;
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
