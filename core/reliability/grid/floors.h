// Shortfalls that a state has under every physics, and whose chance and mean are known exactly.
// Lists and samples of states then only have to find what the network adds to them.
//
// A state's floor is its lack of generation as the copper plate's table rounds it. If it surely has
// none, the floor is the load cut off by the first of its faults that islands some by itself.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/reliability/grid/copper_plate.h"
#include "core/reliability/grid/elements.h"

namespace sureflow::internal {

// The loads that are lost whenever one element is out.
struct Islanding {
  int element = 0;
  std::vector<int> loads;
};

// The largest first. It searches only near each element, so it may miss a large island, and it
// stops when the budget ends. What it finds holds whatever capacities the edges are given.
std::vector<Islanding> FindIslandings(const RiskElements& elements, const Budget& budget);

// How much load must be served, with every load scaled by `factor`.
struct LoadLevel {
  double demand = 0;  // At most that load.
  double factor = 1;
};

struct StateFloor {
  double generation = 0;  // At most one of these two is above 0.
  double islanding = 0;
  double true_generation = 0;  // Its lack of generation without rounding.

  double total() const { return generation + islanding; }
};

struct FloorRisk {
  RiskBounds generation;  // The floor is `least`.
  double islanding_chance = 0;
  double islanding_deficit = 0;
  ShortRisk total;
};

// For one thread.
class Floors {
 public:
  // All arguments must outlive this. Unless `in_use`, every floor is 0.
  Floors(const RiskElements& elements, const GridConditions& conditions,
         const CopperPlate::View& plate, std::span<const Islanding> islandings, bool in_use);

  bool in_use() const { return in_use_; }
  FloorRisk RiskAt(LoadLevel level) const;
  // Whether every state without this element falls short.
  bool IsVital(int element, LoadLevel level) const;

  void SetState(std::span<const ElementFault> faults);
  StateFloor FloorAt(LoadLevel level) const;

 private:
  struct Cut {
    Chance chance;
    double load;
    // Only cuts that leave the supply alone are independent of the copper plate.
    bool counts;
  };

  double DeficitOf(const Cut& cut, LoadLevel level) const;

  const CopperPlate::View& plate_;
  bool in_use_;
  double load_;
  std::vector<Cut> cuts_;
  std::vector<int> cut_of_;  // Per element, or -1.

  CopperPlate::View::Losses losses_;
  std::vector<int> struck_;  // The state's cuts, in order.
  std::vector<int64_t> scratch_;
};

}  // namespace sureflow::internal
