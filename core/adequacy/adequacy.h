// Adequacy: the hours and days of lost load, and the energy not served, over a row of periods. Each
// period is the Reliability question with all of its load as the demand.
//
// Method: lack of generation is convolved for every period, which settles the copper plate. What
//         the network adds is found by trying the likeliest states and sampling the others. Periods
//         that differ only in their load factor share their states: one state settles them all.
// Cost:   linear in the number of periods, in time and in memory.
// Source: the indices of Billinton and Allan, Reliability Evaluation of Power Systems (1996).
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/estimate.h"
#include "core/base/progress.h"
#include "core/network/network.h"
#include "core/network/periods.h"
#include "core/network/physics.h"
#include "core/reliability/reliability.h"

namespace sureflow {

struct AdequacyOptions {
  ReliabilityMethod method = ReliabilityMethod::kAuto;
  // The work ends once half the interval of the hours is at most this share of their value, and
  // that of the energy at most five times this share.
  double relative_error = 0.01;
  uint64_t seed = 0;
  int top = 10;  // How many of the riskiest periods to name.
  // Answers only for every `shard_count`th day. Days that share a period count as one.
  int shard_index = 0;
  int shard_count = 1;
  ProgressSink progress;  // Its figure is the hours.
};

// Amounts are in the network's own unit.
struct PeriodRisk {
  int position = 0;  // Among all the periods.
  double load = 0;
  Method method = Method::kExact;
  Estimate unreliability;
  Estimate expected_shortfall;
};

struct AdequacyResult {
  Termination termination = Termination::kOptimal;
  Method method = Method::kExact;  // Of the next three.
  Estimate loss_of_load_hours;
  Estimate loss_of_load_days;
  Estimate unserved_energy;
  Estimate generation_hours;  // Those with too little generation; exact or proved.

  std::vector<PeriodRisk> periods;  // In their order.
  // Indices into `periods`, by the falling lower end of the unreliability, which is above 0.
  std::vector<int> riskiest;
  // The most load that some period loses with everything working, and that period's position.
  double unserved_intact = 0;
  int unserved_position = 0;

  int64_t samples = 0;
  int shard_index = 0;
  int shard_count = 1;
  uint64_t fingerprint = 0;  // Of the question, for MergeAdequacy.
  std::vector<std::string> warnings;
};

// Requires a grid. When the budget ends the result holds what was reached; unless it does, the
// result depends on neither the clock nor the number of threads.
absl::StatusOr<AdequacyResult> ComputeAdequacy(const Network& network, const Periods& periods,
                                               Physics physics, const AdequacyOptions& options,
                                               const Budget& budget);

// Joins the results of all the shards of one question, in any order. Fails if one is missing,
// repeated, damaged or from another question.
absl::StatusOr<AdequacyResult> MergeAdequacy(const Network& network, const Periods& periods,
                                             Physics physics, const AdequacyOptions& options,
                                             std::span<const AdequacyResult> shards);

}  // namespace sureflow
