// What is known of each step of a schedule, and the figures that follow from it.
//
// Each chain is a stratum with samples of its own. Most samples add nothing to their floors, so the
// sums get the gamma interval of confidence.h.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/adequacy/adequacy.h"
#include "core/adequacy/schedule.h"
#include "core/reliability/confidence.h"

namespace sureflow::internal {

struct SampleMoments {
  double sum = 0;
  double squares = 0;
  double largest = 0;
  int64_t seen = 0;  // The samples above 0.

  void Add(double sample);
  void Add(const SampleMoments& other);
  // For the mean of `samples` samples of at most `most`, times `mass`.
  RareSum Weighted(int64_t samples, double mass, double most) const;
};

// What states add to a step's floors.
struct StepFindings {
  double listed_chance = 0;  // Sums over the listed states, weighted by their probabilities.
  double listed_excess = 0;
  int64_t failures = 0;  // Samples that fail without a floor.
  SampleMoments excess;
};

struct StepAccount {
  double floor_chance = 0;
  double floor_deficit = 0;
  // Upper bounds, of which only the copper plate proves any.
  double most_chance = 1;
  double most_deficit = HUGE_VAL;
  Estimate generation = Estimate::Between(0, 1);
  double stranded = 0;  // The load at buses that are out.
  double intact_shortfall = 0;
  StepFindings found;
};

enum ChainSum { kHoursSum, kEnergySum, kDaysSum };
using ChainMoments = std::array<SampleMoments, 3>;  // Of each sample's totals over the steps.

struct ChainAccount {
  bool visited = false;
  int listed = 0;       // The states tried,
  double unlisted = 1;  // and the probability of the others, which the samples speak for.
  int64_t samples = 0;
  ChainMoments moments;
};

class Ledger {
 public:
  // Both must outlive this.
  Ledger(const Schedule& schedule, const AdequacyOptions& options)
      : steps(schedule.steps.size()),
        chains(schedule.chains.size()),
        schedule_(schedule),
        options_(options) {}

  // Sets the method and the four sums.
  void SumUp(AdequacyResult& result) const;
  // Sets all that the ledger knows.
  void Conclude(AdequacyResult& result) const;
  // The widths of the intervals over the widths wanted: at most 1 is good enough.
  double Distance(const AdequacyResult& result) const;

  std::vector<StepAccount> steps;
  std::vector<ChainAccount> chains;

 private:
  std::vector<PeriodRisk> Proved() const;
  std::vector<PeriodRisk> Sampled(std::vector<PeriodRisk> proved) const;
  std::array<RareSum, 3> SampledSums(bool all_visited) const;
  void PoolNoise(const std::vector<PeriodRisk>& proved, std::vector<PeriodRisk>& sampled) const;

  const Schedule& schedule_;
  const AdequacyOptions& options_;
};

// Fills result.riskiest from result.periods.
void RankPeriods(int top, AdequacyResult& result);

}  // namespace sureflow::internal
