// Tries a grid's likeliest states one by one, and keeps what they prove.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/reliability/design.h"
#include "core/reliability/grid/likely_states.h"
#include "core/reliability/grid/trials.h"
#include "core/reliability/reliability.h"

namespace sureflow::internal {

class Census {
 public:
  // With `judges_elements`, it also finds each element's figures. `grid` must outlive it.
  Census(const GridCase& grid, bool judges_elements, const Budget& budget);

  // Goes on until `evaluations` have been made in all, no state is left, or `until` ends. Returns
  // false if the budget cut a state short, after which nothing more may be tried or sampled.
  absl::StatusOr<bool> Extend(int64_t evaluations, const Budget& until);

  const LikelyStates& list() const { return list_; }
  int tried() const { return tried_; }
  int64_t evaluations() const { return evaluations_; }
  int64_t evaluations_per_state() const { return 1 + std::ssize(certain_); }
  bool complete() const { return tried_ == list_.size() && list_.complete(); }
  // Roughly the share of the untried states that fail without a floor, by the last ones tried.
  double failing_share() const { return failing_share_; }

  // What is settled, with amounts in ticks. The untried states are what samples would speak for.
  const SampleFrame& frame() const { return frame_; }
  Figures ProvedFigures() const;
  std::vector<LinkFigures> ProvedLinks() const;
  // Each joins what is settled with the tally of the untried states. In the network's unit.
  std::vector<RiskPart> Causes(const SampleTally& tally) const;
  std::vector<BindingBranch> Binding(const SampleTally& tally) const;

 private:
  bool Try(int state);
  void Settle();

  const GridCase& grid_;
  bool judges_elements_;
  StateJudge judge_;
  FloorRisk floor_;
  LikelyStates list_;
  std::vector<int> certain_;  // Judged elements that never fail, and so are taken out on purpose.
  std::vector<ElementFault> faults_;
  int tried_ = 0;
  int64_t evaluations_ = 0;
  int64_t added_failures_ = 0;
  double failing_share_ = 1;
  SampleFrame frame_;

  // Sums over the states tried, weighted by their probabilities.
  double carrying_ = 0;
  double floored_ = 0;
  double added_ = 0;  // They fail without a floor.
  double excess_ = 0;
  std::array<double, kRiskCauses> added_by_ = {};
  std::array<double, kRiskCauses> excess_by_ = {};
  std::vector<double> binding_;
  std::vector<Masses> with_out_;  // Per element, of the states in which it is out.
};

}  // namespace sureflow::internal
