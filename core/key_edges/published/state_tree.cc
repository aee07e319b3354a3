#include "core/key_edges/published/state_tree.h"

#include "core/states/depth_first.h"

namespace sureflow {

class StateTree::Recorder final : public PartVisitor {
 public:
  Recorder(std::vector<Node>& nodes, std::span<const int> needed, size_t most_nodes)
      : nodes_(nodes), needed_(needed), most_nodes_(most_nodes) {}

  bool full() const { return nodes_.size() > most_nodes_; }
  bool Wants(const Part& /*part*/) override { return !full(); }
  void OnFailing(const Part& part) override { nodes_[NodeOf(part)].kind = Kind::kDenied; }

  bool OnSplit(const Part& part, std::span<const int> pivots) override {
    const int index = NodeOf(part);
    const int first = static_cast<int>(nodes_.size());
    if (index == 0) AddChildren(index, needed_, Kind::kDenied);
    next_child_.resize(part.depth);
    next_child_.push_back(static_cast<int>(nodes_.size()));
    AddChildren(index, pivots, Kind::kOpen);
    nodes_[index].kind = Kind::kSplit;
    nodes_[index].first_child = first;
    nodes_[index].num_children = static_cast<int>(nodes_.size()) - first;
    return true;
  }

 private:
  // The walk takes each node's children in order.
  int NodeOf(const Part& part) { return part.depth == 0 ? 0 : next_child_[part.depth - 1]++; }

  void AddChildren(int parent, std::span<const int> links, Kind kind) {
    for (const int link : links) {
      nodes_.push_back({.parent = parent, .failed_link = link, .kind = kind});
    }
  }

  std::vector<Node>& nodes_;
  std::span<const int> needed_;
  size_t most_nodes_;
  std::vector<int> next_child_;  // Per depth.
};

StateTree::StateTree(FlowProblem problem, std::span<const int> needed,
                     std::span<const int> examined, const Budget& budget) {
  // The tree stores no probabilities, so any chance of failing will do to make a link a pivot.
  for (const int link : examined) {
    if (problem.graph.link(link).chance.down == 0) {
      problem.graph.SetChance(link, Chance::Failing(1e-30));
    }
  }
  Splitter splitter(problem);
  for (const int link : needed) {
    if (splitter.state(link) == LinkState::kFree) splitter.SetUp(link);
  }
  constexpr size_t kBytesPerNode = 3 * sizeof(Node);  // Leaves the vector room to grow.
  Recorder recorder(nodes_, needed, budget.memory_bytes() / kBytesPerNode);
  termination_ = DecomposeDepthFirst(splitter, recorder, budget);
  if (recorder.full()) termination_ = Termination::kMemoryLimit;
}

void StateTree::FixedLinks(int node, std::vector<int>& up, std::vector<int>& down) const {
  up.clear();
  down.clear();
  for (; node != 0; node = nodes_[node].parent) {
    down.push_back(nodes_[node].failed_link);
    for (int earlier = nodes_[nodes_[node].parent].first_child; earlier < node; ++earlier) {
      up.push_back(nodes_[earlier].failed_link);
    }
  }
}

}  // namespace sureflow
