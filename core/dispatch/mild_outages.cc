#include "core/dispatch/mild_outages.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace sureflow::internal {
namespace {

constexpr int kShareSteps = 20;
constexpr double kTightBranchCost = 1.5;  // In outages that are solved.

int StepOf(double share) {
  return share < 1 ? static_cast<int>(std::max(share, 0.0) * kShareSteps) : kShareSteps;
}

// A little less than its room, as a share of its rating.
int StepOf(const WatchedBranch& line) {
  return StepOf(line.limit > 0 ? 1 - 1e-9 - std::abs(line.flow) / line.limit : 0);
}

// The last step of the outages that count as mild, and of the branches that count as tight.
std::optional<int> ChooseStep(const DcFactors& factors, std::span<const WatchedBranch> watched,
                              std::span<const SingleOutage> outages) {
  std::array<double, kShareSteps + 1> gains = {};
  for (const SingleOutage& outage : outages) ++gains[StepOf(outage.reach)];
  for (const WatchedBranch& line : watched) {
    gains[StepOf(line)] -= factors.InLoopOfTies(line.branch) ? HUGE_VAL : kTightBranchCost;
  }
  std::optional<int> best;
  double most = 2 * kFlowLanes;
  double gain = 0;
  for (int step = 0; step < kShareSteps; ++step) {
    gain += gains[step];
    if (gain > most) best = step;
    most = std::max(most, gain);
  }
  return best;
}

}  // namespace

void ScreenMildOutages(const DcFactors& factors, std::span<const WatchedBranch> watched,
                       double margin, FlowLanes& lanes, std::vector<SingleOutage>& outages,
                       std::vector<Violation>& found) {
  if (outages.size() < size_t{4} * kFlowLanes) return;
  const std::optional<int> step = ChooseStep(factors, watched, outages);
  if (!step) return;
  std::vector<WatchedBranch> tight;
  for (const WatchedBranch& line : watched) {
    if (StepOf(line) <= *step) tight.push_back(line);
  }
  const auto mild = std::ranges::stable_partition(
      outages, [&](const SingleOutage& outage) { return StepOf(outage.reach) > *step; });
  std::vector<WatchedBranch> lost;
  std::vector<Violation> worst;
  for (const SingleOutage& outage : mild) {
    lost.push_back({factors.probe(outage.branch), 0, 1 / std::abs(outage.shift), outage.branch});
    worst.push_back({.event = outage.event, .excess = margin});
  }
  for (size_t first = 0; first < tight.size(); first += kFlowLanes) {
    LaneValues rooms;
    rooms.fill(HUGE_VAL);
    for (size_t lane = 0; lane < kFlowLanes && first + lane < tight.size(); ++lane) {
      const WatchedBranch& line = tight[first + lane];
      lanes.Shift(static_cast<int>(lane), line.branch, 1);
      rooms[lane] = line.limit + margin - std::abs(line.flow);
    }
    lanes.Solve();
    lanes.ForEachBeyond(lost, rooms, [&](const WatchedBranch& outage, int lane) {
      const WatchedBranch& line = tight[first + lane];
      const ptrdiff_t i = &outage - lost.data();
      const double flow = line.flow + mild[i].shift * lanes.Change(lane, outage.branch);
      const double excess = std::abs(flow) - line.limit;
      if (excess > worst[i].excess && line.branch != outage.branch) {
        worst[i] = {worst[i].event, line.branch, flow, excess};
      }
    });
  }
  std::ranges::copy_if(worst, std::back_inserter(found),
                       [](const Violation& violation) { return violation.branch >= 0; });
  outages.erase(mild.begin(), mild.end());
}

}  // namespace sureflow::internal
