#include "core/solve/heuristic/merit_order.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/flow/residual.h"

namespace sureflow::internal {
namespace {

// In median weights. Lower: more links are chosen with care, and the paths are longer.
constexpr double kHeavyLink = 16;
// After the first, a batch has this share of the capacity that is still missing. Lower: a lighter
// flow, from more batches.
constexpr double kBatchOverMissing = 1.5;

}  // namespace

double MedianWeight(const FlowGraph& graph) {
  std::vector<double> weights;
  for (const Link& link : graph.links()) weights.push_back(link.weight);
  std::erase(weights, 0);
  if (weights.empty()) return 1;
  const auto median = weights.begin() + weights.size() / 2;
  std::ranges::nth_element(weights, median);
  return *median;
}

std::optional<double> HeavyWeight(const FlowGraph& graph, const LinkFlow& flow) {
  const double threshold = kHeavyLink * MedianWeight(graph);
  double used = 0;
  for (int link = 0; link < graph.num_links(); ++link) {
    if (flow[link] != 0 && graph.link(link).weight > threshold) used += graph.link(link).weight;
  }
  return 2 * used > graph.WeightOf(flow) ? std::optional(threshold) : std::nullopt;
}

std::optional<LinkFlow> FlowInMeritOrder(const FlowGraph& graph, const LinkFlow& flow,
                                         const Budget& budget) {
  const std::optional<double> threshold = HeavyWeight(graph, flow);
  if (!threshold) return std::nullopt;
  std::vector<int> heavy;
  for (int link = 0; link < graph.num_links(); ++link) {
    if (graph.link(link).weight > *threshold) heavy.push_back(link);
  }
  std::ranges::sort(heavy, {}, [&](int link) {
    const Link& data = graph.link(link);
    return std::pair(-static_cast<double>(data.capacity) / data.weight, link);
  });

  std::vector<Amount> balances(graph.num_nodes());
  std::vector<Link> links = graph.links();
  for (int link = 0; link < graph.num_links(); ++link) {
    balances[links[link].tail] += flow[link];
    balances[links[link].head] -= flow[link];
  }
  const int source = graph.num_nodes();
  const int sink = source + 1;
  Amount missing = 0;
  for (int node = 0; node < graph.num_nodes(); ++node) {
    if (balances[node] < 0) links.push_back({node, sink, -balances[node]});
    if (balances[node] > 0) links.push_back({source, node, balances[node]});
    missing += std::max<Amount>(balances[node], 0);
  }
  const FlowGraph whole(sink + 1, std::move(links));
  Residual residual(whole);
  for (const int link : heavy) residual.SetLink(link, 0);
  for (size_t next = 0, least = 1; missing > 0; least *= 2) {
    double wanted = static_cast<double>(missing) * (next == 0 ? 1 : kBatchOverMissing);
    for (const size_t end = next + least; next < heavy.size() && (wanted > 0 || next < end);
         ++next) {
      residual.SetLink(heavy[next], graph.link(heavy[next]).capacity);
      wanted -= static_cast<double>(graph.link(heavy[next]).capacity);
    }
    const std::optional<Amount> sent = residual.Push(source, sink, missing, budget);
    if (!sent) return std::nullopt;
    missing -= *sent;
  }
  LinkFlow found = residual.Flow();
  found.resize(graph.num_links());
  return found;
}

}  // namespace sureflow::internal
