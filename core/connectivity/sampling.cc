#include "core/connectivity/sampling.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/random.h"

namespace sureflow::connectivity {
namespace {

constexpr double kZ95 = 1.959964;
constexpr double kZ975 = 2.241403;  // Two such intervals hold together 95 times in 100.
constexpr int64_t kFirstRound = 1024;
constexpr int64_t kMostSamples = 10'000'000'000;

Estimate Wilson(int64_t hits, int64_t trials, double z) {
  if (trials == 0) return Estimate::Between(0, 1);
  const auto n = static_cast<double>(trials);
  const double share = static_cast<double>(hits) / n;
  const double centre = share + z * z / (2 * n);
  const double radius = z * std::sqrt(share * (1 - share) / n + z * z / (4 * n * n));
  return {share, std::clamp((centre - radius) / (1 + z * z / n), 0.0, share),
          std::clamp((centre + radius) / (1 + z * z / n), share, 1.0)};
}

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
      : judge_(topology, adjacency, criterion, budget),
        state_(topology.num_elements(), Status::kUp),
        works_intact_(judge_.Works(state_)),
        with_link_down_(topology.num_links()) {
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
      if (element < with_link_down_.size()) with_link_down_[element].Count(failed);
    }
    return true;
  }

  const Tally& all() const { return all_; }
  const Tally& with_link_down(int link) const { return with_link_down_[link]; }

 private:
  Judge judge_;
  std::vector<Status> state_;
  bool works_intact_;
  std::vector<double> hazards_;
  std::vector<int> down_;
  Tally all_;
  std::vector<Tally> with_link_down_;
};

Estimate Importance(const Tally& all, const Tally& down) {
  const Estimate without = Wilson(down.failures, down.samples, kZ975);
  const Estimate with = Wilson(all.failures - down.failures, all.samples - down.samples, kZ975);
  const auto positive = [](double x) { return std::max(x, 0.0); };
  return {positive(without.value - with.value), positive(without.lower - with.upper),
          positive(without.upper - with.lower)};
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
    result.unreliability = Wilson(all.failures, all.samples, kZ95);
    result.reliability = Wilson(all.samples - all.failures, all.samples, kZ95);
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
  for (int link = 0; precision.importance && link < topology.num_links(); ++link) {
    Tally down;
    for (const Sampler& sampler : samplers) down.Add(sampler.with_link_down(link));
    result.importance.push_back(Importance(all, down));
  }
  return result;
}

}  // namespace sureflow::connectivity
