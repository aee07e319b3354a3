// Proved bounds on every figure, tightened by walks that go ever deeper into the state space.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "core/base/budget.h"
#include "core/reliability/design.h"
#include "core/reliability/reduction.h"
#include "core/reliability/reliability.h"

namespace sureflow {

// What is known before any work: nothing, except that an absent link does not matter.
Figures UnknownFigures(const FlowProblem& problem);
std::vector<LinkFigures> UnknownLinkFigures(const FlowProblem& problem, int judged_links);

namespace internal {

// Narrows `known` to the range from `lower` to `lower + width`. An exact figure stands, and bounds
// that meet only by rounding do not make one. It is INTERNAL if the two ranges lie further apart
// than `noise` and the rounding of their own digits.
absl::Status Tighten(Estimate& known, double lower, double width, double noise = 0);

}  // namespace internal

// Chooses thresholds so that each walk takes a few times the work of the one before.
class Descent {
 public:
  explicit Descent(bool shortfall, double first_threshold = 1)
      : next_{first_threshold, shortfall} {}

  const WalkOptions& next() const { return next_; }
  void Record(const Walk& walk);
  void Abandon() { blocked_ = true; }

  bool finished() const { return finished_; }  // Nothing is left over.
  bool blocked() const { return blocked_; }    // The last walk was cut short.
  // Whether the last two walks left over less than half as much as the walk before them.
  bool converging() const { return leftovers_[0] < leftovers_[2] / 2; }
  double leftover_probability() const { return leftovers_[0]; }
  int64_t work() const { return work_; }

 private:
  WalkOptions next_;
  double step_ = 4;
  std::array<double, 3> leftovers_ = {1, 1, 1};
  int64_t last_work_ = 0;
  int64_t work_ = 0;
  bool finished_ = false;
  bool blocked_ = false;
};

class Proof {
 public:
  // `problem` and `reduction` must outlive this.
  Proof(const FlowProblem& problem, const Reduction& reduction, int judged_links);

  // Takes the next walk of `descent`. The figures change only with Accept.
  Walk Explore(Descent& descent, int64_t most_work, const Budget& budget) const;
  void Accept(const Walk& walk, const Budget& budget);
  void Accept(const CutSet& cuts, const std::optional<HeavyLosses>& heavy);

  const Figures& figures() const { return figures_; }
  const std::vector<LinkFigures>& links() const { return links_; }
  int64_t intervals() const { return intervals_; }
  // INTERNAL once two proofs have contradicted each other.
  const absl::Status& status() const { return status_; }

 private:
  void Tighten(Estimate& known, double lower, double width, double noise = 0) {
    status_.Update(internal::Tighten(known, lower, width, noise));
  }
  void Accept(const Masses& masses);

  const FlowProblem& problem_;
  const Reduction& reduction_;
  Figures figures_;
  std::vector<LinkFigures> links_;
  int64_t intervals_ = 0;
  absl::Status status_;
};

}  // namespace sureflow
