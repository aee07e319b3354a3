// The branches of the search tree that are still to be explored, shared by its threads.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include "core/solve/exact/relaxation.h"

namespace sureflow {

struct Decision {
  int arc;
  Fixing fixing;
};

// The decisions on the way to a node, newest last, shared with its relatives.
struct Trail {
  std::shared_ptr<const Trail> parent;
  std::vector<Decision> decisions;
};

struct TreeNode {
  double bound = 0;
  std::shared_ptr<const Trail> trail;
  std::optional<Decision> branch;  // The last decision, which is not in the trail.
  double branch_distance = 0;      // How far it moves y.
  int depth = 0;
  std::shared_ptr<const internal::WarmStart> start;  // Its parent's, if there was memory for it.
  internal::CountRanges counts;
};

class OpenNodes {
 public:
  void Push(TreeNode node);
  // Puts back a node in the middle of a dive; it will be taken before any other.
  void Park(TreeNode node);
  void Clear();

  // The node of least bound under `cutoff`. While there is none but others are being explored, it
  // waits for them. The caller must Finish what it takes, after pushing all that is left of it.
  std::optional<TreeNode> Take(double cutoff);
  void Finish(double taken_bound);

  // The least bound of the nodes that wait, and of those and the ones being explored. Infinite if
  // there are none.
  double LeastWaiting() const;
  double Bound() const;
  size_t bytes() const;

 private:
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<TreeNode> heap_;
  std::vector<TreeNode> parked_;
  std::multiset<double> taken_;
  size_t bytes_ = 0;
};

}  // namespace sureflow
