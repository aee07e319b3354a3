#include "core/solve/exact/clusters.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sureflow::internal {
namespace {

// How much chance disturbs the order. Higher: more varied sets from call to call, and poorer ones.
constexpr double kOrderNoise = 0.22;
// A set with a longer border is visited only when it has grown by this share.
constexpr size_t kShortBorder = 31;
constexpr double kGrowthPerVisit = 0.1;

double KeyOf(const ArcModel& model, const Point& point, Clusters::Order order, int arc) {
  if (order == Clusters::Order::kPrice) {
    const Link& link = model.arc(arc);
    const double rise = point.potentials[link.head] - point.potentials[link.tail];
    return std::isnan(rise) ? 0 : std::abs(rise);  // Prices may overflow, and keys must sort.
  }
  const int twin = model.twin[arc];
  const double open = std::min(1.0, point.y[arc] + (twin < 0 ? 0 : point.y[twin]));
  return (order == Clusters::Order::kSpare ? point.fill[arc] : 0) - open;
}

}  // namespace

Clusters::Clusters(const ArcModel& model)
    : model_(model),
      hub_(LargestTerminal(model)),
      clusters_(model.num_nodes()),
      cluster_of_(model.num_nodes()),
      visited_size_(model.num_nodes()) {}

// Leaves steps within the set on its border.
int Clusters::Join(int a, int b) {
  if (clusters_[a].nodes.size() < clusters_[b].nodes.size()) std::swap(a, b);
  Cluster& large = clusters_[a];
  const Cluster& small = clusters_[b];
  for (const int node : small.nodes) cluster_of_[node] = a;
  large.nodes.insert(large.nodes.end(), small.nodes.begin(), small.nodes.end());
  large.border.insert(large.border.end(), small.border.begin(), small.border.end());
  large.balance += small.balance;
  work_ += 30 + std::ssize(small.nodes) + std::ssize(small.border);
  return a;
}

void Clusters::ForEach(const Point& point, Order order, Random& random,
                       absl::FunctionRef<bool(const Cluster&)> visit) {
  for (int node = 0; node < model_.num_nodes(); ++node) {
    clusters_[node].nodes.assign(1, node);
    clusters_[node].border.clear();
    clusters_[node].balance = model_.balance[node];
    cluster_of_[node] = node;
    visited_size_[node] = 1;
  }
  order_.clear();
  for (int arc = 0; arc < model_.first_toll; ++arc) {
    if (point.y[arc] == 0) continue;
    const Link& link = model_.arc(arc);
    clusters_[link.tail].border.push_back({2 * arc, link.head});
    clusters_[link.head].border.push_back({2 * arc + 1, link.tail});
    if (link.tail == hub_ || link.head == hub_) continue;
    order_.emplace_back(KeyOf(model_, point, order, arc) * (1 + kOrderNoise * random.Uniform()),
                        arc);
  }
  std::ranges::sort(order_);
  work_ += 5 * int64_t{model_.num_nodes()} + model_.num_arcs() + 40 * std::ssize(order_);
  for (const auto& [key, arc] : order_) {
    const int tail = cluster_of_[model_.arc(arc).tail];
    const int head = cluster_of_[model_.arc(arc).head];
    if (tail == head) continue;
    const int joined = Join(tail, head);
    Cluster& cluster = clusters_[joined];
    const auto due =
        static_cast<size_t>(static_cast<double>(visited_size_[joined]) * (1 + kGrowthPerVisit));
    if (cluster.border.size() > kShortBorder && cluster.nodes.size() <= due) continue;
    visited_size_[joined] = cluster.nodes.size();
    work_ += 2 * std::ssize(cluster.border);
    std::erase_if(cluster.border,
                  [&](FlowGraph::Step step) { return cluster_of_[step.to] == joined; });
    if (!visit(cluster)) return;
  }
}

}  // namespace sureflow::internal
