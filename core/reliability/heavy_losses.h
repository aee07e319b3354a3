// Narrows sampling to the states that lose much, where the network can carry more than the demand.
//
// Take any flow of more than the demand. An outage costs it at most the amount that no longer fits
// on that link, so a state can fall short only if those amounts add up to more than the surplus. A
// convolution gives the chance of that. Such states are drawn by making outages likelier in
// proportion to exp(tilt * loss), and rejecting just enough draws to undo the bias.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/base/random.h"
#include "core/reliability/cuts.h"

namespace sureflow {

class HeavyLosses {
 public:
  // Returns nullopt if such states are not rare or are hard to draw, or if the budget ends.
  static std::optional<HeavyLosses> Find(const LevelProblem& problem, const Budget& budget);

  // `down` is the chance of a heavy loss: an upper bound on the unreliability.
  const Chance& chance() const { return chance_; }
  double most_shortfall() const { return most_shortfall_; }  // Bounds the expected shortfall.

  // States drawn from these tables and then kept are a fair sample of the heavy losses.
  const std::vector<LevelTable>& tilted_tables() const { return tilted_tables_; }
  bool Keeps(std::span<const Outage> outages, Random& random) const;
  double share_kept() const { return share_kept_; }

 private:
  // In units, rounded up.
  Amount Loss(int link, Amount capacity) const;
  void SetFlow(const LevelProblem& problem, LinkFlow flow, Amount surplus);
  struct Moments {
    double log_scale = 0;  // Of the mean of exp(tilt * (loss - the least heavy loss)).
    double mean_loss = 0;
  };
  Moments MomentsAt(const LevelProblem& problem, double tilt) const;
  double ChooseTilt(const LevelProblem& problem);
  void WorkOutTables(const LevelProblem& problem);

  LinkFlow amounts_;
  Amount unit_ = 1;
  Amount surplus_ = 0;  // In units, rounded down.
  double tilt_ = 0;
  Chance chance_;
  double most_shortfall_ = 0;
  double share_kept_ = 0;
  std::vector<LevelTable> tilted_tables_;
};

}  // namespace sureflow
