// The groups that hold each link and node of a topology.
#pragma once

#include <span>
#include <vector>

#include "core/connectivity/topology.h"

namespace sureflow::internal {

class Memberships {
 public:
  explicit Memberships(const connectivity::Topology& topology) : links_(topology.num_links()) {
    if (topology.num_groups() > 0) groups_.resize(links_ + topology.num_nodes());
    for (int group = 0; group < topology.num_groups(); ++group) {
      for (const int link : topology.groups[group].links) groups_[link].push_back(group);
      for (const int node : topology.groups[group].nodes) groups_[links_ + node].push_back(group);
    }
  }

  // Each in rising order. A link's number is its element's.
  std::span<const int> Of(int element) const {
    return element < groups_.size() ? groups_[element] : std::span<const int>();
  }
  std::span<const int> OfNode(int node) const { return Of(links_ + node); }

 private:
  int links_;
  std::vector<std::vector<int>> groups_;
};

}  // namespace sureflow::internal
