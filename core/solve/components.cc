#include "core/solve/components.h"

#include <algorithm>

namespace sureflow {
namespace {

// A depth-first search that keeps, per node, when it was found and the earliest node in reach.
struct LowLinkSearch {
  struct Frame {
    int node;
    int arc_in;
    size_t next_step = 0;
  };

  explicit LowLinkSearch(const FlowGraph& graph)
      : graph(graph), found(graph.num_nodes(), -1), low(graph.num_nodes()) {}

  // follow(step, frame) says whether to use a step; leave(frame, parent) ends a node's visit.
  template <typename Follow, typename Leave>
  void Run(Follow follow, Leave leave) {
    std::vector<Frame> frames;
    for (int root = 0; root < graph.num_nodes(); ++root) {
      if (found[root] >= 0) continue;
      found[root] = low[root] = clock++;
      frames.push_back({root, -1});
      while (!frames.empty()) {
        const Frame frame = frames.back();
        if (frame.next_step == graph.steps(frame.node).size()) {
          frames.pop_back();
          const int parent = frames.empty() ? -1 : frames.back().node;
          if (parent >= 0) low[parent] = std::min(low[parent], low[frame.node]);
          leave(frame, parent);
          continue;
        }
        const FlowGraph::Step step = graph.steps(frame.node)[frames.back().next_step++];
        if (!follow(step, frame)) continue;
        if (found[step.to] >= 0) {
          low[frame.node] = std::min(low[frame.node], found[step.to]);
        } else {
          found[step.to] = low[step.to] = clock++;
          frames.push_back({step.to, step.arc});
        }
      }
    }
  }

  const FlowGraph& graph;
  std::vector<int> found;
  std::vector<int> low;
  int clock = 0;
};

}  // namespace

std::vector<int> StrongComponents(const Residual& residual) {
  LowLinkSearch search(residual.graph());
  std::vector<int> component(residual.graph().num_nodes(), -1);
  std::vector<int> finished;
  search.Run(
      [&](FlowGraph::Step step, const LowLinkSearch::Frame&) {
        return residual.spare(step.arc) > 0 && component[step.to] < 0;
      },
      [&](const LowLinkSearch::Frame& frame, int) {
        finished.push_back(frame.node);
        if (search.low[frame.node] < search.found[frame.node]) return;
        while (!finished.empty() && search.found[finished.back()] >= search.found[frame.node]) {
          component[finished.back()] = frame.node;
          finished.pop_back();
        }
      });
  return component;
}

std::vector<std::vector<int>> Blocks(const FlowGraph& graph, const std::vector<bool>& present) {
  LowLinkSearch search(graph);
  std::vector<std::vector<int>> blocks;
  std::vector<int> open;
  search.Run(
      [&](FlowGraph::Step step, const LowLinkSearch::Frame& frame) {
        if (!present[LinkOf(step.arc)] || Reverse(step.arc) == frame.arc_in) return false;
        if (search.found[step.to] < search.found[frame.node]) open.push_back(LinkOf(step.arc));
        return true;
      },
      [&](const LowLinkSearch::Frame& frame, int parent) {
        if (parent < 0 || search.low[frame.node] < search.found[parent]) return;
        std::vector<int>& block = blocks.emplace_back();
        do {
          block.push_back(open.back());
          open.pop_back();
        } while (block.back() != LinkOf(frame.arc_in));
      });
  return blocks;
}

}  // namespace sureflow
