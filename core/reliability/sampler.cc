#include "core/reliability/sampler.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <mutex>

#include "core/base/parallel.h"

namespace sureflow {

Trial::Trial(const SamplingDesign& design, const SampleQuestions& questions, const Budget& budget)
    : design_(design),
      questions_(questions),
      budget_(budget),
      repair_(design.problem().top, budget),
      start_(repair_.mark()) {}

bool Trial::Expired() {
  if (repair_.interrupted()) return true;
  if (work() < next_poll_) return false;
  if (budget_.Expired()) return true;
  next_poll_ = work() + 20'000;
  return false;
}

// Outages that need no repair go first, so that no repair leads over a link that is about to fail.
bool Trial::ApplyOutages(bool stop_when_short) {
  const auto start_afresh = [&] {
    repair_.SetCapacities(state_.outages);
    return !Expired();
  };
  if (fresh_flows_due_ > 0) {
    --fresh_flows_due_;
    return start_afresh();
  }
  const int64_t patience = work() + 10'000 + 32 * std::ssize(design_.problem().tables);
  for (const auto [link, capacity] : state_.outages) {
    if (std::abs(repair_.flow(link)) <= capacity) repair_.SetCapacity(link, capacity);
  }
  for (const auto [link, capacity] : state_.outages) {
    if (repair_.capacity(link) == capacity) continue;
    const Amount value = repair_.SetCapacity(link, capacity);
    if (Expired()) return false;
    if (stop_when_short && value < start_.value) break;
    if (work() > patience) {
      fresh_flows_due_ = 4;
      return start_afresh();
    }
  }
  return true;
}

bool Trial::Run(int64_t index, SampleTally& tally) {
  const bool for_links = questions_.judged_links > 0;
  repair_.Undo(start_);
  Random random(questions_.seed, 2 * static_cast<uint64_t>(index) + (for_links ? 1 : 0));
  design_.Draw(random, state_);
  work_ += 4 + std::ssize(design_.problem().tables) / 64 + 6 * std::ssize(state_.outages);
  if (Expired()) return false;
  if (for_links) return ApplyOutages(false) && CountDecisive(tally);

  const bool open = state_.floor == 0;
  if ((open || questions_.shortfall) && !ApplyOutages(!questions_.shortfall)) return false;
  const Amount excess = start_.value - repair_.value() - state_.floor;
  ++tally.samples;
  if (open) ++tally.open_samples;
  if (excess <= 0) return true;
  if (open) ++tally.failures;
  if (!questions_.shortfall) return true;
  const Amount unit = SquareUnit(start_.value);
  const absl::uint128 units = (excess + unit - 1) / unit;
  ++tally.excess_samples;
  tally.excess_sum += excess;
  tally.excess_squares += units * units;
  tally.largest_excess = std::max(tally.largest_excess, excess);
  return true;
}

bool Trial::CountDecisive(SampleTally& tally) {
  const bool carries = repair_.value() == start_.value;
  decisive_.clear();
  if (carries) {
    for (int link = 0; link < questions_.judged_links; ++link) {
      ++work_;
      if (repair_.ValueWithout(link) < start_.value) decisive_.push_back(link);
      if (Expired()) return false;
    }
  } else {
    const FlowRepair::Mark drawn = repair_.mark();
    for (const Outage& outage : state_.outages) {
      if (outage.link >= questions_.judged_links) continue;
      if (drawn.value + design_.problem().top.graph.link(outage.link).capacity < start_.value)
        continue;
      if (repair_.Restore(outage.link) == start_.value) decisive_.push_back(outage.link);
      repair_.Undo(drawn);
      if (Expired()) return false;
    }
    ++tally.link_failures;
  }
  ++tally.link_samples;
  for (const int link : decisive_) ++(carries ? tally.decisive_up : tally.decisive_down)[link];
  return true;
}

Sampler::Sampler(const SamplingDesign& design, const SampleQuestions& questions,
                 const Budget& budget)
    : design_(design), questions_(questions), budget_(budget) {
  const size_t bytes_each = 1024 + 256 * design.problem().tables.size();
  trials_.resize(std::clamp<size_t>(budget.memory_bytes() / 2 / bytes_each, 1, budget.threads()));
}

bool Sampler::Run(int64_t first, int64_t count, SampleTally& tally) {
  const int threads = static_cast<int>(std::clamp<int64_t>(count / 16, 1, std::ssize(trials_)));
  const int64_t batch = std::clamp<int64_t>(count / threads / 32, 1, 1024);
  std::atomic<int64_t> handed_out = 0;
  std::mutex mutex;
  bool complete = true;
  RunOnThreads(threads, [&](int worker) {
    // Made here, so that each thread's memory lies apart from the others'.
    if (!trials_[worker]) trials_[worker] = std::make_unique<Trial>(design_, questions_, budget_);
    Trial& trial = *trials_[worker];
    SampleTally own;
    own.decisive_up.resize(questions_.judged_links);
    own.decisive_down.resize(questions_.judged_links);
    bool in_time = true;
    while (in_time) {
      const int64_t begin = handed_out.fetch_add(batch);
      if (begin >= count) break;
      for (int64_t i = begin; in_time && i < std::min(count, begin + batch); ++i) {
        in_time = trial.Run(first + i, own);
      }
    }
    const std::scoped_lock lock(mutex);
    tally.Add(own);
    complete = complete && in_time;
  });
  return complete;
}

}  // namespace sureflow
