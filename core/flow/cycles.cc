#include "core/flow/cycles.h"

#include <algorithm>

namespace sureflow {

void CancelCycles(const FlowGraph& graph, LinkFlow& flow) {
  const auto along = [&](int arc) {
    return IsBackward(arc) ? -flow[LinkOf(arc)] : flow[LinkOf(arc)];
  };
  constexpr int kOffPath = -1;
  constexpr int kFinished = -2;
  std::vector<int> depth(graph.num_nodes(), kOffPath);
  std::vector<size_t> next_step(graph.num_nodes(), 0);
  std::vector<int> path;
  for (int root = 0; root < graph.num_nodes(); ++root) {
    if (depth[root] == kFinished) continue;
    depth[root] = 0;
    while (depth[root] != kFinished) {
      const int node = path.empty() ? root : graph.To(path.back());
      const auto steps = graph.steps(node);
      size_t& next = next_step[node];
      while (next < steps.size() &&
             (along(steps[next].arc) <= 0 || depth[steps[next].to] == kFinished)) {
        ++next;
      }
      if (next == steps.size()) {
        depth[node] = kFinished;
        if (!path.empty()) path.pop_back();
        continue;
      }
      const auto [arc, to] = steps[next];
      path.push_back(arc);
      if (depth[to] == kOffPath) {
        depth[to] = static_cast<int>(path.size());
        continue;
      }
      const std::span cycle(path.begin() + depth[to], path.end());
      Amount least = along(arc);
      for (const int member : cycle) least = std::min(least, along(member));
      for (const int member : cycle) flow[LinkOf(member)] -= IsBackward(member) ? -least : least;
      const auto emptied =
          std::ranges::find_if(cycle, [&](int member) { return along(member) == 0; });
      const size_t keep = depth[to] + (emptied - cycle.begin());
      path.pop_back();
      for (; path.size() > keep; path.pop_back()) depth[graph.To(path.back())] = kOffPath;
    }
  }
}

}  // namespace sureflow
