#include "core/connectivity/blocks.h"

#include <algorithm>

namespace sureflow::connectivity {

Blocks FindBlocks(const Topology& topology) {
  struct Visit {
    int node;
    int entry;  // The link that led here.
    size_t next_arm = 0;
  };
  const Adjacency adjacency(topology);
  const int nodes = topology.num_nodes();
  Blocks blocks{.block_of = std::vector<int>(topology.num_links())};
  std::vector<int> depth(nodes, -1);
  std::vector<int> low(nodes);
  std::vector<int> blocks_at(nodes);
  std::vector<int> open_links;
  std::vector<Visit> path;

  for (int start = 0; start < nodes; ++start) {
    if (depth[start] >= 0) continue;
    depth[start] = 0;
    path.push_back({start, -1});
    while (true) {
      const auto [node, entry, next_arm] = path.back();
      if (next_arm < adjacency[node].size()) {
        const Adjacency::Arm arm = adjacency[node][path.back().next_arm++];
        if (arm.link == entry || depth[arm.node] > depth[node]) continue;
        open_links.push_back(arm.link);
        if (depth[arm.node] >= 0) {
          low[node] = std::min(low[node], depth[arm.node]);
        } else {
          low[arm.node] = depth[arm.node] = depth[node] + 1;
          ++blocks_at[arm.node];
          path.push_back({arm.node, arm.link});
        }
        continue;
      }
      path.pop_back();
      if (path.empty()) break;
      const int parent = path.back().node;
      low[parent] = std::min(low[parent], low[node]);
      if (low[node] < depth[parent]) continue;
      if (low[node] > depth[parent]) blocks.bridges.push_back(entry);
      for (int link = -1; link != entry; open_links.pop_back()) {
        link = open_links.back();
        blocks.block_of[link] = blocks.count;
      }
      ++blocks.count;
      ++blocks_at[parent];
    }
  }
  for (int node = 0; node < nodes; ++node) {
    if (blocks_at[node] > 1) blocks.cut_nodes.push_back(node);
  }
  std::ranges::sort(blocks.bridges);
  return blocks;
}

}  // namespace sureflow::connectivity
