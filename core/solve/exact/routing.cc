#include "core/solve/exact/routing.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>
#include <utility>

#include "core/flow/residual.h"

namespace sureflow {

std::optional<Routing> RouteBalances(const ArcModel& model, const Point& point, bool whole,
                                     const Budget& budget) {
  const Amount scale =
      whole ? 1 : std::max<Amount>(1, (Amount{1} << 40) / (1 + model.total_supply));
  const int source = model.num_nodes();
  const int sink = source + 1;
  std::vector<Link> links;
  std::vector<int> arcs;
  for (int arc = 0; arc < model.num_arcs(); ++arc) {
    if (point.y[arc] == 0 || model.arc(arc).capacity == 0) continue;
    Amount& capacity = links.emplace_back(model.arc(arc)).capacity;
    if (!whole)
      capacity = std::llround(static_cast<double>(capacity * scale) * (point.y[arc] + 1e-6));
    arcs.push_back(arc);
  }
  for (int node = 0; node < model.num_nodes(); ++node) {
    const Amount balance = model.balance[node] * scale;
    if (balance > 0) links.push_back({source, node, balance});
    if (balance < 0) links.push_back({node, sink, -balance});
  }
  Routing routing{.work = 2 * model.num_arcs() + 150 * std::ssize(links)};
  const FlowGraph graph(sink + 1, std::move(links));
  Residual residual(graph);
  const std::optional<Amount> sent =
      residual.Push(source, sink, model.total_supply * scale, budget);
  if (!sent) return std::nullopt;
  routing.missing = model.total_supply * scale - *sent;
  routing.flow.resize(model.num_arcs());
  for (size_t i = 0; i < arcs.size(); ++i)
    routing.flow[arcs[i]] = residual.flow(static_cast<int>(i));
  if (routing.missing == 0) return routing;
  for (const bool outward : {false, true}) {
    const std::vector<bool> inside =
        outward ? residual.ReachableFrom(source) : residual.Reaching(sink);
    Shore& shore = routing.shores.emplace_back(Shore{.outward = outward});
    for (int node = 0; node < model.num_nodes(); ++node) {
      if (inside[node]) shore.nodes.push_back(node);
    }
  }
  return routing;
}

// sum(min(capacity, needed) y) >= needed, divided by `needed`. Free arcs have y = 1.
Cut CapacityCut(const ArcModel& model, Shore shore, Amount needed) {
  assert(needed > 0);
  std::vector<bool> inside(model.num_nodes());
  for (const int node : shore.nodes) inside[node] = true;
  Cut cut;
  Amount unmet = needed;
  for (const int node : shore.nodes) {
    for (const auto [step, to] : model.graph.steps(node)) {
      if (inside[to] || IsBackward(step) == shore.outward) continue;
      const Link& arc = model.arc(LinkOf(step));
      const double share =
          static_cast<double>(std::min(arc.capacity, needed)) / static_cast<double>(needed);
      if (arc.weight == 0) {
        unmet = std::max<Amount>(0, unmet - arc.capacity);
      } else {
        cut.terms.push_back({LinkOf(step), share, 0});
      }
    }
  }
  cut.rhs = static_cast<double>(unmet) / static_cast<double>(needed);
  cut.shore = std::move(shore);
  return cut;
}

std::vector<Cut> LevelCuts(const ArcModel& model, std::span<const double> potentials) {
  // Higher: the first relaxation starts nearer the linear bound, and is larger.
  constexpr size_t kMostLevels = 24;
  constexpr size_t kMostCuts = 400;
  std::vector<int> order(model.num_nodes());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int node) { return potentials[node]; });
  std::vector<std::pair<double, int>> levels;  // Each step's height, and the nodes above it.
  for (int count = 1; count < model.num_nodes(); ++count) {
    const double step = potentials[order[count - 1]] - potentials[order[count]];
    if (step > 0) levels.emplace_back(step, count);
  }
  std::ranges::sort(levels, std::greater());
  levels.resize(std::min(levels.size(), kMostLevels));
  std::vector<Cut> cuts;
  std::set<std::pair<size_t, int>> seen;  // Pieces nest, so a size and a node tell them apart.
  for (const auto& [step, count] : levels) {
    for (Shore& piece : PiecesOf(model, {{order.begin(), order.begin() + count}})) {
      Amount needed = 0;
      for (const int node : piece.nodes) needed -= model.balance[node];
      if (needed <= 0 || cuts.size() == kMostCuts ||
          !seen.emplace(piece.nodes.size(), piece.nodes[0]).second)
        continue;
      cuts.push_back(CapacityCut(model, std::move(piece), needed));
    }
  }
  return cuts;
}

std::vector<Shore> PiecesOf(const ArcModel& model, const Shore& shore) {
  std::vector<bool> left(model.num_nodes());
  for (const int node : shore.nodes) left[node] = true;
  std::vector<Shore> pieces;
  for (const int first : shore.nodes) {
    if (!left[first]) continue;
    left[first] = false;
    std::vector<int>& nodes = pieces.emplace_back(Shore{{first}, shore.outward}).nodes;
    for (size_t i = 0; i < nodes.size(); ++i) {
      for (const auto [step, to] : model.graph.steps(nodes[i])) {
        if (left[to]) nodes.push_back(to);
        left[to] = false;
      }
    }
  }
  return pieces;
}

std::vector<double> internal::UseOfLinks(const ArcModel& model, const Point& point, int num_links) {
  std::vector<double> use(num_links);
  for (int arc = 0; arc < model.first_toll; ++arc) use[LinkOf(model.origin[arc])] += point.y[arc];
  return use;
}

}  // namespace sureflow
