// The risk that too little generation is left, wherever it stands, by convolution.
//
// Capacities count in ticks of 1e-8 of the unit, or coarser ones for a total above 1e7. A table is
// exact if the work allowed covers a cell for each multiple of their common divisor, or a list of
// all the sums that occur. Otherwise each generator's loss is rounded down in one table and up in
// another, which proves bounds.
//
// Generators whose capacity varies have tables of their own, so that a period costs only as much as
// they do.
//
// Source: the capacity outage probability table of Billinton and Allan, Reliability Evaluation of
//         Power Systems (1996).
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/reliability/grid/elements.h"
#include "core/reliability/grid/loss_table.h"
#include "core/reliability/grid/supply_clusters.h"

namespace sureflow::internal {

// A power of ten that leaves sums up to `total` exact.
double TickFor(double total);

// Deficits are in the network's unit. The two are the same if the tables are exact.
struct RiskBounds {
  ShortRisk least;
  ShortRisk most;
};

// The tables of some clusters. Work counts the cells visited, at about half a nanosecond each.
struct SupplyTables {
  std::vector<const SupplyCluster*> clusters;
  LossMeasure measure;
  int64_t limit = 0;
  bool listed = false;    // The tables are lists.
  double exact_work = 0;  // What it takes to round nothing; infinite if memory forbids that.
  bool exact = false;
  bool finest = false;            // More work would change nothing.
  std::vector<LossTable> tables;  // Rounded down and then, unless exact, up.

  LossMeasure Measure(bool up) const { return {measure.tick, measure.most, measure.unit, up}; }
  LossTable NoLoss() const { return LossTable::NoLoss(listed ? 0 : measure.unit, limit); }
};

class CopperPlate {
 public:
  // No demand will be above `most_demand`, nor further below the supply than `most_reserve`.
  // `elements` must outlive the plate. Returns null if the budget ends.
  static std::unique_ptr<CopperPlate> Create(const RiskElements& elements, double most_demand,
                                             double most_reserve, double work,
                                             const Budget& budget);

  const SupplyTables& fixed() const { return fixed_; }

  // The plate under one set of conditions. Both must outlive it.
  class View {
   public:
    // The capacity that a state has lost, in ticks.
    struct Losses {
      int64_t exact = 0;
      int64_t least = 0;  // As the tables round it.
      int64_t most = 0;
    };

    const SupplyTables& varying() const { return varying_; }
    RiskBounds RiskAt(double demand) const;
    // `lost` is scratch space.
    Losses LossesIn(std::span<const ElementFault> faults, std::vector<int64_t>& lost) const;
    // What is missing of `demand` once `loss` is lost; 0 if that is within the margin.
    double Deficit(int64_t loss, double demand) const;

   private:
    friend class CopperPlate;
    int64_t Reserve(double demand) const;

    const CopperPlate* plate_ = nullptr;
    std::span<const double> capacities_;
    int64_t supply_ = 0;
    SupplyTables varying_;
  };
  // For demands from `least_demand` up. Returns nullopt if the budget ends.
  std::optional<View> Under(const GridConditions& conditions, double least_demand, double work,
                            const Budget& budget) const;

  // The chances with one element failed, and with it working. The deficits are left out.
  struct Contrast {
    int element;
    RiskBounds failed;
    RiskBounds working;
  };
  // For each element that bears on the supply, but for the loose ones. Requires that nothing
  // varies. It takes about kContrastWork times the work of Create.
  static constexpr double kContrastWork = 16;
  std::optional<std::vector<Contrast>> Contrasts(double demand, const Budget& budget) const;

 private:
  class LeaveOneOut;
  explicit CopperPlate(const RiskElements& elements) : elements_(elements) {}

  bool Fill(SupplyTables& tables, std::span<const double> capacities, int64_t reserve, double work,
            const Budget& budget) const;
  ShortRisk InUnits(ShortRisk risk) const;
  int64_t SupplyOf(std::span<const double> capacities) const;

  const RiskElements& elements_;
  std::vector<SupplyCluster> clusters_;
  std::vector<const SupplyCluster*> varying_clusters_;
  std::vector<bool> varies_;  // Per element: whether its cluster does,
  std::vector<bool> loose_;   // and whether it is loose.
  int64_t margin_ = 0;
  SupplyTables fixed_;
  std::vector<LossTails> tails_;  // Of fixed_'s tables, which are then dropped.
};

}  // namespace sureflow::internal
