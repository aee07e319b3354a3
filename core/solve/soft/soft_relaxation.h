// The linear relaxation with flows, solved roughly by a first-order method. A few hundred passes
// over the matrix come within a thousandth of its optimum, where the simplex method would need tens
// of thousands of steps. Nothing here is exact: only SoftRoot makes a bound of the prices.
//
// Method: primal-dual hybrid gradient with diagonal steps, reflected and anchored, in single
//         precision. Each call starts a new anchor.
// Source: Pock and Chambolle, ICCV 2011, for the steps;
//         Lu and Yang, arXiv:2407.16144, for the rest.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/solve/arc_model.h"
#include "core/solve/exact/cut.h"

namespace sureflow::internal {

struct PricedCut {
  std::shared_ptr<const Cut> cut;
  double price = 0;  // In weight; at least 0.
  int length = 0;    // Of its row, once known.
};

class SoftRelaxation {
 public:
  // Starts from an amount on each arc. `model` must outlive this.
  SoftRelaxation(const ArcModel& model, const LinkFlow& amounts);

  // Prices the balances as a minimum-cost flow has.
  void SetPotentials(std::span<const double> potentials);

  // Not if it rewards flow on an arc that is far larger than the usual amounts: a small error in
  // its price would then cost much of the bound.
  bool CanPrice(const Cut& cut) const;

  // Improves the point and the prices by so many passes, or until the budget ends.
  void Iterate(std::vector<PricedCut>& cuts, int passes, const Budget& budget);

  // It obeys the cuts and the balances only roughly. Traces of y are left out.
  const Point& point() const { return point_; }
  int64_t work() const { return work_; }

  // The variables are each arc's y, and from `stride` on each arc's flow, in a unit of its own.
  struct Columns {
    size_t stride = 0;
    std::vector<float> weight;  // By arc.
    std::vector<float> room;    // By arc: its capacity, in its unit.
    std::vector<float> step, now, anchor, next;
    std::vector<float> pull;  // Of the prices.
    std::vector<float> far;   // The next point, and as far again.
  };
  struct Term {
    int variable;
    float factor;
  };
  struct Row {
    int end;      // Of its terms.
    float least;  // Of its price.
    float rhs;
    float step;
    float now, anchor, next;
  };

 private:
  void EndRow(double rhs, float least, double price);
  void Load(std::vector<PricedCut>& cuts);
  void ReadPoint();

  const ArcModel& model_;
  double weight_unit_;
  double balance_unit_;
  Columns columns_;
  std::vector<float> stiffness_;  // By variable: how much more slowly than others it moves.
  std::vector<Term> terms_;
  std::vector<Row> rows_;        // The balances, and then the cuts.
  std::vector<int> nodes_;       // Of the balances.
  std::vector<double> largest_;  // By cut, what its row is divided by.
  Point point_;
  int64_t work_ = 0;
};

}  // namespace sureflow::internal
