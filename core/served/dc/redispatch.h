// The linear program of served load, in moves away from a dispatch that nearly fits.
//
// Method: each injector has a column for rising and one for falling, at a cost far below that of
//         shedding load. So not moving at all is a dual feasible basis, from which the dual simplex
//         method makes the few moves that matter. There is a row for each island, and one for a
//         branch only once it is overloaded.
// Cost:   for each round, one sparse solve; for each step, the injectors times the full branches.
#pragma once

#include <optional>
#include <vector>

#include "core/base/budget.h"
#include "core/served/dc/balance.h"
#include "core/served/dc/outage_flows.h"
#include "core/served/dc/system.h"
#include "core/solve/lp/dual_simplex.h"

namespace sureflow::internal {

// The MW by which rounding may take a flow past its rating, in a grid that serves about `load`.
double FlowTolerance(double load);

// The most by which a flow passes its rating; negative if none does.
double WorstExcess(const std::vector<double>& flows, const std::vector<double>& ratings);

// One thread's.
class Redispatch {
 public:
  struct PricedBranch {
    int branch;
    double price;  // As RatingPrice.
  };

  // `system` and `grid` must outlive this.
  Redispatch(const DcSystem& system, OutageFlows& grid, const Budget& budget);

  // Moves `power`, as `balance` left it, and its `flows` to a dispatch that serves the most, or
  // `demand` if it can. Returns false if there is none, if rounding gets in the way, or if the
  // budget ends.
  bool Solve(const DcLimits& limits, const IslandBalance& balance, double demand,
             std::vector<double>& power, std::vector<double>& flows);

  // After a Solve that fell short of the demand. A bus's price is its island's, less each
  // branch's times its sensitivity to the bus.
  const std::vector<double>& island_prices() const { return island_prices_; }
  const std::vector<PricedBranch>& branch_prices() const { return branch_prices_; }

 private:
  static int Rise(int injector) { return 2 * injector; }
  static int Fall(int injector) { return 2 * injector + 1; }
  int missing() const { return 2 * system_.num_injectors(); }

  void Start(const DcLimits& limits, bool all_load);
  void AddMove(int injector, double slope, std::vector<lp::Entry>& row) const;
  void AddIslands(const IslandBalance& balance);
  void AddDemand(double beyond, double reach);
  bool AddOverloaded(const DcLimits& limits, const std::vector<double>& flows, double tolerance);
  void AddBranch(int branch, double rating);
  void DropSlackRows();
  void ReadPrices();

  const DcSystem& system_;
  OutageFlows& grid_;
  Budget budget_;
  // Without rows: one that pays for the part of a demand that is missing, and one for each load.
  std::optional<lp::DualSimplex> blank_[2];
  std::optional<lp::DualSimplex> program_;

  double scale_ = 1;  // The program's units in a MW.
  std::vector<double> start_;
  std::vector<double> start_flows_;
  std::vector<double> room_;      // Of each column.
  std::vector<int> movable_;      // The injectors that have any.
  std::vector<int> island_rows_;  // -1 where nothing can move.
  int first_branch_row_ = 0;
  std::vector<int> branches_;  // Those that have a row.
  double dropped_at_ = 0;      // A little over the cost at which slack rows last went.
  std::vector<int> overloaded_;
  std::vector<double> by_bus_;
  std::vector<double> island_prices_;
  std::vector<PricedBranch> branch_prices_;
};

}  // namespace sureflow::internal
