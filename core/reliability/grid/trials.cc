#include "core/reliability/grid/trials.h"

#include <algorithm>
#include <cmath>

#include "core/reliability/engine.h"

namespace sureflow::internal {

StateJudge::StateJudge(const GridCase& grid, const Budget& budget)
    : grid_(grid), floors_(grid.NewFloors()), probe_(grid.model, grid.elements, budget) {
  probe_.SetConditions(grid.elements.standing(), grid.level);
  if (grid.transport == nullptr) return;
  transport_.emplace(*grid.transport, grid.elements, budget);
  transport_->SetConditions(grid.elements.standing(), grid.level);
}

StateOutcome StateJudge::Judge(std::span<const ElementFault> faults) {
  floors_.SetState(faults);
  const StateFloor floor = floors_.FloorAt(grid_.level);
  StateOutcome outcome{.has_floor = floor.total() > 0};
  probe_.SetState(faults);
  if (!grid_.options.shortfall && !transport_) {
    outcome.fails = outcome.has_floor || !probe_.Meets(grid_.level);
    return outcome;
  }
  const double shortfall = probe_.Shortfall(grid_.level);
  outcome.fails = outcome.has_floor || shortfall > 0;
  outcome.excess = probe_.Excess(shortfall, floor.total(), grid_.level);
  if (transport_ && outcome.excess > 0) Explain(faults, shortfall, floor, outcome);
  return outcome;
}

void StateJudge::Explain(std::span<const ElementFault> faults, double shortfall,
                         const StateFloor& floor, StateOutcome& outcome) {
  const LoadLevel level = grid_.level;
  const double generation = floor.true_generation;
  double transport = generation;
  if (probe_.Excess(shortfall, generation, level) > 0) {
    outcome.binding = probe_.Binding();
    transport_->SetState(faults);
    transport = transport_->Shortfall(level);
  }
  outcome.cause = generation > 0  ? RiskCause::kGeneration
                  : transport > 0 ? RiskCause::kNetwork
                                  : RiskCause::kLoopFlow;
  outcome.excess_by = {generation - floor.generation,
                       transport_->Excess(transport, generation + floor.islanding, level),
                       probe_.Excess(shortfall, transport, level)};
}

bool StateJudge::HasFloor(std::span<const ElementFault> faults) {
  floors_.SetState(faults);
  return floors_.FloorAt(grid_.level).total() > 0;
}

bool StateJudge::Meets(std::span<const ElementFault> faults) {
  if (HasFloor(faults)) return false;
  probe_.SetState(faults);
  return probe_.Meets(grid_.level);
}

bool StateJudge::MeetsWithout(std::span<const ElementFault> faults, int element) {
  if (IsVital(element)) return false;
  changed_.assign(faults.begin(), faults.end());
  changed_.push_back({element});
  return Meets(changed_);
}

bool StateJudge::MayHarm(int index) const {
  const RiskElement& element = grid_.elements[index];
  const bool is_terminal_edge =
      element.what.kind == Named::kEdge && !(element.supplies.empty() && element.loads.empty());
  return grid_.model.failures_can_help() && element.present && !is_terminal_edge && !IsVital(index);
}

absl::Status StateJudge::status() const {
  absl::Status status = probe_.status();
  if (transport_) status.Update(transport_->status());
  return status;
}

namespace {

class GridSource final : public SampleSource {
 public:
  GridSource(const GridCase& grid, const LikelyStates::Urn& urn, bool for_links,
             const Budget& budget)
      : grid_(grid), urn_(urn), for_links_(for_links), judge_(grid, budget) {}

  bool Run(int64_t index, SampleTally& tally) override {
    Random random(grid_.options.seed, 2 * static_cast<uint64_t>(index) + (for_links_ ? 1 : 0));
    if (for_links_ ? CountDecisive(random, tally) : Count(random, tally)) return true;
    status_ = judge_.status();
    return false;
  }

 private:
  void AddExcess(double excess, SampleTally& tally) const {
    if (excess <= 0 || !grid_.options.shortfall) return;
    tally.AddExcess(std::llround(excess / grid_.tick),
                    std::llround(grid_.level.demand / grid_.tick));
  }

  bool Count(Random& random, SampleTally& tally) {
    urn_.Draw(random, faults_);
    const StateOutcome outcome = judge_.Judge(faults_);
    if (judge_.Stopped()) return false;
    const auto count = [&](SampleTally& into, bool fails, double excess) {
      ++into.samples;
      if (!outcome.has_floor) ++into.open_samples;
      if (!outcome.has_floor && fails) ++into.failures;
      AddExcess(excess, into);
    };
    count(tally, outcome.fails, outcome.excess);
    for (int cause = 0; cause < tally.causes.size(); ++cause) {
      count(tally.causes[cause], outcome.fails && static_cast<int>(outcome.cause) == cause,
            outcome.excess_by[cause]);
    }
    for (const EdgeId edge : outcome.binding) ++tally.binding[Index(edge)];
    return true;
  }

  bool CountDecisive(Random& random, SampleTally& tally) {
    verdicts_.Clear();
    const int further = FurtherStates(grid_.options, grid_.elements.size());
    for (int extra = 0; extra <= further; ++extra) {
      urn_.Draw(random, faults_);
      const bool meets = judge_.Meets(faults_);
      if (extra == 0) verdicts_.fails = !meets;
      if (judge_.Stopped() || (extra == 0 && !TryFailing(meets))) return false;
      for (size_t i = 0; i < faults_.size(); ++i) {
        if (faults_[i].level != ElementFault::kOut) continue;
        if (extra > 0) verdicts_.further.push_back(faults_[i].element);
        TryRestoring(i, meets, random);
        if (judge_.Stopped()) return false;
      }
    }
    verdicts_.AddTo(tally);
    return true;
  }

  bool TryFailing(bool meets) {
    if (!meets && judge_.HasFloor(faults_)) return true;  // No further fault can lift a floor.
    std::vector<bool> out(grid_.elements.size());
    for (const auto [element, level] : faults_) out[element] = level == ElementFault::kOut;
    for (int element = 0; element < grid_.elements.size(); ++element) {
      if (out[element] || !(meets ? grid_.elements[element].present : judge_.MayHarm(element))) {
        continue;
      }
      if (judge_.MeetsWithout(faults_, element) != meets) {
        (meets ? verdicts_.decisive_up : verdicts_.harmful_up).push_back(element);
      }
      if (judge_.Stopped()) return false;
    }
    return true;
  }

  // The element comes back in one of its working states, drawn by their chances.
  void TryRestoring(size_t place, bool meets, Random& random) {
    const int index = faults_[place].element;
    if (meets && !judge_.MayHarm(index)) return;
    const RiskElement& element = grid_.elements[index];
    restored_ = faults_;
    restored_.erase(restored_.begin() + static_cast<ptrdiff_t>(place));
    double left = random.Uniform() * element.chance.up;
    for (int level = 0; level < std::ssize(element.partial) && left >= 0; ++level) {
      left -= element.partial[level].probability;
      if (left < 0) restored_.push_back({index, level});
    }
    if (judge_.Meets(restored_) != meets) {
      (meets ? verdicts_.harmful_down : verdicts_.decisive_down).push_back(index);
    }
  }

  const GridCase& grid_;
  const LikelyStates::Urn& urn_;
  bool for_links_;
  StateJudge judge_;
  std::vector<ElementFault> faults_;
  std::vector<ElementFault> restored_;
  Verdicts verdicts_;
};

}  // namespace

std::unique_ptr<SampleSource> NewGridSource(const GridCase& grid, const LikelyStates::Urn& urn,
                                            bool for_links, const Budget& budget) {
  return std::make_unique<GridSource>(grid, urn, for_links, budget);
}

}  // namespace sureflow::internal
