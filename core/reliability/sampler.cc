#include "core/reliability/sampler.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace sureflow {

Trial::Trial(const SamplingDesign& design, const SampleQuestions& questions, const Budget& budget)
    : design_(design),
      questions_(questions),
      budget_(budget),
      repair_(design.problem().top, budget),
      start_(repair_.mark()),
      reasons_(design.problem().groups.empty() ? 0 : design.problem().tables.size()) {}

bool Trial::Expired() {
  if (repair_.interrupted()) return true;
  if (work() < next_poll_) return false;
  if (budget_.Expired()) return true;
  next_poll_ = work() + 20'000;
  return false;
}

void Trial::Draw(Random& random) {
  repair_.Undo(start_);
  design_.Draw(random, state_);
  work_ += 4 + std::ssize(design_.problem().tables) / 64 + 6 * std::ssize(state_.outages);
  if (reasons_.empty()) return;
  for (const Outage& outage : std::exchange(outages_, {})) reasons_[outage.link] = 0;
  for (const Outage& outage : state_.outages) {
    for (const int member : design_.problem().members(outage.link)) {
      if (reasons_[member]++ == 0) outages_.push_back({member, 0});
    }
  }
  for (const Outage& outage : state_.outages) {
    if (reasons_[outage.link]++ == 0) outages_.push_back(outage);
  }
}

// Outages that need no repair go first, so that no repair leads over a link that is about to fail.
bool Trial::ApplyOutages(bool stop_when_short) {
  const std::vector<Outage>& outages = reasons_.empty() ? state_.outages : outages_;
  const auto start_afresh = [&] {
    repair_.SetCapacities(outages);
    return !Expired();
  };
  if (fresh_flows_due_ > 0) {
    --fresh_flows_due_;
    return start_afresh();
  }
  const int64_t patience = work() + 10'000 + 32 * std::ssize(design_.problem().tables);
  for (const auto [link, capacity] : outages) {
    if (std::abs(repair_.flow(link)) <= capacity) repair_.SetCapacity(link, capacity);
  }
  for (const auto [link, capacity] : outages) {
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
  Random random(questions_.seed, 2 * static_cast<uint64_t>(index) + (for_links ? 1 : 0));
  if (for_links) return CountDecisive(random, tally);
  Draw(random);
  if (Expired()) return false;

  const bool open = state_.floor == 0;
  if ((open || questions_.shortfall) && !ApplyOutages(!questions_.shortfall)) return false;
  const Amount excess = start_.value - repair_.value() - state_.floor;
  if (excess < 0 && questions_.shortfall) {
    status_ = absl::InternalError("a sampled state carries more than a cut of it allows");
    return false;
  }
  ++tally.samples;
  if (open) ++tally.open_samples;
  if (excess <= 0) return true;
  if (open) ++tally.failures;
  if (questions_.shortfall) tally.AddExcess(excess, start_.value);
  return true;
}

bool Trial::CountDecisive(Random& random, SampleTally& tally) {
  verdicts_.Clear();
  for (int extra = 0; extra <= questions_.further_states; ++extra) {
    Draw(random);
    if (Expired() || !ApplyOutages(false)) return false;
    const bool carries = repair_.value() == start_.value;
    if (extra == 0) {
      verdicts_.fails = !carries;
      if (carries && !TryFailing()) return false;
    } else {
      for (const Outage& outage : state_.outages) {
        if (outage.link < questions_.judged_links) verdicts_.further.push_back(outage.link);
      }
    }
    if (!carries && !TryRestoring()) return false;
  }
  verdicts_.AddTo(tally);
  return true;
}

bool Trial::TryFailing() {
  for (int link = 0; link < questions_.judged_links; ++link) {
    ++work_;
    if ((!questions_.vital.empty() && questions_.vital[link]) ||
        internal::ValueWithout(design_.problem(), link, repair_) < start_.value) {
      verdicts_.decisive_up.push_back(link);
    }
    if (Expired()) return false;
  }
  return true;
}

bool Trial::TryRestoring() {
  const FlowRepair::Mark drawn = repair_.mark();
  const auto restore = [&](int link) {
    if (reasons_.empty() || reasons_[link] == 1) repair_.Restore(link);
  };
  for (const Outage& outage : state_.outages) {
    if (outage.link >= questions_.judged_links) continue;
    if (drawn.value + design_.problem().top.graph.link(outage.link).capacity < start_.value)
      continue;
    restore(outage.link);
    for (const int member : design_.problem().members(outage.link)) restore(member);
    if (repair_.value() == start_.value) verdicts_.decisive_down.push_back(outage.link);
    repair_.Undo(drawn);
    if (Expired()) return false;
  }
  return true;
}

Sampler::Sampler(const SamplingDesign& design, const SampleQuestions& questions,
                 const Budget& budget)
    : pool_([&design, questions,
             budget] { return std::make_unique<Trial>(design, questions, budget); },
            {.decisive_up = std::vector<int64_t>(questions.judged_links),
             .decisive_down = std::vector<int64_t>(questions.judged_links),
             .further_trials =
                 std::vector<int64_t>(questions.further_states > 0 ? questions.judged_links : 0)},
            internal::TrialBytes(design.problem().top), budget) {}

bool Sampler::Run(int64_t first, int64_t count, SampleTally& tally) {
  return pool_.Run(first, count, tally).value_or(false);
}

}  // namespace sureflow
