#include "core/network/no_limit.h"

#include <algorithm>
#include <cmath>

namespace sureflow::internal {
namespace {

// Whether a source reaches a sink through elements with at least this capacity.
bool HasWidePath(const Network& network, double least) {
  const NetworkSpec& spec = network.spec();
  std::vector<std::vector<NodeId>> next(network.num_nodes());
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    if (spec.edges[i].capacity.value_or(HUGE_VAL) < least || edge.chance.up == 0) continue;
    next[Index(edge.from)].push_back(edge.to);
    if (!edge.directed) next[Index(edge.to)].push_back(edge.from);
  }
  std::vector<bool> reached(network.num_nodes());
  for (std::vector<NodeId> open = network.sources(); !open.empty();) {
    const int node = Index(open.back());
    open.pop_back();
    if (reached[node] || spec.nodes[node].capacity.value_or(HUGE_VAL) < least) continue;
    reached[node] = true;
    open.insert(open.end(), next[node].begin(), next[node].end());
  }
  return std::ranges::any_of(network.sinks(), [&](NodeId sink) { return reached[Index(sink)]; });
}

}  // namespace

std::optional<double> LeastThatLimitsNothing(const Network& network, std::vector<double> values) {
  constexpr double kLeastPlaceholder = 1e9;
  constexpr double kDwarfs = 1000;
  const std::optional<double> demand = network.spec().demand;
  std::ranges::sort(values);
  double below = 0;
  for (const double value : values) {
    if (below > 0 && value >= kLeastPlaceholder && value > kDwarfs * below &&
        (demand ? *demand < value : !HasWidePath(network, value))) {
      return value;
    }
    below += value;
  }
  return std::nullopt;
}

}  // namespace sureflow::internal
