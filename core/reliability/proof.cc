#include "core/reliability/proof.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_format.h"
#include "core/reliability/confidence.h"

namespace sureflow {
namespace {

// Sums of up to billions of terms may drift by this share.
constexpr double kSumRounding = 1e-9;
// A link's figures are differences of the network's own, so they may be off by this much.
constexpr double kLinkNoise = 1e-10;

// Subtracts the smaller pair of figures, which loses fewer digits.
double Importance(const Masses& failed, const Masses& working) {
  const bool by_failing = failed.failing < working.carrying;
  const double larger = by_failing ? failed.failing : working.carrying;
  const double difference =
      larger - (by_failing ? working.failing + working.open : failed.carrying + failed.open);
  return difference < 1e-13 * larger ? 0 : difference;
}

}  // namespace

absl::Status internal::Tighten(Estimate& known, double lower, double width, double noise) {
  const double slack = noise + 1e-280 + kSumRounding * std::max(lower, known.lower);
  if (!(lower <= known.upper + slack && lower + width >= known.lower - slack)) {
    return absl::InternalError(
        absl::StrFormat("two proofs contradict each other: a figure is both in [%.15g, %.15g] and "
                        "in [%.15g, %.15g]",
                        known.lower, known.upper, lower, lower + width));
  }
  if (known.lower == known.upper) return absl::OkStatus();
  const double low = std::clamp(lower, known.lower, known.upper);
  const double high = std::clamp(lower + width, known.lower, known.upper);
  known = width == 0 || low < high ? Estimate::Between(low, high)
                                   : Estimate::Between(std::nextafter(low, known.lower),
                                                       std::nextafter(low, known.upper));
  return absl::OkStatus();
}

Figures UnknownFigures(const FlowProblem& problem) {
  return {.shortfall = Estimate::Between(0, static_cast<double>(problem.demand))};
}

std::vector<LinkFigures> UnknownLinkFigures(const FlowProblem& problem, int judged_links) {
  std::vector<LinkFigures> links;
  const Estimate unknown = Estimate::Between(0, 1);
  for (int i = 0; i < judged_links; ++i) {
    const Link& link = problem.graph.link(i);
    const Estimate importance = link.capacity == 0 ? Estimate::Exactly(0) : unknown;
    links.push_back({unknown, unknown, importance, Scaled(importance, link.chance.down)});
  }
  return links;
}

void Descent::Record(const Walk& walk) {
  work_ += walk.work;
  blocked_ = walk.cut_short;
  if (blocked_) return;
  finished_ = walk.heaviest_leftover == 0;
  leftovers_ = {walk.leftover_probability, leftovers_[0], leftovers_[1]};
  if (walk.work < 3 * last_work_) step_ = std::min(step_ * step_, 1e6);
  if (walk.work > 8 * last_work_) step_ = std::max(2.0, std::sqrt(step_));
  last_work_ = walk.work;
  next_.threshold = std::min(next_.threshold / step_, walk.heaviest_leftover / 2);
}

Proof::Proof(const FlowProblem& problem, const Reduction& reduction, int judged_links)
    : problem_(problem),
      reduction_(reduction),
      figures_(UnknownFigures(problem)),
      links_(UnknownLinkFigures(problem, judged_links)) {}

Walk Proof::Explore(Descent& descent, int64_t most_work, const Budget& budget) const {
  WalkOptions options = descent.next();
  options.given_levels = !links_.empty();
  options.most_work = most_work;
  Walk walk = WalkLevels(reduction_.problem(), options, budget);
  descent.Record(walk);
  return walk;
}

void Proof::Accept(const Masses& masses) {
  Estimate whole = Estimate::Exactly(1);
  Tighten(whole, masses.carrying + masses.failing + masses.open, 0);
  Tighten(figures_.reliability, masses.carrying, masses.open);
  Tighten(figures_.unreliability, masses.failing, masses.open);
}

void Proof::Accept(const Walk& walk, const Budget& budget) {
  intervals_ = std::max(intervals_, walk.intervals);
  Accept(walk.masses);
  Tighten(figures_.shortfall, walk.least_shortfall, walk.shortfall_gap);
  if (links_.empty()) return;
  const std::optional<std::vector<LinkMasses>> masses = reduction_.Unfold(walk, budget);
  if (!masses) return;
  for (int i = 0; i < links_.size(); ++i) {
    const auto& [failed, working] = (*masses)[i];
    LinkFigures& link = links_[i];
    Tighten(link.reliability_if_failed, failed.carrying, failed.open, kLinkNoise);
    Tighten(link.unreliability_if_failed, failed.failing, failed.open, kLinkNoise);
    Tighten(link.importance, Importance(failed, working), failed.open + working.open, kLinkNoise);
    link.gain = Scaled(link.importance, problem_.graph.link(i).chance.down);
  }
}

void Proof::Accept(const CutSet& cuts, const std::optional<HeavyLosses>& heavy) {
  const Masses masses = SettledBy(cuts, heavy);
  if (masses.open == 0) return;
  Accept(masses);
  if (heavy) Tighten(figures_.shortfall, 0, heavy->most_shortfall());
  Tighten(figures_.shortfall, cuts.mean_floor(), static_cast<double>(problem_.demand));
}

}  // namespace sureflow
