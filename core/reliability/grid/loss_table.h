// The distribution of the generating capacity that is out, in whole ticks, up to a limit. Of what
// lies beyond the limit it keeps only the probability and the mean.
#pragma once

#include <cstdint>
#include <vector>

#include "core/base/chance.h"

namespace sureflow::internal {

// How likely something is to hold, and by how much it falls short on average.
struct ShortRisk {
  Chance holds;
  double deficit = 0;

  void Add(const ShortRisk& other, double factor) {
    holds.up += factor * other.holds.up;
    holds.down += factor * other.holds.down;
    deficit += factor * other.deficit;
  }
};

class LossTable {
 public:
  // A table without any probability. With a `unit` it has a cell for each multiple of that, and
  // with 0 a list of the losses that occur.
  LossTable(int64_t unit, int64_t limit) : unit_(unit), limit_(limit) {}
  static LossTable NoLoss(int64_t unit, int64_t limit);

  size_t size() const { return mass_.size(); }
  int64_t loss(size_t row) const {
    return unit_ > 0 ? static_cast<int64_t>(row) * unit_ : losses_[row];
  }
  double mass(size_t row) const { return mass_[row]; }
  LossTable Emptied() const { return {unit_, limit_}; }

  // The chance of losing more than `most`, which must be within the limit.
  Chance Within(int64_t most) const;

  void Clear();
  // Adds the cases of `other`, each with `shift` more lost and `chance` times its probability.
  // Requires the same unit and limit, and a shift that is a multiple of the unit.
  void AddShifted(const LossTable& other, int64_t shift, double chance);

 private:
  friend class LossTails;

  void Merge(const LossTable& other, size_t rows, int64_t shift, double chance);

  int64_t unit_;
  int64_t limit_;
  std::vector<double> mass_;
  std::vector<int64_t> losses_;
  double beyond_ = 0;
  double beyond_excess_ = 0;  // The mean of the loss less the limit, where that is positive.
};

// Running sums of a table, each from its small end so that tiny figures keep their digits.
class LossTails {
 public:
  explicit LossTails(const LossTable& table);

  // The risk of losing more than `reserve` + `margin`, with the deficit measured from `reserve`.
  // Requires that this sum is within the table's limit, or that no loss is beyond it.
  ShortRisk Beyond(int64_t reserve, int64_t margin) const;
  // The same for the sum of this loss and an independent one, with the same requirement of it.
  ShortRisk Beyond(const LossTable& other, int64_t reserve, int64_t margin) const;

 private:
  struct Row {
    int64_t loss;
    double below;   // The probability of all smaller losses,
    double above;   // and of the others,
    double excess;  // which pass `loss` by this much on average.
  };

  int64_t unit_;
  std::vector<Row> rows_;  // The last stands for what is beyond the limit.
};

}  // namespace sureflow::internal
