#include "core/reliability/grid/probe.h"

#include "absl/strings/str_format.h"

namespace sureflow::internal {
namespace {

// Two figures for one shortfall may differ by this much, if one lies just within the margin.
double ShortfallTolerance(LoadLevel level) { return 2 * kShortMargin + 1e-7 * level.demand; }

}  // namespace

GridProbe::GridProbe(const ServedModel& model, const RiskElements& elements, const Budget& budget)
    : elements_(elements),
      budget_(budget),
      poll_(budget, 8),
      evaluator_(model.NewEvaluator(budget)) {}

void GridProbe::SetConditions(const GridConditions& conditions, LoadLevel level) {
  conditions_ = &conditions;
  state_ = conditions.state;
  state_.load_factor = level.factor;
  evaluator_->Rebase(state_, level.demand);
}

void GridProbe::SetState(std::span<const ElementFault> faults) {
  elements_.Apply(faults, *conditions_, state_);
}

double GridProbe::Shortfall(LoadLevel level) {
  state_.load_factor = level.factor;
  return evaluator_->Shortfall(state_, level.demand);
}

bool GridProbe::Meets(LoadLevel level) {
  state_.load_factor = level.factor;
  return evaluator_->Meets(state_, level.demand);
}

double GridProbe::Excess(double shortfall, double floor, LoadLevel level) {
  if (shortfall < floor - ShortfallTolerance(level) && evaluator_->status().ok()) {
    status_.Update(absl::InternalError(absl::StrFormat(
        "a state falls short by %.9g, yet by %.9g under a looser physics", shortfall, floor)));
  }
  if (floor == 0) return shortfall;
  return shortfall - floor > 1e-6 + 1e-11 * level.demand ? shortfall - floor : 0;
}

absl::Status GridProbe::status() const {
  const absl::Status& status = status_.ok() ? evaluator_->status() : status_;
  return absl::IsInternal(status) || !budget_.Expired() ? status : absl::OkStatus();
}

}  // namespace sureflow::internal
