#include "core/reliability/pilot.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/flow/residual.h"
#include "core/reliability/sampler.h"

namespace sureflow {
namespace {

constexpr uint64_t kPilotSeed = 0x70696c6f74;
constexpr int kMostPilotSamples = 4096;
constexpr int kEnoughFailures = 24;
constexpr int64_t kMostPilotWork = 400'000;

// Adds the minimum cuts nearest to each terminal in a state that falls short.
void AddMinimumCuts(const LevelProblem& problem, const FlowRepair& repair,
                    std::vector<WeakCut>& cuts) {
  Residual residual(problem.top.graph);
  for (int link = 0; link < problem.tables.size(); ++link) {
    residual.SetLink(link, repair.capacity(link), repair.flow(link));
  }
  std::vector<bool> far_side = residual.Reaching(problem.top.sink);
  far_side.flip();
  for (const std::vector<bool>& side : {residual.ReachableFrom(problem.top.source), far_side}) {
    std::optional<WeakCut> cut = CutAround(problem, side);
    if (!cut) continue;
    const auto same = [&](const WeakCut& c) {
      return c.slack == cut->slack && c.links == cut->links;
    };
    if (std::ranges::none_of(cuts, same)) cuts.push_back(*std::move(cut));
  }
}

}  // namespace

Pilot RunPilot(const LevelProblem& problem, const Budget& budget) {
  if (budget.Expired()) return {.work_per_sample = 1};
  std::vector<WeakCut> candidates = ObviousCuts(problem, budget);
  const size_t obvious = candidates.size();
  Pilot pilot{.cuts = CutSet(problem, candidates, budget)};

  const SamplingDesign design(problem, pilot.cuts);
  Trial trial(design, {.seed = kPilotSeed}, budget);
  SampleTally tally;
  while (tally.samples < kMostPilotSamples && tally.failures < kEnoughFailures &&
         trial.work() < kMostPilotWork) {
    const int64_t failures = tally.failures;
    if (!trial.Run(tally.samples, tally)) break;
    if (tally.failures > failures) AddMinimumCuts(problem, trial.repair(), candidates);
  }
  pilot.work_per_sample =
      static_cast<double>(trial.work()) / static_cast<double>(std::max<int64_t>(1, tally.samples));
  pilot.unexplained = design.masses().open * static_cast<double>(tally.failures) /
                      static_cast<double>(tally.open_samples + 1);

  if (candidates.size() == obvious) return pilot;
  CutSet richer(problem, std::move(candidates), budget);
  const double gain = richer.all_hold().down - pilot.cuts.all_hold().down;
  if (gain > 0) {
    pilot.unexplained = std::max(pilot.unexplained - gain, pilot.unexplained / 8);
    pilot.cuts = std::move(richer);
  }
  return pilot;
}

}  // namespace sureflow
