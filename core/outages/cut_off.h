// Which of a grid's loads no generator can reach any more, once some links have failed.
//
// Method: keeps one search tree from the source, and looks again only below the failed tree links.
// Cost:   O(n + m) to set up; a question costs the size of those subtrees.
#pragma once

#include <span>
#include <vector>

#include "core/flow/flow_problem.h"
#include "core/network/network.h"

namespace sureflow {

struct CutOffLoads {
  static constexpr int kMostListed = 100;

  std::vector<EdgeId> largest;  // At most kMostListed, the largest first.
  int count = 0;
  Amount total = 0;  // Their capacities; kUnlimited if one has none.
};

class CutOffFinder {
 public:
  // Both must outlive this.
  CutOffFinder(const Network& network, const FlowProblem& problem);

  // The loads that could be reached with everything working, and cannot without `links`.
  CutOffLoads Without(std::span<const int> links);

 private:
  void GrowTree(int source);
  bool IsLoad(int link) const;
  std::vector<int> DisconnectBelow(std::span<const int> links);
  void Reconnect(std::span<const int> nodes, std::span<const int> links);
  CutOffLoads UnsuppliedLoadsAt(std::span<const int> nodes) const;

  const Network& network_;
  const FlowGraph& graph_;
  std::vector<int> arc_into_;  // The tree; -1 at the source and where it does not reach.
  std::vector<bool> supplied_;
};

}  // namespace sureflow
