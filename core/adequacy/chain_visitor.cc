#include "core/adequacy/chain_visitor.h"

#include <algorithm>
#include <array>

#include "core/adequacy/shortfall_curve.h"

namespace sureflow::internal {

ChainVisitor::ChainVisitor(const AdequacyStudy& study, const StudyPlate& plate,
                           const LikelyStates& list, const Budget& budget)
    : study_(study),
      list_(list),
      cursor_(study, plate, budget),
      probe_(study.model, study.elements,
             budget.WithMemory(budget.memory_bytes() / 2 / budget.threads())) {}

bool ChainVisitor::Trace(std::span<const ScheduleStep> steps) {
  const std::vector<LoadLevel>& levels = cursor_.levels();
  Floors& floors = cursor_.floors();
  floors.SetState(faults_);
  probe_.SetState(faults_);
  additions_.clear();
  const ShortfallCurve curve(levels, study_.model.shifts_phase(), [&](LoadLevel level) {
    return probe_.Stopped() ? 0 : probe_.Shortfall(level);
  });
  const auto first_lack = [&] {
    const auto has_enough = [&](LoadLevel level) {
      return floors.FloorAt(level).true_generation == 0;
    };
    return static_cast<int>(std::ranges::partition_point(levels, has_enough) - levels.begin());
  };
  curve.Trace(first_lack, [&](int step, double shortfall) {
    if (probe_.stopped()) return;
    const double floor = floors.FloorAt(levels[step]).total();
    const bool stranded = levels[step].demand < steps[step].load;
    additions_.push_back(
        {step, floor == 0 && !stranded, probe_.Excess(shortfall, floor, levels[step]), shortfall});
  });
  // The greatest load has the greatest floor, which a state that serves it cannot have.
  if (additions_.empty() && !probe_.Stopped()) {
    probe_.Excess(0, floors.FloorAt(levels.back()).total(), levels.back());
  }
  return !probe_.Stopped();
}

ChainFindings ChainVisitor::Visit(const ChainTask& task, const LikelyStates::Urn& urn, int listed) {
  ChainFindings found;
  if (probe_.Stopped()) return found;
  if (entered_ != task.chain) {
    entered_ = -1;
    if (!cursor_.Enter(task.chain)) return found;
    probe_.SetConditions(cursor_.conditions(), cursor_.levels().back());
    entered_ = task.chain;
  }
  const std::span<const ScheduleStep> steps =
      study_.schedule.StepsOf(study_.schedule.chains[task.chain]);
  found.steps.resize(steps.size());
  if (task.intact) {
    faults_.clear();
    if (!Trace(steps)) return found;
    found.intact_shortfalls.resize(steps.size());
    for (const Addition& added : additions_) found.intact_shortfalls[added.step] = added.shortfall;
  }
  for (int state = task.first_state; state < task.end_state; ++state) {
    list_.FaultsOf(state, faults_);
    if (!Trace(steps)) return found;
    for (const Addition& added : additions_) {
      if (added.fails) found.steps[added.step].listed_chance += list_.probability(state);
      found.steps[added.step].listed_excess += list_.probability(state) * added.excess;
    }
  }
  found.listed = true;

  const uint64_t seed = Random(study_.options.seed, steps.front().position).Next() + listed;
  for (int64_t sample = task.first_sample; sample < task.end_sample; ++sample) {
    Random random(seed, sample);
    urn.Draw(random, faults_);
    if (!Trace(steps)) break;
    std::array<double, 3> totals = {};
    for (const Addition& added : additions_) {
      const ScheduleStep& step = steps[added.step];
      found.steps[added.step].excess.Add(added.excess);
      totals[kEnergySum] += step.hours * added.excess;
      if (!added.fails) continue;
      ++found.steps[added.step].failures;
      totals[kHoursSum] += step.hours;
      totals[kDaysSum] += step.days;
    }
    for (size_t sum = 0; sum < totals.size(); ++sum) found.moments[sum].Add(totals[sum]);
    ++found.samples;
  }
  return found;
}

}  // namespace sureflow::internal
