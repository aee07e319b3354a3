#include "core/adequacy/study.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/base/parallel.h"
#include "core/reliability/grid/plate_proof.h"

namespace sureflow::internal {
namespace {

constexpr double kFirstStudyWork = 2e7;
// The automatic method makes the copper plate exact if that takes no more: a few seconds.
constexpr double kExactStudyWork = 8e9;
// All chains' own tables together get this many times the work of the one that they share.
constexpr double kChainWorkShare = 20;

// What filling the chains' tables came to.
struct PlateSweep {
  double exact_work = 0;
  bool finest = true;
};

// With `settles`, the plate's upper bounds are the steps' own, and narrow what the ledger holds.
void EnterStep(const ScheduleStep& step, LoadLevel level, ChainCursor& cursor, bool settles,
               StepAccount& account) {
  const FloorRisk risk = cursor.floors().RiskAt(level);
  const ShortRisk& most = risk.generation.most;
  const double stranded = account.stranded = step.load - level.demand;
  const bool never = stranded > 0;
  account.floor_chance = std::max(account.floor_chance, never ? 1 : risk.total.holds.down);
  account.floor_deficit = std::max(account.floor_deficit, stranded + risk.total.deficit);
  account.intact_shortfall = stranded + cursor.view().Deficit(0, level.demand);
  const RiskBounds lack =
      cursor.floors().in_use() ? risk.generation : cursor.view().RiskAt(level.demand);
  account.generation = Estimate::Between(lack.least.holds.down,
                                         std::max(lack.least.holds.down, lack.most.holds.down));
  if (!settles) return;
  account.most_chance = never ? 1 : most.holds.down;
  account.most_deficit = stranded + most.deficit;
}

PlateSweep SweepChains(const AdequacyStudy& study, const StudyPlate& plate, bool settles,
                       const Budget& budget, Ledger& ledger) {
  const Schedule& schedule = study.schedule;
  std::vector<PlateSweep> sweeps(schedule.chains.size());
  std::atomic<size_t> next = 0;
  const int threads = static_cast<int>(std::clamp<size_t>(sweeps.size() / 16, 1, budget.threads()));
  RunOnThreads(threads, [&](int /*worker*/) {
    ChainCursor cursor(study, plate, budget);
    BudgetPoll poll(budget, 8);
    for (size_t chain = next++; chain < sweeps.size() && !poll.Expired(); chain = next++) {
      if (!cursor.Enter(static_cast<int>(chain))) return;
      sweeps[chain] = {cursor.view().varying().exact_work, cursor.view().varying().finest};
      const auto [first, size] = schedule.chains[chain];
      for (int i = 0; i < size && !poll.Expired(); ++i) {
        EnterStep(schedule.steps[first + i], cursor.levels()[i], cursor, settles,
                  ledger.steps[first + i]);
      }
    }
  });
  PlateSweep total{plate.plate->fixed().exact_work, plate.plate->fixed().finest};
  for (const PlateSweep& sweep : sweeps) {
    total = {total.exact_work + sweep.exact_work, total.finest && sweep.finest};
  }
  return total;
}

}  // namespace

AdequacyResult AdequacyStudy::Report(const Ledger& ledger, const char* phase, int64_t done,
                                     int64_t total) const {
  AdequacyResult sums;
  ledger.SumUp(sums);
  if (options.progress) options.progress({phase, sums.loss_of_load_hours, done, total});
  return sums;
}

StudyPlate MakeStudyPlate(const AdequacyStudy& study, double work, const Budget& budget) {
  GridConditions conditions = study.elements.standing();
  double most_demand = 0;
  double most_reserve = 0;
  BudgetPoll poll(budget, 16);
  for (const ScheduleChain& chain : study.schedule.chains) {
    if (poll.Expired()) return {};
    const std::span<const ScheduleStep> steps = study.schedule.StepsOf(chain);
    study.columns.Enter(steps.front().position, study.elements, conditions);
    most_demand = std::max(most_demand, steps.back().load);
    const double least_demand =
        std::min(steps.front().load, steps.front().factor * study.elements.LoadIn(conditions));
    most_reserve = std::max(most_reserve, study.elements.SupplyIn(conditions) - least_demand);
  }
  const auto chains = static_cast<double>(std::max<size_t>(study.schedule.chains.size(), 1));
  return {CopperPlate::Create(study.elements, most_demand, most_reserve, work, budget),
          work * std::clamp(kChainWorkShare / chains, 1e-3, 1.0)};
}

ChainCursor::ChainCursor(const AdequacyStudy& study, const StudyPlate& plate, const Budget& budget)
    : study_(study), plate_(plate), budget_(budget), conditions_(study.elements.standing()) {}

bool ChainCursor::Enter(int chain) {
  const std::span<const ScheduleStep> steps =
      study_.schedule.StepsOf(study_.schedule.chains[chain]);
  study_.columns.Enter(steps.front().position, study_.elements, conditions_);
  const double within_reach = study_.elements.LoadIn(conditions_);
  levels_.clear();
  for (const ScheduleStep& step : steps) {
    const double most = step.factor * within_reach;
    levels_.push_back(
        {step.load > most * (1 + 1e-12) + kShortMargin ? most : step.load, step.factor});
  }
  view_ = plate_.plate->Under(conditions_, levels_.front().demand, plate_.work_per_chain, budget_);
  if (!view_) return false;
  floors_.emplace(study_.elements, conditions_, *view_, study_.islandings,
                  study_.options.method != ReliabilityMethod::kPlainSample);
  return true;
}

void EnterFloors(const AdequacyStudy& study, const StudyPlate& plate, const Budget& budget,
                 Ledger& ledger) {
  SweepChains(study, plate, false, budget, ledger);
  study.Report(ledger, "copper plate", 0, 0);
}

void SettleOnPlate(const AdequacyStudy& study, const Budget& budget, Ledger& ledger) {
  const ReliabilityMethod method = study.options.method;
  for (double work = kFirstStudyWork; !budget.Expired();) {
    const StudyPlate plate = MakeStudyPlate(study, work, budget);
    if (!plate.plate) return;
    const PlateSweep sweep = SweepChains(study, plate, true, budget, ledger);
    const double distance = ledger.Distance(study.Report(ledger, "copper plate", 0, 0));
    const bool met = distance <= 1;
    const bool quick = method != ReliabilityMethod::kBounds && sweep.exact_work <= kExactStudyWork;
    if (sweep.finest || (met && !quick && method != ReliabilityMethod::kExact)) return;
    work = (met || quick) && std::isfinite(sweep.exact_work) ? 1e300 : FinerBy(distance) * work;
  }
}

}  // namespace sureflow::internal
