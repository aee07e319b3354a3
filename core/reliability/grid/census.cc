#include "core/reliability/grid/census.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/base/status.h"
#include "core/reliability/confidence.h"
#include "core/reliability/importance.h"

namespace sureflow::internal {
namespace {

// From `lower` to `lower + width`, within `most`. Only a width of 0 is exact.
Estimate Reaching(double lower, double width, double most = 1) {
  lower = std::min(lower, most);
  if (width == 0) return Estimate::Exactly(lower);
  const double upper = std::min(most, std::max(lower + width, std::nextafter(lower, HUGE_VAL)));
  return Estimate::Between(std::min(lower, std::nextafter(upper, 0)), upper);
}

// A difference that cancels to within rounding is 0.
double Less(double a, double b) { return std::abs(a - b) <= 1e-12 * std::max(a, b) ? 0 : a - b; }

}  // namespace

Census::Census(const GridCase& grid, bool judges_elements, const Budget& budget)
    : grid_(grid),
      judges_elements_(judges_elements),
      judge_(grid, budget),
      floor_(grid.NewFloors().RiskAt(grid.level)),
      list_(grid.elements),
      binding_(grid.elements.network().num_edges()),
      with_out_(judges_elements ? grid.elements.size() : 0) {
  for (int i = 0; i < with_out_.size(); ++i) {
    const RiskElement& element = grid.elements[i];
    if (element.present && element.chance.down == 0 && !judge_.IsVital(i)) certain_.push_back(i);
  }
  Settle();
}

bool Census::Try(int state) {
  list_.FaultsOf(state, faults_);
  const StateOutcome outcome = judge_.Judge(faults_);
  std::vector<bool> meets_without;
  for (const int element : certain_) {
    if (judge_.Stopped()) return false;
    const bool may_meet = !outcome.fails || judge_.MayHarm(element);
    meets_without.push_back(may_meet && judge_.MeetsWithout(faults_, element));
  }
  if (judge_.Stopped()) return false;

  const double chance = list_.probability(state);
  (outcome.has_floor ? floored_ : outcome.fails ? added_ : carrying_) += chance;
  if (outcome.fails && !outcome.has_floor) {
    ++added_failures_;
    added_by_[static_cast<int>(outcome.cause)] += chance;
  }
  excess_ += chance * outcome.excess;
  for (int cause = 0; cause < kRiskCauses; ++cause) {
    excess_by_[cause] += chance * outcome.excess_by[cause];
  }
  for (const EdgeId edge : outcome.binding) binding_[Index(edge)] += chance;
  const auto note = [&](int element, bool meets) {
    (meets ? with_out_[element].carrying : with_out_[element].failing) += chance;
  };
  for (const auto [element, level] : faults_) {
    if (judges_elements_ && level == ElementFault::kOut) note(element, !outcome.fails);
  }
  for (size_t i = 0; i < certain_.size(); ++i) note(certain_[i], meets_without[i]);
  evaluations_ += evaluations_per_state();
  return true;
}

absl::StatusOr<bool> Census::Extend(int64_t evaluations, const Budget& until) {
  const int tried_before = tried_;
  const int64_t failures_before = added_failures_;
  BudgetPoll poll(until, 8);
  bool whole = true;
  while (whole && !complete()) {
    if (tried_ == list_.size()) {
      if (evaluations_ >= evaluations || poll.Expired()) break;
      list_.Grow();
    }
    whole = Try(tried_);
    if (whole) ++tried_;
  }
  SUREFLOW_RETURN_IF_ERROR(judge_.status());
  failing_share_ = static_cast<double>(added_failures_ - failures_before + 1) /
                   static_cast<double>(tried_ - tried_before + 2);
  Settle();
  return whole;
}

void Census::Settle() {
  double untried = list_.Remainder();
  for (int state = tried_; state < list_.size(); ++state) untried += list_.probability(state);
  // The untried states without a floor, from whichever pair of figures loses fewer digits.
  const Chance& none = floor_.total.holds;
  const double open =
      none.down < none.up ? untried - (none.down - floored_) : none.up - (carrying_ + added_);
  const double least = 1e-12 * std::min(untried, none.up);
  frame_ = {{carrying_, none.down + added_, std::clamp(open, least, untried)},
            untried,
            (floor_.total.deficit + excess_) / grid_.tick,
            std::llround(grid_.level.demand / grid_.tick)};
}

Figures Census::ProvedFigures() const {
  const Masses& masses = frame_.masses;
  const auto demand = static_cast<double>(frame_.demand);
  return {Reaching(masses.carrying, masses.open), Reaching(masses.failing, masses.open),
          Reaching(frame_.mean_floor,
                   grid_.options.shortfall ? frame_.probability * demand : demand, demand)};
}

std::vector<LinkFigures> Census::ProvedLinks() const {
  const Figures whole = ProvedFigures();
  const double failing = floored_ + added_;
  const auto completed = [&](double carrying, double fails) {
    return Masses{carrying, fails, complete() ? 0 : std::max(1e-15, 1 - carrying - fails)};
  };
  std::vector<LinkFigures> links;
  for (int i = 0; i < with_out_.size(); ++i) {
    const RiskElement& element = grid_.elements[i];
    LinkFigures& link = links.emplace_back(LinkFigures{whole.reliability, whole.unreliability});
    if (!element.present) continue;
    const auto [up, down] = element.chance;
    const Masses& out = with_out_[i];
    Masses failed = completed(out.carrying, out.failing);
    Masses working = completed(carrying_, failing);
    if (down > 0) {
      failed = completed(out.carrying / down, out.failing / down);
      working = completed(Less(carrying_, out.carrying) / up, Less(failing, out.failing) / up);
    }
    if (judge_.IsVital(i)) failed = {.failing = 1};
    link.reliability_if_failed = Reaching(failed.carrying, failed.open);
    link.unreliability_if_failed = Reaching(failed.failing, failed.open);
    const double lower = failed.failing < working.carrying
                             ? Less(failed.failing, working.failing + working.open)
                             : Less(working.carrying, failed.carrying + failed.open);
    const double least = judge_.MayHarm(i) ? -1 : 0;
    link.importance = Estimate::Between(std::clamp(lower, least, 1.0),
                                        std::clamp(lower + failed.open + working.open, least, 1.0));
    link.gain = Scaled(link.importance, down);
  }
  return links;
}

std::vector<RiskPart> Census::Causes(const SampleTally& tally) const {
  const RiskBounds& plate = floor_.generation;
  const std::array chances = {plate.least.holds.down, floor_.islanding_chance, 0.0};
  const std::array deficits = {plate.least.deficit, floor_.islanding_deficit, 0.0};
  std::vector<RiskPart> parts;
  for (int cause = 0; cause < kRiskCauses; ++cause) {
    const double chance = chances[cause] + added_by_[cause];
    const double deficit = deficits[cause] + excess_by_[cause];
    double open = frame_.masses.open;
    double unknown = frame_.probability * grid_.level.demand;
    const bool by_table = cause == 0 && grid_.options.method != ReliabilityMethod::kPlainSample;
    if (by_table) {
      open = std::clamp(plate.most.holds.down - chance, 0.0, open);
      unknown = std::clamp(plate.most.deficit - deficit, 0.0, unknown);
    }
    RiskPart& part = parts.emplace_back(
        RiskPart{RiskCause(cause), open == 0 && unknown == 0 ? Method::kExact : Method::kBounds,
                 Reaching(chance, open), Reaching(deficit, unknown, HUGE_VAL)});
    if (part.method == Method::kExact || tally.samples == 0) continue;
    const SampleFrame frame{
        {0, chance, frame_.masses.open}, frame_.probability, deficit / grid_.tick, frame_.demand};
    const Figures sampled = frame.Conclude(tally.causes[cause]);
    if (by_table && HalfWidth(part.unreliability) <= HalfWidth(sampled.unreliability)) continue;
    part.method = Method::kSampled;
    part.unreliability = Within(sampled.unreliability, part.unreliability);
    part.expected_shortfall =
        Within(Scaled(sampled.shortfall, grid_.tick), part.expected_shortfall);
  }
  return parts;
}

// A branch stands out by its count, or if the states tried prove as much of it.
std::vector<BindingBranch> Census::Binding(const SampleTally& tally) const {
  const bool sampled = tally.samples > 0 && frame_.probability > 0;
  const NoiseScreen screen(binding_.size());
  const double per_sample = sampled ? frame_.probability / static_cast<double>(tally.samples) : 0;
  std::vector<BindingBranch> branches;
  for (int edge = 0; edge < binding_.size(); ++edge) {
    const int64_t count = sampled ? tally.binding[edge] : 0;
    const double proved = binding_[edge];
    if (!screen.StandsOut(count) && proved <= per_sample * static_cast<double>(screen.enough())) {
      continue;
    }
    branches.push_back(
        {EdgeId(edge), sampled ? Scaled(Proportion(count, tally.samples, screen.DeviateFor(count)),
                                        frame_.probability, proved)
                               : Reaching(proved, frame_.probability)});
  }
  std::ranges::stable_sort(branches, std::greater(),
                           [](const BindingBranch& branch) { return branch.probability.value; });
  return branches;
}

}  // namespace sureflow::internal
