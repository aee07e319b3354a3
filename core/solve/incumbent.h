// The best flow found so far on one graph, shared by the threads that search it.
#pragma once

#include <atomic>
#include <mutex>

#include "core/flow/flow_graph.h"

namespace sureflow {

class Incumbent {
 public:
  Incumbent(const FlowGraph& graph, LinkFlow flow);

  double weight() const { return weight_.load(std::memory_order_relaxed); }
  // A bound of at least this shows that a search cannot improve on the flow.
  double cutoff() const;
  LinkFlow flow() const;

  // Keeps `flow` if it is lighter, and says whether it was.
  bool Offer(const LinkFlow& flow);

 private:
  const FlowGraph& graph_;
  double step_ = 0;  // If not zero, every weight is a whole multiple of it.
  mutable std::mutex mutex_;
  LinkFlow flow_;
  std::atomic<double> weight_;
};

}  // namespace sureflow
