// Each edge's capacity in one GridState. Moving to another state costs only what the two change.
#pragma once

#include <span>
#include <vector>

#include "core/network/network.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

// What is missing of `demand`, or 0 if that is within the margin.
inline double ShortOf(double demand, double served) {
  return demand - served > kShortMargin ? demand - served : 0;
}

class EdgeSizes {
 public:
  static constexpr double kOut = -1;

  // Starts with everything working. `network` is a grid, and must outlive this.
  explicit EdgeSizes(const Network& network);

  void Set(const GridState& state);

  // Before the load factor. kOut if the edge or one of its ends is out.
  double size(EdgeId edge) const { return sizes_[Index(edge)]; }
  // What it can carry: after the load factor, and 0 if it is out.
  double Capacity(EdgeId edge) const {
    return size(edge) <= 0 ? 0 : size(edge) * (IsLoad(edge) ? load_factor_ : 1);
  }
  // The edges that the state names, each once.
  std::span<const EdgeId> changed() const { return changed_; }
  double load_factor() const { return load_factor_; }
  // What kAllLoad stands for.
  double all_load() const { return all_load_; }
  double Demand(double asked) const { return asked == kAllLoad ? all_load_ : asked; }

  bool IsLoad(EdgeId edge) const { return network_->edge(edge).to == sink_; }
  bool IsSupply(EdgeId edge) const { return network_->edge(edge).from == source_; }

 private:
  void Change(EdgeId edge, double size);

  const Network* network_;
  NodeId source_;
  NodeId sink_;
  std::vector<std::vector<EdgeId>> edges_at_;
  std::vector<double> stated_;  // Also of a load in service at a bus that is not.
  std::vector<double> intact_;
  std::vector<double> sizes_;
  std::vector<EdgeId> changed_;
  std::vector<char> is_changed_;
  double stated_load_ = 0;
  double load_factor_ = 1;
  double all_load_ = 0;
};

}  // namespace sureflow::internal
