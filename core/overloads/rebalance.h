// How injections change when an outage splits an island or takes generators, in time that grows
// with the generators and not with the buses.
//
// Method: buses and generators are kept in GridTopology's order, so that each new island is a few
//         ranges, with its load a difference of running sums.
#pragma once

#include <span>
#include <vector>

#include "core/dc/lanes.h"
#include "core/dc/topology.h"
#include "core/overloads/settled.h"

namespace sureflow::internal {

struct Rebalanced {
  struct Part {
    double need = 0;   // Its load less its generators' starting outputs.
    double level = 0;  // Each generator moves by this times its weight, as far as it can.
    double share = 1;  // Of its load that is served.
    bool dark = false;
  };
  GridTopology::Split split;  // Its pieces also cover the islands that only lose generators.
  std::vector<Part> parts;
  GridOutage::List lost_slots;
  double load_lost = 0;  // Beyond the base's.
};

class Rebalancer {
 public:
  // `base` is the grid after `base_outage`. All arguments must outlive this.
  Rebalancer(const OperatingPoint& point, const SettledGrid& base, const GridOutage& base_outage,
             const GridTopology& topology);

  // Completes `plan`, whose split is set. Returns false if an island goes dark that has a phase
  // shifter or a running link, which only SettleAfter handles.
  bool Plan(std::span<const int> lost_units, Rebalanced& plan) const;
  void Inject(const Rebalanced& plan, int lane, FlowLanes& lanes) const;

  // The least level at which the generators on `ranks` give `need` more; infinite if they cannot.
  double LevelFor(GridTopology::Range ranks, double need) const;
  // How far those generators, or one, can move up (`sign` 1) or down (-1), and their weight.
  double Room(GridTopology::Range ranks, int sign) const;
  double Room(int unit, int sign) const { return (sign > 0 ? up_ : down_)[slot_of_[unit]]; }
  double Weight(GridTopology::Range ranks) const;

 private:
  // Sums over the buses before a rank.
  struct Sums {
    double taking = 0;  // Positive loads.
    double fixed = 0;   // Negative loads, shunts and links, as loads.
    int obstacles = 0;
    int slots = 0;  // Generators.
  };

  template <typename Visit>
  void ForEachRun(std::span<const GridTopology::Piece> pieces, int part,
                  std::span<const int> lost_slots, Visit visit) const;
  double Level(std::span<const GridTopology::Piece> pieces, int part,
               std::span<const int> lost_slots, double& need) const;

  const SettledGrid& base_;
  const GridTopology& topology_;
  std::vector<Sums> before_;
  std::vector<double> taking_;  // By rank.
  std::vector<double> fixed_;
  // The generators, in the order of their buses' ranks.
  std::vector<int> slot_of_;
  std::vector<int> bus_;
  std::vector<double> start_;
  std::vector<double> now_;  // In the base.
  std::vector<double> weight_;
  std::vector<double> up_;
  std::vector<double> down_;
  bool settled_ = false;  // No generator has moved from its start in the base.
};

}  // namespace sureflow::internal
