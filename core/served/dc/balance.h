// Balances every island of a state by sharing out what is missing or left over, whatever the
// ratings say.
#pragma once

#include <vector>

#include "core/served/dc/outage_flows.h"
#include "core/served/dc/system.h"

namespace sureflow::internal {

class IslandBalance {
 public:
  struct Sum {
    double now = 0;
    double most = 0;
  };
  struct Island {
    Sum supply;
    Sum load;
    double import = 0;   // Over links, whose power stays.
    double surplus = 0;  // What the island could not get rid of; negative if it lacks.
  };

  // Moves `power`, which is within `limits`, so that it serves `demand` if the islands can, and no
  // less than before where they can. What rises does so in proportion to its room, and what falls
  // in proportion to its power.
  void Balance(const DcSystem& system, const DcLimits& limits, const OutageFlows& grid,
               double demand, std::vector<double>& power);

  const std::vector<Island>& islands() const { return islands_; }
  bool balanced() const { return balanced_; }
  bool moved() const { return moved_; }
  double served() const { return served_; }
  // No dispatch serves more, since each island has only so much generation and load.
  double bound() const { return bound_; }
  // Whether generation is what limits that bound in an island.
  bool LacksSupply(int island) const {
    const Island& sums = linked_ ? whole_ : islands_[island];
    return sums.supply.most < sums.load.most;
  }

 private:
  // An injector gets keep * power + fill * most.
  struct Blend {
    double keep = 1;
    double fill = 0;
  };
  void Add(const DcSystem& system, const DcLimits& limits, const OutageFlows& grid,
           const std::vector<double>& power);
  Blend Towards(Sum& sum, double target);

  std::vector<Island> islands_;
  std::vector<Blend> supply_blends_;
  std::vector<Blend> load_blends_;
  Island whole_;
  bool linked_ = false;  // A link joins two islands.
  bool balanced_ = true;
  bool moved_ = false;
  double served_ = 0;
  double bound_ = 0;
};

}  // namespace sureflow::internal
