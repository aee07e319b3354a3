#include "core/adequacy/adequacy.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/adequacy/study.h"
#include "core/base/status.h"
#include "core/reliability/engine.h"
#include "core/reliability/shards.h"

namespace sureflow {
namespace {

// A finer table leaves less for the samples to find, but delays the first of them.
constexpr double kStudyFloorWork = 5e7;

absl::Status CheckAdequacyOptions(const AdequacyOptions& options) {
  if (options.top < 0) return BadInput("top is %d; use a count", options.top);
  return internal::CheckOptions({.relative_error = options.relative_error,
                                 .samples = 1,
                                 .shard_index = options.shard_index,
                                 .shard_count = options.shard_count});
}

uint64_t FingerprintOf(const Network& network, const Periods& periods, Physics physics,
                       const AdequacyOptions& options) {
  internal::Hasher add(options.seed);
  add(physics, options.method, options.relative_error, periods.size());
  internal::HashNetwork(network, add);
  for (size_t i = 0; i < periods.size(); ++i) add(periods.HoursOf(i), periods.LoadFactorOf(i));
  for (const PeriodColumn& column : periods.columns) {
    for (const char letter : column.edge + "/" + column.node) add(static_cast<uint8_t>(letter));
    for (const double capacity : column.capacities) add(capacity);
  }
  return add.hash();
}

// Returns whether memory ran out.
absl::StatusOr<bool> FillLedger(const internal::AdequacyStudy& study, const Budget& budget,
                                internal::Ledger& ledger) {
  const ReliabilityMethod method = study.options.method;
  if (study.model.physics() == Physics::kCopperPlate && !study.elements.LoadsCanFail() &&
      !internal::MustSample({.method = method})) {
    SettleOnPlate(study, budget, ledger);
    AdequacyResult sums;
    ledger.SumUp(sums);
    if (budget.Expired()) return false;
    if (ledger.Distance(sums) <= 1) return method == ReliabilityMethod::kExact;
    ledger.steps.assign(ledger.steps.size(), {});
  }
  const internal::StudyPlate plate = MakeStudyPlate(study, kStudyFloorWork, budget);
  if (!plate.plate) return false;
  EnterFloors(study, plate, budget, ledger);
  if (ledger.chains.empty() || budget.Expired()) return false;
  return SurveyStates(study, plate, budget, ledger);
}

// Proved widths add up. Sampled ones are independent, and add as their squares do.
//
// Source: Zou and Donner, Statistics in Medicine 27 (2008).
Estimate SumOfShards(std::span<const AdequacyResult* const> shards,
                     Estimate AdequacyResult::* figure, bool may_be_sampled = true) {
  Estimate sum;
  double below = 0;
  double above = 0;
  for (const AdequacyResult* shard : shards) {
    const Estimate& part = shard->*figure;
    const bool sampled = may_be_sampled && shard->method == Method::kSampled;
    sum = {sum.value + part.value, sum.lower + (sampled ? part.value : part.lower),
           sum.upper + (sampled ? part.value : part.upper)};
    if (sampled) below = std::hypot(below, part.value - part.lower);
    if (sampled) above = std::hypot(above, part.upper - part.value);
  }
  return {sum.value, sum.lower - below, sum.upper + above};
}

bool IsOrdered(const Estimate& figure) {
  return figure.lower >= 0 && figure.lower <= figure.value && figure.value <= figure.upper &&
         std::isfinite(figure.upper);
}

// Whether its figures are intervals, and its periods ones not yet `taken`, which it marks.
bool IsSound(const AdequacyResult& shard, std::vector<bool>& taken) {
  for (const PeriodRisk& period : shard.periods) {
    if (period.position < 0 || period.position >= taken.size() || taken[period.position] ||
        !IsOrdered(period.unreliability) || !IsOrdered(period.expected_shortfall)) {
      return false;
    }
    taken[period.position] = true;
  }
  return shard.unserved_position >= 0 && shard.unserved_position < taken.size() &&
         std::ranges::all_of(std::array{shard.loss_of_load_hours, shard.loss_of_load_days,
                                        shard.unserved_energy, shard.generation_hours},
                             IsOrdered);
}

absl::Status CheckShards(std::span<const AdequacyResult> shards, uint64_t fingerprint,
                         size_t periods) {
  std::set<int> seen;
  std::vector<bool> taken(periods);
  for (size_t i = 0; i < shards.size(); ++i) {
    const AdequacyResult& shard = shards[i];
    if (shard.fingerprint != fingerprint || shard.shard_count != shards[0].shard_count) {
      return BadInput(
          "merge[%d] comes from another run; give every shard and the merge the same network, "
          "periods, shard count and options",
          i);
    }
    if (!seen.insert(shard.shard_index).second) {
      return BadInput("merge[%d] repeats shard %d; give each shard once", i, shard.shard_index);
    }
    if (!IsSound(shard, taken)) {
      return BadInput("merge[%d] is damaged; pass each response as it was returned", i);
    }
  }
  const auto missing = std::ranges::count(taken, false);
  if (missing == 0) return absl::OkStatus();
  return BadInput("merge holds %d shards, which leave out %d periods; give every shard",
                  shards.size(), missing);
}

}  // namespace

absl::StatusOr<AdequacyResult> ComputeAdequacy(const Network& network, const Periods& periods,
                                               Physics physics, const AdequacyOptions& options,
                                               const Budget& budget) {
  SUREFLOW_RETURN_IF_ERROR(CheckAdequacyOptions(options));
  if (!internal::IsGrid(network)) {
    return BadInput(
        "adequacy needs a grid, with generators from the source %s and loads into the sink %s; "
        "leave out any other source and sink, or ask for the reliability at a `demand`",
        kGenerationNode, kLoadNode);
  }
  SUREFLOW_ASSIGN_OR_RETURN(const auto columns, internal::PeriodColumns::Create(network, periods));
  SUREFLOW_ASSIGN_OR_RETURN(const auto model,
                            internal::ServedModel::Create(network, physics, budget));
  const internal::RiskElements elements(network, physics, {}, columns.varying());
  const internal::Schedule schedule =
      MakeSchedule(columns, !model->shifts_phase(), options.shard_index, options.shard_count);
  AdequacyResult result{.shard_index = options.shard_index,
                        .shard_count = options.shard_count,
                        .fingerprint = FingerprintOf(network, periods, physics, options),
                        .warnings = columns.warnings()};
  for (std::string& warning : internal::UnusedOnThePlate(network, physics)) {
    result.warnings.push_back(std::move(warning));
  }
  const internal::AdequacyStudy study{*model,   elements, columns,
                                      schedule, options,  FindIslandings(elements, budget)};
  internal::Ledger ledger(schedule, options);
  SUREFLOW_ASSIGN_OR_RETURN(const bool out_of_memory, FillLedger(study, budget, ledger));
  ledger.Conclude(result);

  const bool unvisited = result.method == Method::kSampled &&
                         !std::ranges::all_of(ledger.chains, &internal::ChainAccount::visited);
  const bool wants_more =
      options.method == ReliabilityMethod::kExact && (budget.Expired() || out_of_memory);
  if (result.method == Method::kExact) {
    result.termination = Termination::kOptimal;
  } else if (ledger.Distance(result) <= 1 && !unvisited && !wants_more) {
    result.termination = Termination::kTargetReached;
  } else {
    result.termination = out_of_memory ? Termination::kMemoryLimit : budget.reason();
  }
  if (unvisited) {
    result.warnings.push_back(absl::StrFormat(
        "there was no time to look at the network in %d of the %d periods, so the sums rest on a "
        "random choice of the others, and the riskiest may be missed; raise `limits.time_limit`",
        std::ranges::count(result.periods, Method::kBounds, &PeriodRisk::method),
        result.periods.size()));
  }
  return result;
}

absl::StatusOr<AdequacyResult> MergeAdequacy(const Network& network, const Periods& periods,
                                             Physics physics, const AdequacyOptions& options,
                                             std::span<const AdequacyResult> shards) {
  SUREFLOW_RETURN_IF_ERROR(CheckAdequacyOptions(options));
  SUREFLOW_RETURN_IF_ERROR(internal::CheckPeriods(periods, network).status());
  AdequacyResult result{.fingerprint = FingerprintOf(network, periods, physics, options)};
  SUREFLOW_RETURN_IF_ERROR(CheckShards(shards, result.fingerprint, periods.size()));
  std::vector<const AdequacyResult*> parts;
  for (const AdequacyResult& shard : shards) parts.push_back(&shard);
  std::ranges::sort(parts, {}, &AdequacyResult::shard_index);

  result.periods.resize(periods.size());
  for (const AdequacyResult* shard : parts) {
    for (const PeriodRisk& period : shard->periods) result.periods[period.position] = period;
    result.termination = std::max(result.termination, shard->termination);
    result.method = std::max(result.method, shard->method);
    result.samples += std::clamp<int64_t>(shard->samples, 0, kMostSamples);
    if (shard->unserved_intact <= result.unserved_intact) continue;
    result.unserved_intact = shard->unserved_intact;
    result.unserved_position = shard->unserved_position;
  }
  for (const auto figure : {&AdequacyResult::loss_of_load_hours, &AdequacyResult::loss_of_load_days,
                            &AdequacyResult::unserved_energy}) {
    result.*figure = SumOfShards(parts, figure);
  }
  result.generation_hours = SumOfShards(parts, &AdequacyResult::generation_hours, false);
  internal::RankPeriods(options.top, result);
  return result;
}

}  // namespace sureflow
