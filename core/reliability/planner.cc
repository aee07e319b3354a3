#include "core/reliability/planner.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/reliability/confidence.h"

namespace sureflow {
namespace {

// A step of work takes 10 to 20 ns.
constexpr int64_t kQuickWork = 100'000;  // Always worth spending on an exact answer.
constexpr int64_t kLastDigitsWork =
    30'000'000;  // For the exact method, on a figure that is good enough.
constexpr int64_t kMostPlanningWork = 10'000'000;  // Before a run that must sample anyway.
constexpr double kNearProofWork = 3e6;  // Worth spending on a proof that has little left over.
constexpr int64_t kAnyWork = std::numeric_limits<int64_t>::max();
constexpr int64_t kMostSplitsKept = 1'000'000;

bool CanGoOn(const Descent& descent) { return !descent.finished() && !descent.blocked(); }

}  // namespace

Planner::Planner(const LevelProblem& problem, const ReliabilityOptions& options, Proof& proof)
    : problem_(problem), options_(options), proof_(proof), precision_(options) {}

void Planner::Step(Descent& descent, int64_t most_work, const Budget& budget) {
  if (budget.Expired()) return descent.Abandon();
  WalkOptions options = descent.next();
  const Walk walk = proof_.Explore(descent, most_work, budget);
  if (walk.cut_short && walk.work <= most_work && !budget.Expired()) out_of_memory_ = true;
  if (must_sample_ && walk.masses.open == 0 && walk.masses.failing > 0) return descent.Abandon();
  proof_.Accept(walk, budget);
  if (!walk.cut_short && options.shortfall == options_.shortfall &&
      walk.splits <= std::min<int64_t>(kMostSplitsKept, budget.memory_bytes() / 512)) {
    frame_ = {options, walk.masses, walk.leftover_probability};
  }
  if (options_.progress && options_.unmet_demand == 0) {
    options_.progress({"bounds", proof_.figures().unreliability, proof_.intervals()});
  }
}

bool Planner::Met() const {
  return precision_.OfFigures(proof_.figures()) <= 1 &&
         precision_.OfLinks(proof_.links(), proof_.figures()) <= 1;
}

// Once little is left over, the last passes are nearly as long as the whole walk, so it is tried
// outright. If that fails twice, bounds that agree as far as rounding lets them must do.
void Planner::ProveReliability(const Budget& budget) {
  Descent descent(false);
  bool tried_outright = false;
  while (CanGoOn(descent)) {
    Step(descent, kAnyWork, budget);
    if (!CanGoOn(descent)) return;
    const bool last_try = proof_.links().empty() && AtFullPrecision(proof_.figures());
    if (!last_try && (tried_outright || descent.leftover_probability() > 1e-7)) continue;
    tried_outright = true;
    Descent outright(false, 0);
    Step(outright, std::max(4 * descent.work(), last_try ? kLastDigitsWork : 0), budget);
    if (outright.finished() || last_try) return;
  }
}

void Planner::ProveExactly(const Budget& budget) {
  // A first look at the shortfall, in case the reliability takes all the time.
  Descent joint(true);
  const Budget first_look = budget.WithShareOfTime(0.1);
  while (options_.shortfall && CanGoOn(joint) && joint.work() < 10 * kQuickWork &&
         !first_look.Expired()) {
    Step(joint, kAnyWork, first_look);
  }
  if (joint.finished()) return;
  if (options_.unmet_demand == 0) ProveReliability(budget);
  while (options_.shortfall && !joint.finished() && !budget.Expired() && !out_of_memory_) {
    const bool good_enough = precision_.OfShortfall(proof_.figures()) <= 1;
    if (good_enough && (joint.blocked() || joint.work() >= kLastDigitsWork)) return;
    Step(joint, good_enough ? kLastDigitsWork : kAnyWork, budget);
  }
}

void Planner::ProveToTarget(const Budget& budget) {
  Descent plain(false);
  const auto met_but_for_shortfall = [&] {
    return precision_.OfUnreliability(proof_.figures()) <= 1 &&
           precision_.OfLinks(proof_.links(), proof_.figures()) <= 1;
  };
  // The two advance in turn, so that both figures have bounds when the budget ends.
  Descent joint(true);
  while (!Met() && !budget.Expired() && !out_of_memory_) {
    const bool needs_shortfall = precision_.OfShortfall(proof_.figures()) > 1;
    const bool joint_next =
        needs_shortfall && (met_but_for_shortfall() || 4 * joint.work() < plain.work());
    Descent& descent = joint_next ? joint : plain;
    if (descent.finished()) return;
    Step(descent, kAnyWork, budget);
  }
}

void Planner::PilotOnce(const Budget& budget) {
  if (pilot_) return;
  pilot_ = RunPilot(problem_, budget);
  proof_.Accept(pilot_->cuts, std::nullopt);
  const double without = WorkByCuts();
  if (without < kMostPlanningWork) return;
  heavy_ = HeavyLosses::Find(problem_, budget);
  proof_.Accept(pilot_->cuts, heavy_);
  if (WorkByCuts() >= without) heavy_.reset();
}

// The work to reach the target by sampling states of this probability, with these masses settled.
double Planner::SamplingWork(const Masses& masses, double sampled_probability) const {
  const Estimate& proved = proof_.figures().unreliability;
  double guess =
      std::clamp(pilot_->cuts.all_hold().down + pilot_->unexplained, proved.lower, proved.upper);
  guess = std::max(guess, proved.upper * 1e-6);
  const double error = precision_.relative_error();
  // Roughly what the shortfall needs.
  double samples = options_.shortfall ? 0.2 * sampled_probability / guess / (error * error) : 0;
  if (masses.open > 0 && precision_.OfUnreliability(proof_.figures()) > 1) {
    const double share = std::clamp((guess - masses.failing) / masses.open, 0.0, 0.9);
    const double precision = error * guess / masses.open;
    const double open_samples = (3.84 * share * (1 - share) / precision + 2.4) / precision;
    samples = std::max(samples / 10, open_samples * sampled_probability / masses.open);
  }
  return std::max(samples, 1000.0) * pilot_->work_per_sample;
}

double Planner::WorkByCuts() const {
  const Masses masses = SettledBy(pilot_->cuts, heavy_);
  if (!heavy_) return SamplingWork(masses, 1);
  return SamplingWork(masses, heavy_->chance().down) * (2 + 0.2 / heavy_->share_kept());
}

// A leftover state has more outages than most, and takes longer to draw.
double Planner::WorkByFrame() const {
  if (!frame_ || frame_->probability == 0) return std::numeric_limits<double>::infinity();
  return SamplingWork(frame_->masses, frame_->probability) *
         (1.5 + 100 / (pilot_->work_per_sample + 1));
}

// A proof is worth more than a sample, so one that converges may take longer than sampling would.
void Planner::ProveWhileCheaper(Descent& descent, const Budget& budget) {
  while (CanGoOn(descent) && (must_sample_ || !Met())) {
    double sampling = std::min(WorkByCuts(), WorkByFrame());
    if (!must_sample_ && precision_.OfLinks(proof_.links(), proof_.figures()) > 1) {
      const double wanted = precision_.relative_error() * proof_.figures().unreliability.upper;
      sampling = std::max(sampling, 0.1 * static_cast<double>(proof_.links().size()) / wanted /
                                        precision_.relative_error());
    }
    double allowed = 0.1 * sampling;
    if (!must_sample_ && descent.converging()) {
      allowed = std::max(sampling, descent.leftover_probability() < 1e-3 ? kNearProofWork : 0.0);
    }
    allowed =
        std::min(allowed, static_cast<double>(must_sample_ ? kMostPlanningWork : kAnyWork / 8));
    if (static_cast<double>(descent.work()) > allowed) return;
    Step(descent, kQuickWork + 2 * static_cast<int64_t>(allowed), budget);
  }
}

SamplingDesign Planner::CheaperDesign(const Budget& budget) {
  if (WorkByFrame() < WorkByCuts() && !budget.Expired()) {
    WalkOptions options = frame_->options;
    options.keep_leftovers = true;
    options.given_levels = !proof_.links().empty();  // So that the walk takes the same course.
    Walk walk = WalkLevels(problem_, options, budget);
    if (!walk.cut_short) return {problem_, std::move(walk)};
  }
  return {problem_, pilot_->cuts, heavy_};
}

std::optional<SamplingDesign> Planner::ProveOrPlan(const Budget& budget) {
  const Budget half = budget.WithShareOfTime(0.5);
  Descent plain(false);
  Descent joint(true);
  Descent& last = options_.shortfall ? joint : plain;
  for (Descent* descent : {&plain, &last}) {
    while (CanGoOn(*descent) && descent->work() < kQuickWork) Step(*descent, kAnyWork, half);
  }
  if (!last.finished() && !Met()) {
    PilotOnce(half);
    ProveWhileCheaper(last, half);
  }
  if (precision_.OfFigures(proof_.figures()) <= 1 || budget.Expired()) return std::nullopt;
  PilotOnce(half);
  return CheaperDesign(budget.WithShareOfTime(0.3));
}

SamplingDesign Planner::Plan(const Budget& budget) {
  must_sample_ = true;
  const Budget share = options_.samples > 0 ? budget : budget.WithShareOfTime(0.5);
  PilotOnce(share);
  Descent descent(options_.shortfall);
  ProveWhileCheaper(descent, share);
  return CheaperDesign(share);
}

}  // namespace sureflow
