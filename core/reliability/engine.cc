#include "core/reliability/engine.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/base/shard.h"
#include "core/base/status.h"
#include "core/reliability/confidence.h"
#include "core/reliability/importance.h"
#include "core/reliability/precision.h"
#include "core/reliability/shards.h"

namespace sureflow::internal {
namespace {

constexpr int kFirstRound = 512;

Method MethodOf(const Estimate& estimate, bool sampled) {
  if (sampled) return Method::kSampled;
  return estimate.lower == estimate.upper ? Method::kExact : Method::kBounds;
}

// Samples what the engine has not proved, and puts the two together.
class EngineRun {
 public:
  EngineRun(ReliabilityEngine& engine, Groundwork work, const ReliabilityOptions& options,
            const Budget& budget)
      : engine_(engine),
        work_(std::move(work)),
        options_(options),
        budget_(budget),
        precision_(options),
        must_sample_(MustSample(options)) {
    const int judged = static_cast<int>(work_.links.size());
    work_.empty.decisive_up.resize(judged);
    work_.empty.decisive_down.resize(judged);
    if (FurtherStates(options, judged) > 0) work_.empty.further_trials.resize(judged);
    tally_ = work_.empty;
  }

  absl::StatusOr<ReliabilityResult> Answer() && {
    if (options_.samples > 0 && (!work_.frame || budget_.Expired())) {
      // The plan may have been cut short, so its samples would fit no other shard's.
      if (!options_.shards.empty()) return OutOfBudget(budget_, "preparing to merge the shards");
      tally_.fingerprint = 0;
      return Result();
    }
    if (!options_.shards.empty()) {
      SUREFLOW_ASSIGN_OR_RETURN(tally_, MergeShards(options_, tally_));
    } else {
      tally_.shard_index = options_.shard_index;
      tally_.shard_count = options_.shard_count;
      SUREFLOW_RETURN_IF_ERROR(Sample());
      SUREFLOW_RETURN_IF_ERROR(CheckAgreement());
    }
    return Result();
  }

 private:
  absl::Status Sample() {
    const bool links = !work_.links.empty() && !budget_.Expired() &&
                       (must_sample_ || (options_.method == ReliabilityMethod::kAuto &&
                                         precision_.OfLinks(work_.links, work_.figures) > 1));
    if (work_.frame && !budget_.Expired()) {
      const bool share = links && options_.samples == 0;
      SUREFLOW_RETURN_IF_ERROR(Draw(false, share ? budget_.WithShareOfTime(0.5) : budget_,
                                    [&] { return precision_.OfFigures(BestFigures()); }));
    }
    if (!links || budget_.Expired()) return absl::OkStatus();
    return Draw(true, budget_, [&] { return precision_.OfLinks(BestLinks(), BestFigures()); });
  }

  // Four times a 95 % interval is some eight standard errors, which chance does not reach.
  absl::Status CheckAgreement() const {
    if (tally_.samples == 0) return absl::OkStatus();
    const Estimate sampled = work_.frame->Conclude(tally_).unreliability;
    const Estimate& proved = work_.figures.unreliability;
    const double slack = 1e-9 * proved.upper + 3 * (sampled.upper - sampled.lower);
    if (sampled.lower - slack <= proved.upper && sampled.upper + slack >= proved.lower) {
      return absl::OkStatus();
    }
    return absl::InternalError(absl::StrFormat(
        "the samples put the unreliability in [%g, %g], far from its proved bounds [%g, %g]",
        sampled.lower, sampled.upper, proved.lower, proved.upper));
  }

  // Draws in rounds whose sizes depend only on the samples so far, until `distance` is at most 1.
  absl::Status Draw(bool for_links, const Budget& budget, const std::function<double()>& distance) {
    SamplePool pool(engine_.Sources(for_links, budget), work_.empty, work_.bytes_per_source,
                    budget);
    const char* phase = for_links ? "importance" : "sampling";
    const bool fixed = options_.samples > 0;
    const int64_t first = FirstSampleOf(options_.shard_index, options_);
    const int64_t total =
        fixed ? FirstSampleOf(options_.shard_index + 1, options_) - first : kMostSamples;
    double round = kFirstRound;
    for (int64_t done = 0; done < total;) {
      const int64_t count = std::min(total - done, static_cast<int64_t>(round));
      SUREFLOW_ASSIGN_OR_RETURN(const bool in_time, pool.Run(first + done, count, tally_));
      if (!in_time) break;
      done += count;
      if (options_.progress) {
        const Estimate figure =
            options_.unmet_demand > 0 ? Estimate::Exactly(1) : BestFigures().unreliability;
        options_.progress({phase, figure, done, fixed ? total : 0});
      }
      const double ratio = fixed ? 2 : distance();
      if (ratio <= 1) break;
      round = std::min(static_cast<double>(done) * std::clamp(ratio - 1, 0.1, 1.0), 0x1p21);
    }
    return absl::OkStatus();
  }

  // With `auto`, a proof stands if it is good enough or the samples do no better. Between bounds
  // that are far apart, samples give a better value than the midpoint.
  bool Prefers(const Estimate& sampled, const Estimate& proved, double proved_distance) const {
    if (proved.lower == proved.upper) return false;
    const bool better = HalfWidth(sampled) < HalfWidth(proved) ||
                        (proved.upper > 2 * proved.lower && tally_.samples >= kFirstRound);
    return must_sample_ || (proved_distance > 1 && better);
  }

  Figures BestFigures(ReliabilityResult* methods = nullptr) const {
    const Figures& proved = work_.figures;
    Figures best = proved;
    bool reliability = false;
    bool shortfall = false;
    if (tally_.samples > 0) {
      const Figures sampled = work_.frame->Conclude(tally_);
      const auto finer =
          proved.unreliability.lower < 0.5 ? &Figures::unreliability : &Figures::reliability;
      reliability = work_.frame->masses.open > 0 &&
                    Prefers(sampled.*finer, proved.*finer, precision_.OfUnreliability(proved));
      shortfall = options_.shortfall &&
                  Prefers(sampled.shortfall, proved.shortfall, precision_.OfShortfall(proved));
      if (reliability) best.reliability = Within(sampled.reliability, proved.reliability);
      if (reliability) best.unreliability = Within(sampled.unreliability, proved.unreliability);
      if (shortfall) best.shortfall = Within(sampled.shortfall, proved.shortfall);
    }
    if (methods != nullptr) {
      methods->method = std::max(MethodOf(best.reliability, reliability),
                                 MethodOf(best.unreliability, reliability));
      methods->shortfall_method = MethodOf(best.shortfall, shortfall);
    }
    return best;
  }

  std::vector<LinkFigures> BestLinks() const {
    return JudgeLinks(work_.links, work_.chances, tally_, BestFigures().reliability,
                      options_.importance);
  }

  ReliabilityResult Result() const {
    ReliabilityResult result{.links = BestLinks(), .intervals = work_.intervals};
    const Figures figures = BestFigures(&result);
    result.reliability = figures.reliability;
    result.unreliability = figures.unreliability;
    result.expected_shortfall =
        Scaled(figures.shortfall, 1, static_cast<double>(options_.unmet_demand));
    const bool sampled_links =
        tally_.link_samples > 0 || (options_.importance && result.method == Method::kSampled);
    for (const LinkFigures& link : result.links) {
      for (const Estimate& estimate : {link.importance, link.reliability_if_failed}) {
        result.link_method = std::max(result.link_method, MethodOf(estimate, sampled_links));
      }
    }
    if (options_.unmet_demand > 0) {
      result.method = Method::kExact;
      result.reliability = Estimate::Exactly(0);
      result.unreliability = Estimate::Exactly(1);
    }
    if (tally_.fingerprint != 0 || tally_.samples + tally_.link_samples > 0) result.tally = tally_;
    result.termination = WhyItEnded(result, figures);
    return result;
  }

  Termination WhyItEnded(const ReliabilityResult& result, const Figures& figures) const {
    const bool exact = result.method == Method::kExact && result.link_method == Method::kExact;
    if (exact && (!options_.shortfall || result.shortfall_method == Method::kExact)) {
      return Termination::kOptimal;
    }
    bool reached = precision_.OfFigures(figures) <= 1 &&
                   precision_.OfLinks(result.links, figures) <= 1 &&
                   (exact || options_.method != ReliabilityMethod::kExact ||
                    (result.links.empty() && AtFullPrecision(figures)));
    if (options_.samples > 0) {
      const int64_t wanted = options_.shards.empty()
                                 ? FirstSampleOf(options_.shard_index + 1, options_) -
                                       FirstSampleOf(options_.shard_index, options_)
                                 : options_.samples;
      reached = result.tally && tally_.samples == wanted &&
                (work_.links.empty() || tally_.link_samples == wanted);
    }
    if (reached) return Termination::kTargetReached;
    return work_.out_of_memory && !work_.frame ? Termination::kMemoryLimit : budget_.reason();
  }

  ReliabilityEngine& engine_;
  Groundwork work_;
  const ReliabilityOptions& options_;
  const Budget& budget_;
  Precision precision_;
  bool must_sample_;
  SampleTally tally_;
};

}  // namespace

absl::Status CheckOptions(const ReliabilityOptions& options) {
  if (!(options.relative_error > 0 && options.relative_error < 1)) {
    return BadInput("relative_error is %g; use a value between 0 and 1, such as 0.01",
                    options.relative_error);
  }
  if (options.samples < 0 || options.samples > kMostSamples) {
    return BadInput("samples is %d; use a count from 1 to %d, or leave it out", options.samples,
                    kMostSamples);
  }
  if (options.samples > 0 && (options.method == ReliabilityMethod::kExact ||
                              options.method == ReliabilityMethod::kBounds)) {
    return BadInput("samples is %d, but this method draws none; leave it out or choose sampling",
                    options.samples);
  }
  SUREFLOW_RETURN_IF_ERROR(internal::CheckShard(options.shard_index, options.shard_count));
  if (options.samples == 0 && (options.shard_count > 1 || !options.shards.empty())) {
    return BadInput("shards need a fixed number of samples to share; set samples");
  }
  return absl::OkStatus();
}

absl::StatusOr<ReliabilityResult> RunEngine(ReliabilityEngine& engine,
                                            const ReliabilityOptions& options,
                                            const Budget& budget) {
  SUREFLOW_ASSIGN_OR_RETURN(Groundwork work, engine.Prove(budget));
  if (options.unmet_demand == 0)
    return EngineRun(engine, std::move(work), options, budget).Answer();

  // Every state fails, whatever any link does. Only the shortfall is left to find.
  const size_t judged = std::exchange(work.chances, {}).size();
  work.links.clear();
  SUREFLOW_ASSIGN_OR_RETURN(ReliabilityResult result,
                            EngineRun(engine, std::move(work), options, budget).Answer());
  result.links.resize(judged, {.unreliability_if_failed = Estimate::Exactly(1)});
  return result;
}

}  // namespace sureflow::internal
