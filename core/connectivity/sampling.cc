#include "core/connectivity/sampling.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/random.h"
#include "core/reliability/confidence.h"

namespace sureflow::connectivity {
namespace {

constexpr int64_t kFirstRound = 1024;
constexpr int64_t kMostSamples = 10'000'000'000;

struct Tally {
  int64_t samples = 0;
  int64_t failures = 0;

  void Count(bool failed) {
    ++samples;
    failures += failed;
  }
  void Add(const Tally& other) {
    samples += other.samples;
    failures += other.failures;
  }
};

// One thread's draws.
class Sampler {
 public:
  Sampler(const Topology& topology, const Adjacency& adjacency, const Criterion& criterion,
          const Budget& budget)
      : topology_(topology),
        judge_(topology, adjacency, criterion, budget),
        state_(topology.num_elements(), Status::kUp),
        works_intact_(judge_.Works(state_)),
        with_cause_down_(topology.num_causes()) {
    // Capped where failure is all but certain, so that the sums stay finite and precise.
    constexpr double kLargestHazard = 40;
    double sum = 0;
    for (int element = 0; element < topology.num_elements(); ++element) {
      hazards_.push_back(sum += std::min(topology.ChanceOf(element).weight(), kLargestHazard));
    }
  }

  // Skips along the summed hazards from one failure to the next. False once the budget has ended.
  bool Draw(Random random) {
    down_.clear();
    for (auto next = hazards_.begin(); next != hazards_.end(); ++next) {
      const double passed = next == hazards_.begin() ? 0 : *(next - 1);
      next = std::upper_bound(next, hazards_.end(), passed - std::log(1 - random.Uniform()));
      if (next == hazards_.end()) break;
      down_.push_back(static_cast<int>(next - hazards_.begin()));
    }
    for (const int element : down_) state_[element] = Status::kDown;
    const bool failed = down_.empty() ? !works_intact_ : !judge_.Works(state_);
    if (judge_.expired()) return false;
    all_.Count(failed);
    for (const int element : down_) {
      state_[element] = Status::kUp;
      const int cause = topology_.CauseOfElement(element);
      if (cause >= 0) with_cause_down_[cause].Count(failed);
    }
    return true;
  }

  const Tally& all() const { return all_; }
  const Tally& with_cause_down(int cause) const { return with_cause_down_[cause]; }

 private:
  const Topology& topology_;
  Judge judge_;
  std::vector<Status> state_;
  bool works_intact_;
  std::vector<double> hazards_;
  std::vector<int> down_;
  Tally all_;
  std::vector<Tally> with_cause_down_;
};

// The interval for a difference of proportions is method 11 of Newcombe, Statistics in Medicine 17
// (1998), 873-890.
Estimate Importance(const Tally& all, const Tally& down, double least) {
  if (down.samples == 0 || down.samples == all.samples) return {0, least, 1};
  const Estimate without = Proportion(down.failures, down.samples);
  const Estimate with = Proportion(all.failures - down.failures, all.samples - down.samples);
  const double value = without.value - with.value;
  const double below = std::hypot(without.value - without.lower, with.upper - with.value);
  const double above = std::hypot(without.upper - without.value, with.value - with.lower);
  const auto fit = [&](double x) { return std::clamp(x, least, 1.0); };
  return {fit(value), fit(value - below), fit(value + above)};
}

}  // namespace

Assessment Sample(const Topology& topology, const Criterion& criterion, const Precision& precision,
                  const Budget& budget, const ProgressSink& progress) {
  const Adjacency adjacency(topology);
  const int threads = budget.threads();
  std::vector<Sampler> samplers(threads, Sampler(topology, adjacency, criterion, budget));
  const double tolerance = precision.relative_error.value_or(Precision::kDefaultForSamples);
  Assessment result{.method = Method::kSampled, .termination = Termination::kUnproved};
  Tally all;
  while (all.samples < kMostSamples) {
    const int64_t end = all.samples + std::max(kFirstRound, all.samples / 4);
    RunOnThreads(threads, [&](int worker) {
      int64_t sample = all.samples + worker;
      while (sample < end && samplers[worker].Draw(Random(precision.seed, sample))) {
        sample += threads;
      }
    });
    all = {};
    for (const Sampler& sampler : samplers) all.Add(sampler.all());
    result.samples = all.samples;
    result.unreliability = Proportion(all.failures, all.samples);
    result.reliability = Proportion(all.samples - all.failures, all.samples);
    if (progress) {
      progress({.phase = "sampling", .figure = result.unreliability, .done = all.samples});
    }
    if (all.samples < end) {
      result.termination = budget.reason();
      break;
    }
    const double radius = (result.unreliability.upper - result.unreliability.lower) / 2;
    if (radius <= tolerance * std::min(result.reliability.value, result.unreliability.value)) {
      result.termination = Termination::kTargetReached;
      break;
    }
  }
  for (int cause = 0; precision.importance && cause < topology.num_causes(); ++cause) {
    Tally down;
    for (const Sampler& sampler : samplers) down.Add(sampler.with_cause_down(cause));
    result.importance.push_back(Importance(all, down, topology.LeastImportance(cause)));
  }
  return result;
}

}  // namespace sureflow::connectivity

// Chernoff: n samples at the chance p stray as far as the share s with a probability of at most
// exp(-n (s ln(s / p) + (1 - s) ln((1 - s) / (1 - p)))).
bool sureflow::internal::SampleRefutes(const connectivity::Assessment& sampled,
                                       const Estimate& unreliability) {
  constexpr double kLeastSurprise = 25;
  const double share = sampled.unreliability.value;
  const double nearest = std::clamp(share, unreliability.lower, unreliability.upper);
  const auto term = [](double s, double p) {
    return s > 0 ? s * std::log(s / std::max(p, 1e-15)) : 0;
  };
  return static_cast<double>(sampled.samples) *
             (term(share, nearest) + term(1 - share, 1 - nearest)) >
         kLeastSurprise;
}
