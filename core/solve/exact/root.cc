// BranchAndCut's rounds of cuts at the root.
#include <algorithm>

#include "core/solve/exact/branch_and_cut.h"

namespace sureflow {
namespace {

constexpr int kRootSearchWork = 41'000;     // For new cuts in each round, with
constexpr int kRootSearchPerArc = 165;      // this for each arc, and
constexpr double kRootSearchShare = 0.68;   // this share of the round's other work.
constexpr int kPaceRounds = 1;              // The fewest rounds that the pace is taken over.
constexpr double kStalledWork = 2.35;       // To close the gap, in multiples of the work so far.
constexpr double kFirstTreePatience = 1.6;  // In multiples of the root's work.
constexpr double kGainForFlows = 0.18;      // The share of the gap that flows must close to stay.

Point PointOf(const ArcModel& model, const LinkFlow& flow, bool has_flows) {
  Point point{.has_flows = has_flows};
  for (int arc = 0; arc < model.num_arcs(); ++arc) {
    const int origin = model.origin[arc];
    const Amount amount =
        std::max<Amount>(0, IsBackward(origin) ? -flow[LinkOf(origin)] : flow[LinkOf(origin)]);
    point.y.push_back(amount > 0 || model.arc(arc).weight == 0 ? 1 : 0);
    const double fill = static_cast<double>(amount) / static_cast<double>(model.arc(arc).capacity);
    point.fill.push_back(has_flows ? std::min(fill, 1.0) : point.y.back());
  }
  return point;
}

}  // namespace

void BranchAndCut::RootRound(Worker& worker) {
  if (!worker.loop) Rebuild(worker, false, root_cuts_);
  CutLoop& loop = *worker.loop;
  Relaxation& relaxation = loop.relaxation();
  const double cutoff = incumbent_.cutoff();
  for (const int arc : relaxation.choices()) relaxation.Fix(arc, RootFixing(arc, cutoff));
  worker.retired_work += 20 * model_.num_arcs();

  // A long solve is spread over several calls, to leave turns for the heuristics.
  constexpr int kStepsPerCall = 200;
  if (unfinished_calls_ == 0) round_start_work_ = worker.work();
  const auto outcome = relaxation.Solve(cutoff, kStepsPerCall);
  if (outcome == Relaxation::Outcome::kCutOff) {
    root_bound_ = cutoff;
    return;
  }
  // The bound holds for the flows that obey the fixings; the others reach the cutoff.
  const double bound = relaxation.SafeBound();
  root_bound_ = std::max(root_bound_.load(), std::min(bound, cutoff));
  {
    const std::scoped_lock lock(mutex_);
    for (const int arc : relaxation.choices()) {
      if (relaxation.fixing(arc) != Fixing::kNone) continue;
      bound_if_open_[arc] =
          std::max(bound_if_open_[arc], bound + relaxation.Penalty(arc, Fixing::kOpen));
      bound_if_closed_[arc] =
          std::max(bound_if_closed_[arc], bound + relaxation.Penalty(arc, Fixing::kClosed));
    }
  }
  if (budget_.Expired()) return;
  if (outcome == Relaxation::Outcome::kStopped &&
      ++unfinished_calls_ * kStepsPerCall < 1000 + 4 * model_.num_nodes() &&
      !relaxation.lp().full())
    return;
  unfinished_calls_ = 0;
  rounds_.push_back(
      {rounds_.empty() ? bound : std::max(bound, rounds_.back().bound), worker.work()});
  if (relaxation.lp().full()) {
    out_of_memory_ = stage_ == Stage::kFirstRoot;
    rounds_.back().bound = 0;
    if (!out_of_memory_) EndRoot(worker);
    return;
  }
  Publish(relaxation.ReadPoint());

  const auto round_work = static_cast<double>(worker.work() - round_start_work_);
  const int64_t search_work = kRootSearchWork +
                              kRootSearchPerArc * std::ssize(relaxation.choices()) +
                              static_cast<int64_t>(kRootSearchShare * round_work);
  const Point centre = PointOf(model_, incumbent_.flow(), relaxation.has_flows());
  int added = loop.AddCuts(search_work, &centre);
  if (added == 0) added = Route(loop) ? loop.AddCuts(2 * search_work) : 1;

  // Cuts have run their course when, at the last rounds' pace, closing the gap would take many
  // times the work so far.
  const size_t rounds = rounds_.size();
  const size_t window = kPaceRounds + rounds / 8;
  bool stalled = false;
  if (rounds > window) {
    const Milestone& earlier = rounds_[rounds - 1 - window];
    const Milestone& now = rounds_.back();
    const double share = static_cast<double>(now.work - earlier.work) /
                         static_cast<double>(now.work - rounds_[0].work);
    stalled = (now.bound - earlier.bound) * kStalledWork <= share * (incumbent_.cutoff() - bound) &&
              (now.bound >= root_bound_ * 0.999 || rounds > 100);
  }
  if (added == 0 || stalled) {
    EndRoot(worker);
  } else {
    ShrinkIfWorthwhile(worker);
  }
}

void BranchAndCut::EndRoot(Worker& worker) {
  const double bound = rounds_.back().bound;
  rounds_.clear();
  branching_ = true;
  if (stage_ == Stage::kFirstRoot) {
    stage_ = Stage::kFirstTree;
    first_root_ = {root_bound_, worker.work()};
  } else {
    stage_ = Stage::kLastTree;
    has_flows_ =
        bound - first_root_.bound >= kGainForFlows * (incumbent_.cutoff() - first_root_.bound);
    if (!has_flows_) return Rebuild(worker, false, root_cuts_);
    root_bound_ = this->bound();
    open_.Clear();
  }
  root_cuts_ = worker.loop->Export();
  open_.Push({.bound = bound});
}

bool BranchAndCut::ShouldTryFlows() const {
  if (stage_ != Stage::kFirstTree || out_of_memory_) return false;
  const double left = (incumbent_.cutoff() - bound()) / (incumbent_.cutoff() - first_root_.bound);
  const double spent =
      static_cast<double>(counts().work) / static_cast<double>(first_root_.work + 1'000'000);
  // A tree that has closed most of the root's gap gets longer to finish.
  return left > 0 && (spent - 1) * left * left >= kFirstTreePatience;
}

void BranchAndCut::TryFlows() {
  stage_ = Stage::kRootWithFlows;
  branching_ = false;
  root_cuts_ = workers_[0].loop->Export();
  for (Worker& worker : workers_) Retire(worker);
  Rebuild(workers_[0], true, root_cuts_);
}

}  // namespace sureflow
