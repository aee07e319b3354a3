// Finds the cheapest design that meets a requirement, or the best so far with a proved bound.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/design/requirement.h"

namespace sureflow::design {

// The best design so far, and a cost that no design goes below.
class Incumbent {
 public:
  // A design this close to the bound, as a share of its cost, counts as the cheapest.
  static constexpr double kTolerance = 1e-7;

  Incumbent(const Site& site, const ProgressSink& progress) : site_(site), progress_(progress) {}

  const std::optional<Choice>& choice() const { return choice_; }
  double cost() const { return cost_; }  // Infinite without a design.
  double bound() const { return bound_; }
  bool Beatable(double bound) const { return bound < cost_ * (1 - kTolerance); }
  bool proved() const { return !Beatable(bound_); }
  // Whether a design has cost less than an earlier bound, which shows a fault.
  bool contradicted() const { return contradicted_; }

  void Offer(const Choice& met, const char* phase);
  void RaiseBound(double bound);

 private:
  void Report(const char* phase) const;

  const Site& site_;
  const ProgressSink& progress_;
  std::optional<Choice> choice_;
  double cost_ = std::numeric_limits<double>::infinity();
  double bound_ = 0;
  bool contradicted_ = false;
};

// Completes `start` at `prices`, prunes it and offers it.
void Build(const Requirement& requirement, Choice start, const Prices& prices, const Budget& budget,
           const char* phase, Incumbent& best);

// Tears out a few neighbouring links and rebuilds at shaken prices, `rounds` times.
void Rebuild(const Requirement& requirement, int64_t rounds, const Budget& budget, Incumbent& best);

// Branch and cut over the covering rows, which it finds as it needs them. Returns why it ended.
Termination BranchAndCut(const Requirement& requirement, const Budget& budget, Incumbent& best);

}  // namespace sureflow::design
