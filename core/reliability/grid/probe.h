// One thread's evaluator, asked in terms of faults.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/base/budget.h"
#include "core/reliability/grid/elements.h"
#include "core/reliability/grid/floors.h"
#include "core/served/served_load.h"

namespace sureflow::internal {

class GridProbe {
 public:
  // `model` and `elements` must outlive this.
  GridProbe(const ServedModel& model, const RiskElements& elements, const Budget& budget);

  // `conditions` must last until the next call. Most questions will be at `level`.
  void SetConditions(const GridConditions& conditions, LoadLevel level);
  void SetState(std::span<const ElementFault> faults);

  double Shortfall(LoadLevel level);
  bool Meets(LoadLevel level);
  std::vector<EdgeId> Binding() { return evaluator_->Binding(); }
  // By how much `shortfall` passes a `floor` that is proved for it; 0 if only by rounding. One
  // that is below its floor makes status() INTERNAL.
  double Excess(double shortfall, double floor, LoadLevel level);

  // Whether the budget has ended, or status() is an error. No figure means anything after that.
  bool Stopped() {
    expired_ = poll_.Expired();
    return stopped();
  }
  // The same, without a look at the clock.
  bool stopped() const { return expired_ || !status_.ok() || !evaluator_->status().ok(); }
  // The end of the budget is no error.
  absl::Status status() const;

 private:
  const RiskElements& elements_;
  Budget budget_;
  BudgetPoll poll_;
  bool expired_ = false;
  std::unique_ptr<ServedLoad> evaluator_;
  const GridConditions* conditions_ = nullptr;
  GridState state_;
  absl::Status status_;
};

}  // namespace sureflow::internal
