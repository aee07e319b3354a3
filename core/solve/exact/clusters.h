// The sets of nodes that a point holds together, from single nodes up. The arcs across such a set
// are the point's weakest, so its cut is a likely one to be violated.
//
// Method: join the ends of one arc after another, in the order of a key.
// Source: Kruskal, Proceedings of the American Mathematical Society 7 (1956), 48-50.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/base/random.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"

namespace sureflow::internal {

struct Cluster {
  std::vector<int> nodes;
  std::vector<FlowGraph::Step> border;  // The steps out of it with y > 0.
  Amount balance = 0;
};

class Clusters {
 public:
  explicit Clusters(const ArcModel& model);

  // Which arcs join their ends first: the most open, those most open and not filled, or those whose
  // ends have the nearest potentials. The last gives the zones between bottlenecks.
  enum class Order { kOpen, kSpare, kPrice };

  // Calls `visit` for each set of several nodes, while it returns true.
  void ForEach(const Point& point, Order order, Random& random,
               absl::FunctionRef<bool(const Cluster&)> visit);

  int64_t work() const { return work_; }

 private:
  int Join(int a, int b);

  const ArcModel& model_;
  int hub_;  // It joins nothing: on a grid it would join all.
  std::vector<Cluster> clusters_;
  std::vector<int> cluster_of_;
  std::vector<size_t> visited_size_;  // By cluster, its nodes at the last visit.
  std::vector<std::pair<float, int>> order_;
  int64_t work_ = 0;
};

}  // namespace sureflow::internal
