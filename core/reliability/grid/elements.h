// The parts of a grid that fail independently, and the states that their faults make.
#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "core/base/chance.h"
#include "core/network/names.h"
#include "core/network/network.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

// An edge, a node or a group.
struct RiskElement {
  Named what;
  bool present = false;  // False if it is out of service or cannot matter. It then has no faults.
  Chance chance;         // Of working at all.
  std::vector<StateSpec> partial;  // By rising capacity.
  Chance whole;                    // Of having no fault, be it total or partial.
  // The generators, and the loads, that are out when it is.
  std::vector<int> supplies;
  std::vector<int> loads;
};

struct ElementFault {
  static constexpr int kOut = -1;
  int element = 0;
  int level = kOut;  // Or an index into its partial states.
};

// A grid before any fault, such as in one period.
struct GridConditions {
  GridState state;
  std::vector<double> capacities;  // Per edge, before the load factor; 0 if it is out.
};

// Whether its only source is GEN and its only sink LOAD.
bool IsGrid(const Network& network);

// On the copper plate, a warning of the groups and partial states that concern only branches.
std::vector<std::string> UnusedOnThePlate(const Network& network, Physics physics);

// The sum of these edges' capacities.
double SumOf(std::span<const int> edges, const GridConditions& conditions);

class RiskElements {
 public:
  // What `base` takes out is out for good. The `varying` edges may get other capacities later.
  // `network` must outlive this.
  RiskElements(const Network& network, Physics physics, const GridState& base = {},
               std::span<const EdgeId> varying = {});

  const Network& network() const { return *network_; }
  Physics physics() const { return physics_; }
  // Every edge under its own number, then the nodes that can fail, then every group.
  int size() const { return static_cast<int>(list_.size()); }
  const RiskElement& operator[](int element) const { return list_[element]; }
  // The number of states, which may be infinite.
  double CountStates() const;

  // The edges in service that leave a source, and those that enter a sink.
  const std::vector<int>& supplies() const { return supplies_; }
  const std::vector<int>& loads() const { return loads_; }
  bool varies(int edge) const { return varies_[edge]; }
  bool LoadsCanFail() const;
  double LoadIn(const GridConditions& conditions) const { return SumOf(loads_, conditions); }
  double SupplyIn(const GridConditions& conditions) const { return SumOf(supplies_, conditions); }

  const GridConditions& standing() const { return standing_; }
  // Requires one of the varying edges.
  void SetCapacity(EdgeId edge, double capacity, GridConditions& conditions) const;
  // Makes `state`, which must have begun as conditions.state, hold just these faults.
  void Apply(std::span<const ElementFault> faults, const GridConditions& conditions,
             GridState& state) const;

 private:
  void AddEdge(int index, const std::vector<bool>& node_out, bool out);
  void AddEvent(Named what, Chance chance, std::span<const int> edges);

  const Network* network_;
  Physics physics_;
  std::vector<RiskElement> list_;
  std::vector<int> supplies_;
  std::vector<int> loads_;
  std::vector<bool> varies_;
  std::vector<bool> is_source_;
  std::vector<bool> is_sink_;
  std::vector<double> ceilings_;  // Finite for an edge that is always in a partial state.
  GridConditions standing_;
};

}  // namespace sureflow::internal
