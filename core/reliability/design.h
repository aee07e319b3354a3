// Which states are sampled, and how a tally of them becomes figures.
//
// A design settles part of the answer exactly and leaves the rest to independent, equally weighted
// samples. So the count of failures is binomial, and its interval holds however rare they are.
#pragma once

#include <optional>
#include <vector>

#include "core/base/estimate.h"
#include "core/base/random.h"
#include "core/reliability/cuts.h"
#include "core/reliability/heavy_losses.h"
#include "core/reliability/tally.h"
#include "core/states/level_walk.h"

namespace sureflow {

// The three figures of the whole network.
struct Figures {
  Estimate reliability = Estimate::Between(0, 1);
  Estimate unreliability = Estimate::Between(0, 1);
  Estimate shortfall;
};

// What `cuts` and, if given, `heavy` settle between them.
Masses SettledBy(const CutSet& cuts, const std::optional<HeavyLosses>& heavy);

namespace internal {

// What the samples of a design speak for, under any physics.
struct SampleFrame {
  Masses masses;           // Samples without a floor stand for `masses.open`,
  double probability = 1;  // and all samples for this.
  double mean_floor = 0;   // The part of the expected shortfall that is settled.
  Amount demand = 0;

  Figures Conclude(const SampleTally& tally) const;
};

}  // namespace internal

// A drawn state, with the scratch space to draw the next.
struct DrawnState {
  std::vector<Outage> outages;
  Amount floor = 0;  // A shortfall that it is known to have.

  std::vector<Amount> losses;
  std::vector<uint64_t> ranged_in;  // The last draw in which each link's range was narrowed.
  uint64_t draws = 0;
};

class SamplingDesign {
 public:
  // Samples all states, or only the heavy losses; what `cuts` explain is settled. `problem` must
  // outlive this.
  SamplingDesign(const LevelProblem& problem, CutSet cuts, std::optional<HeavyLosses> heavy = {});
  // Samples only what `walk` left over, which it must have kept.
  SamplingDesign(const LevelProblem& problem, Walk walk);

  const LevelProblem& problem() const { return *problem_; }
  // The states settled as carrying or failing, and those that the samples speak for.
  const Masses& masses() const { return masses_; }

  // Takes time in proportion to the number of outages, not of links.
  void Draw(Random& random, DrawnState& state) const;
  Figures Conclude(const SampleTally& tally) const;
  internal::SampleFrame frame() const {
    return {masses_, sampled_probability_, mean_floor_, problem_->top.demand};
  }

 private:
  const std::vector<LevelTable>& tables() const {
    return heavy_ ? heavy_->tilted_tables() : problem_->tables;
  }
  void PrepareHazards();
  void DrawFreeLinks(Random& random, DrawnState& state) const;
  void DrawLeftover(Random& random, DrawnState& state) const;

  const LevelProblem* problem_;
  Masses masses_;
  double mean_floor_ = 0;
  double sampled_probability_ = 1;
  CutSet cuts_;
  std::optional<HeavyLosses> heavy_;
  Leftovers leftovers_;
  std::vector<double> leftover_sums_;

  struct LikelyLink {
    int link;
    double chance;  // Of an outage.
  };
  std::vector<LikelyLink> likely_links_;  // Each takes a draw of its own.
  std::vector<int> rare_links_;           // These are skipped through, along their summed hazards.
  std::vector<double> hazard_sums_;
};

}  // namespace sureflow
