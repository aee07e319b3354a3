// Splits a grid's generators into clusters that fail independently of each other, and convolves a
// cluster's losses into a table.
//
// Method: generators that share a group or a bus that can fail are one cluster. They are taken in
//         an order that keeps few such events open, with a table for each outcome of the open ones.
// Cost:   the table's size times 2^open, for each outcome of each generator.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/reliability/grid/elements.h"
#include "core/reliability/grid/loss_table.h"

namespace sureflow::internal {

struct SupplyCluster {
  // The open events are the bits of a table's number.
  struct Step {
    int edge = 0;
    std::vector<int> opened;  // Events that take the next bits.
    uint32_t struck_by = 0;   // The bits that take the generator out.
    std::vector<int> closed;  // Bits that are then summed out, the highest first.
  };

  std::vector<Step> steps;
  std::vector<int> elements;  // Its generators, and its events but for the loose ones.
  // Events that would have kept too many tables open. Rounding down ignores them, and rounding up
  // adds all their generators' capacity to the loss.
  std::vector<int> loose;
  double passes = 0;  // Over a table, to convolve it.
  int tables = 1;     // The most at once.
  bool varies = false;
};

// The small ones first, so that tables grow late.
std::vector<SupplyCluster> FindSupplyClusters(const RiskElements& elements);

// Turns capacities into the losses of a table.
struct LossMeasure {
  double tick = 1;
  double most = 0;   // A larger capacity counts as this.
  int64_t unit = 1;  // In ticks. Each generator's loss is rounded to a multiple of it,
  bool up = false;   // in this direction.

  int64_t Ticks(double capacity) const { return std::llround(std::min(capacity, most) / tick); }
  int64_t Round(int64_t ticks) const { return (ticks + (up ? unit - 1 : 0)) / unit * unit; }
  int64_t Loss(double capacity, double left = 0) const {
    return Round(Ticks(capacity) - Ticks(std::min(capacity, left)));
  }
};

class ClusterConvolver {
 public:
  // An element whose state is given.
  struct Given {
    int element;
    bool failed;
  };

  // The arguments must outlive this.
  ClusterConvolver(const RiskElements& elements, std::span<const double> capacities,
                   const LossMeasure& measure, const Budget& budget)
      : elements_(elements), capacities_(capacities), measure_(measure), budget_(budget) {}

  // Returns false, spoiling `table`, if the budget ends.
  bool Add(const SupplyCluster& cluster, LossTable& table, Given given = {-1, false});

 private:
  void AddGenerator(int edge, bool struck, Given given, LossTable& table);
  void AddEither(Chance chance, int64_t loss, LossTable& table);
  void Close(int bit, Chance chance, std::vector<LossTable>& tables);

  const RiskElements& elements_;
  std::span<const double> capacities_;
  LossMeasure measure_;
  const Budget& budget_;
  LossTable spare_{0, 0};
};

}  // namespace sureflow::internal
