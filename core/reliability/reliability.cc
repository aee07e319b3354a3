#include "core/reliability/reliability.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/base/status.h"
#include "core/reliability/confidence.h"
#include "core/reliability/planner.h"
#include "core/reliability/sampler.h"
#include "core/reliability/shards.h"

namespace sureflow {
namespace {

constexpr int kFirstRound = 512;

absl::Status Validate(const ReliabilityOptions& options) {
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
  if (options.shard_index < 0 || options.shard_index >= options.shard_count) {
    return BadInput("shard is %d of %d; use an index from 0 to the count less 1",
                    options.shard_index, options.shard_count);
  }
  if (options.samples == 0 && (options.shard_count > 1 || !options.shards.empty())) {
    return BadInput("shards need a fixed number of samples to share; set samples");
  }
  return absl::OkStatus();
}

// The problem with each link as it is.
LevelProblem Unreduced(const FlowProblem& problem) {
  LevelProblem levels{.top = problem};
  for (const Link& link : problem.graph.links()) levels.tables.emplace_back(LevelsOf(link));
  return levels;
}

Method MethodOf(const Estimate& estimate, bool sampled) {
  if (sampled) return Method::kSampled;
  return estimate.lower == estimate.upper ? Method::kExact : Method::kBounds;
}

// Proves what the method asks for, samples the rest, and puts the two together.
class Run {
 public:
  Run(const FlowProblem& problem, const ReliabilityOptions& options, const Budget& budget)
      : problem_(problem),
        options_(options),
        budget_(budget),
        precision_(options),
        must_sample_(options.samples > 0 || options.method == ReliabilityMethod::kSample ||
                     options.method == ReliabilityMethod::kPlainSample),
        proved_(UnknownFigures(problem)),
        proved_links_(UnknownLinkFigures(problem, options.judged_links)) {
    tally_.decisive_up.resize(options.judged_links);
    tally_.decisive_down.resize(options.judged_links);
  }

  absl::StatusOr<ReliabilityResult> Answer() && {
    ProveAndPlan();
    if (options_.samples > 0 && (!design_ || budget_.Expired())) {
      // The plan may have been cut short, so its samples would fit no other shard's.
      if (!options_.shards.empty()) return OutOfBudget(budget_, "preparing to merge the shards");
      return Result();
    }
    if (options_.samples > 0) tally_.fingerprint = Fingerprint(*design_, options_);
    if (!options_.shards.empty()) {
      SUREFLOW_ASSIGN_OR_RETURN(tally_, MergeShards(options_, tally_));
    } else {
      tally_.shard_index = options_.shard_index;
      tally_.shard_count = options_.shard_count;
      Sample();
    }
    return Result();
  }

 private:
  void ProveAndPlan() {
    if (options_.method == ReliabilityMethod::kPlainSample) {
      design_.emplace(unreduced_.emplace(Unreduced(problem_)), CutSet());
      return;
    }
    const bool may_sample = must_sample_ || options_.method == ReliabilityMethod::kAuto;
    const Reduction::Effort effort = {must_sample_ ? 10'000'000
                                      : may_sample ? 100'000'000
                                                   : 10'000'000'000,
                                      options_.samples > 0 ? 1
                                      : may_sample         ? 0.3
                                                           : 0.8};
    reduction_ = Reduction::Create(problem_, options_.judged_links, effort, budget_);
    if (!reduction_) return;
    Proof proof(problem_, *reduction_, options_.judged_links);
    Planner planner(reduction_->problem(), options_, proof);
    if (must_sample_) {
      design_ = planner.Plan(budget_);
    } else if (options_.method == ReliabilityMethod::kExact) {
      planner.ProveExactly(budget_);
    } else if (options_.method == ReliabilityMethod::kBounds) {
      planner.ProveToTarget(budget_);
    } else {
      design_ = planner.ProveOrPlan(budget_);
    }
    proved_ = proof.figures();
    proved_links_ = proof.links();
    intervals_ = proof.intervals();
    out_of_memory_ = planner.out_of_memory();
  }

  void Sample() {
    const bool links = options_.judged_links > 0 && !budget_.Expired() &&
                       (must_sample_ || (options_.method == ReliabilityMethod::kAuto &&
                                         precision_.OfLinks(proved_links_, proved_) > 1));
    if (design_ && !budget_.Expired()) {
      const bool share = links && options_.samples == 0;
      Sampler sampler(*design_, {options_.seed, options_.shortfall},
                      share ? budget_.WithShareOfTime(0.5) : budget_);
      Draw(sampler, "sampling", [&] { return precision_.OfFigures(BestFigures()); });
    }
    if (!links || budget_.Expired()) return;
    if (!unreduced_) unreduced_ = Unreduced(problem_);
    const SamplingDesign plain(*unreduced_, CutSet());
    Sampler sampler(plain, {.seed = options_.seed, .judged_links = options_.judged_links}, budget_);
    Draw(sampler, "importance", [&] { return precision_.OfLinks(BestLinks(), BestFigures()); });
  }

  // Draws in rounds whose sizes depend only on the samples so far, until `distance` is at most 1.
  void Draw(Sampler& sampler, const char* phase, const std::function<double()>& distance) {
    const bool fixed = options_.samples > 0;
    const int64_t first = FirstSampleOf(options_.shard_index, options_);
    const int64_t total =
        fixed ? FirstSampleOf(options_.shard_index + 1, options_) - first : kMostSamples;
    double round = kFirstRound;
    for (int64_t done = 0; done < total;) {
      const int64_t count = std::min(total - done, static_cast<int64_t>(round));
      if (!sampler.Run(first + done, count, tally_)) return;
      done += count;
      if (options_.progress) {
        const Estimate figure =
            options_.unmet_demand > 0 ? Estimate::Exactly(1) : BestFigures().unreliability;
        options_.progress({phase, figure, done, fixed ? total : 0});
      }
      const double ratio = fixed ? 2 : distance();
      if (ratio <= 1) return;
      round = std::min(static_cast<double>(done) * std::clamp(ratio - 1, 0.1, 1.0), 0x1p21);
    }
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
    Figures best = proved_;
    bool reliability = false;
    bool shortfall = false;
    if (tally_.samples > 0) {
      const Figures sampled = design_->Conclude(tally_);
      const auto finer =
          proved_.unreliability.lower < 0.5 ? &Figures::unreliability : &Figures::reliability;
      reliability = design_->masses().open > 0 &&
                    Prefers(sampled.*finer, proved_.*finer, precision_.OfUnreliability(proved_));
      shortfall = options_.shortfall &&
                  Prefers(sampled.shortfall, proved_.shortfall, precision_.OfShortfall(proved_));
      if (reliability) best.reliability = Within(sampled.reliability, proved_.reliability);
      if (reliability) best.unreliability = Within(sampled.unreliability, proved_.unreliability);
      if (shortfall) best.shortfall = Within(sampled.shortfall, proved_.shortfall);
    }
    if (methods != nullptr) {
      methods->method = std::max(MethodOf(best.reliability, reliability),
                                 MethodOf(best.unreliability, reliability));
      methods->shortfall_method = MethodOf(best.shortfall, shortfall);
    }
    return best;
  }

  std::vector<LinkFigures> BestLinks() const {
    std::vector<LinkFigures> links = proved_links_;
    const int64_t samples = tally_.link_samples;
    for (int i = 0; samples > 0 && i < links.size(); ++i) {
      LinkFigures& link = links[i];
      const int64_t failing = tally_.link_failures + tally_.decisive_up[i];
      link.reliability_if_failed =
          Within(Proportion(samples - failing, samples), link.reliability_if_failed);
      link.unreliability_if_failed =
          Within(Proportion(failing, samples), link.unreliability_if_failed);
      link.importance = Within(Proportion(tally_.decisive_up[i] + tally_.decisive_down[i], samples),
                               link.importance);
      link.gain = Scaled(link.importance, problem_.graph.link(i).chance.down);
    }
    return links;
  }

  ReliabilityResult Result() const {
    ReliabilityResult result{.links = BestLinks(), .intervals = intervals_};
    const Figures figures = BestFigures(&result);
    result.reliability = figures.reliability;
    result.unreliability = figures.unreliability;
    result.expected_shortfall =
        Scaled(figures.shortfall, 1, static_cast<double>(options_.unmet_demand));
    for (const LinkFigures& link : result.links) {
      for (const Estimate& estimate : {link.importance, link.reliability_if_failed}) {
        result.link_method =
            std::max(result.link_method, MethodOf(estimate, tally_.link_samples > 0));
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
                (options_.judged_links == 0 || tally_.link_samples == wanted);
    }
    if (reached) return Termination::kTargetReached;
    return out_of_memory_ && !design_ ? Termination::kMemoryLimit : budget_.reason();
  }

  const FlowProblem& problem_;
  const ReliabilityOptions& options_;
  const Budget& budget_;
  Precision precision_;
  bool must_sample_;
  std::optional<Reduction> reduction_;
  std::optional<LevelProblem> unreduced_;
  std::optional<SamplingDesign> design_;
  Figures proved_;
  std::vector<LinkFigures> proved_links_;
  int64_t intervals_ = 0;
  bool out_of_memory_ = false;
  SampleTally tally_;
};

}  // namespace

absl::StatusOr<ReliabilityResult> ComputeReliability(const FlowProblem& problem,
                                                     const ReliabilityOptions& options,
                                                     const Budget& budget) {
  SUREFLOW_RETURN_IF_ERROR(Validate(options));
  if (options.unmet_demand == 0) return Run(problem, options, budget).Answer();

  // Every state fails, whatever any link does. Only the shortfall is left to find.
  ReliabilityOptions without_links = options;
  without_links.judged_links = 0;
  SUREFLOW_ASSIGN_OR_RETURN(ReliabilityResult result, Run(problem, without_links, budget).Answer());
  result.links.resize(options.judged_links, {.unreliability_if_failed = Estimate::Exactly(1)});
  return result;
}

}  // namespace sureflow
