#include "core/reliability/design.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/reliability/confidence.h"

namespace sureflow {

Masses SettledBy(const CutSet& cuts, const std::optional<HeavyLosses>& heavy) {
  const Chance& hold = cuts.all_hold();
  if (!heavy) return {.failing = hold.down, .open = hold.up};
  // The difference is known only to within rounding, and so is never taken to be 0.
  const Chance& light = heavy->chance();
  return {light.up, hold.down, std::max(light.down - hold.down, 1e-12 * light.down)};
}

SamplingDesign::SamplingDesign(const LevelProblem& problem, CutSet cuts,
                               std::optional<HeavyLosses> heavy)
    : problem_(&problem),
      masses_(SettledBy(cuts, heavy)),
      mean_floor_(cuts.mean_floor()),
      sampled_probability_(heavy ? heavy->chance().down : 1),
      cuts_(std::move(cuts)),
      heavy_(std::move(heavy)) {
  PrepareHazards();
}

SamplingDesign::SamplingDesign(const LevelProblem& problem, Walk walk)
    : problem_(&problem),
      masses_(walk.masses),
      mean_floor_(walk.least_shortfall),
      sampled_probability_(0),
      leftovers_(std::move(walk.leftovers)) {
  for (const Leftovers::Interval& interval : leftovers_.intervals) {
    leftover_sums_.push_back(sampled_probability_ += interval.probability);
  }
  PrepareHazards();
}

void SamplingDesign::PrepareHazards() {
  double sum = 0;
  for (int link = 0; link < problem_->tables.size(); ++link) {
    const LevelTable& table = tables()[link];
    const double chance = table.top() == 0 ? 0 : table.Mass(0, table.top() - 1);
    if (chance > 0.1) {
      likely_links_.push_back({link, chance});
    } else if (chance > 0) {
      rare_links_.push_back(link);
      hazard_sums_.push_back(sum -= std::log1p(-chance));
    }
  }
}

void SamplingDesign::DrawLeftover(Random& random, DrawnState& state) const {
  const auto place = std::upper_bound(leftover_sums_.begin(), leftover_sums_.end() - 1,
                                      random.Uniform() * sampled_probability_);
  const Leftovers::Interval& interval = leftovers_.intervals[place - leftover_sums_.begin()];
  state.floor = interval.least_shortfall;
  for (int at = interval.last_range; at >= 0; at = leftovers_.ranges[at].previous) {
    const Leftovers::Range& range = leftovers_.ranges[at];
    if (std::exchange(state.ranged_in[range.link], state.draws) == state.draws) continue;
    const LevelTable& table = problem_->tables[range.link];
    if (range.low == table.top()) continue;
    const int level = table.Draw(range.low, range.high, random.Uniform());
    if (level < table.top()) state.outages.push_back({range.link, table.capacity(level)});
  }
}

void SamplingDesign::Draw(Random& random, DrawnState& state) const {
  state.outages.clear();
  state.ranged_in.resize(problem_->tables.size());
  ++state.draws;
  if (!leftover_sums_.empty()) DrawLeftover(random, state);
  DrawFreeLinks(random, state);
  while (heavy_ && !heavy_->Keeps(state.outages, random)) {
    state.outages.clear();
    DrawFreeLinks(random, state);
  }
  if (leftover_sums_.empty()) state.floor = cuts_.Floor(state.outages, state.losses);
}

void SamplingDesign::DrawFreeLinks(Random& random, DrawnState& state) const {
  const auto lower = [&](int link) {
    if (state.ranged_in[link] == state.draws) return;
    const LevelTable& table = tables()[link];
    const int level = table.top() == 1 ? 0 : table.Draw(0, table.top() - 1, random.Uniform());
    state.outages.push_back({link, table.capacity(level)});
  };
  for (const auto [link, chance] : likely_links_) {
    if (random.Bernoulli(chance)) lower(link);
  }
  double passed = 0;
  for (auto place = hazard_sums_.begin(); place != hazard_sums_.end(); passed = *place++) {
    const double reach = passed - std::log(1 - random.Uniform());
    if (reach >= hazard_sums_.back()) break;
    place = std::upper_bound(place, hazard_sums_.end(), reach);
    lower(rare_links_[place - hazard_sums_.begin()]);
  }
}

Figures SamplingDesign::Conclude(const SampleTally& tally) const { return frame().Conclude(tally); }

Figures internal::SampleFrame::Conclude(const SampleTally& tally) const {
  const int64_t open = tally.open_samples;
  return {Scaled(sureflow::Proportion(open - tally.failures, open), masses.open, masses.carrying),
          Scaled(sureflow::Proportion(tally.failures, open), masses.open, masses.failing),
          Scaled(MeanExcess(tally, demand), probability, mean_floor)};
}

}  // namespace sureflow
