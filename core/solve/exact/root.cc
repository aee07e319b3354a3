// BranchAndCut's rounds of cuts at the root.
#include <algorithm>

#include "core/solve/exact/branch_and_cut.h"

namespace sureflow {
namespace {

// The work on new cuts in a round: a base, a part per arc, and a share of the round's other work.
// Higher: deeper cuts and so fewer rounds, each of them slower.
constexpr int kRootSearchWork = 17'000;
constexpr int kRootSearchPerArc = 190;
constexpr double kRootSearchShare = 0.51;
// Their factor in a first root with flows, whose simplex steps are too slow to spend on poor cuts.
constexpr int kLargeRootSearch = 3;

// A root ends when, at the pace of its last rounds, closing the gap would take so many times its
// work so far. Higher: a better bound and a smaller tree, which starts later.
constexpr int kPaceRounds = 1;
constexpr double kStalledWork = 6.6;
constexpr double kGridStalledWork = 29;  // With flows. Branching gains little there.
constexpr int kThoroughPaceRounds = 4;
constexpr double kThoroughStalledWork = 11;

// The tree's work before a restart, in multiples of the work up to the tree. Higher: fewer trees
// are dropped just short of their end, and a hopeless one wastes more.
constexpr double kTreePatience = 1;
constexpr double kLaterTreePatience = 5;  // Once flows have been tried.
// With less than this share of the root's gap left, a restart adds no flows. Higher: more proofs
// keep their quick nodes, and more miss the bound that they needed.
constexpr double kNarrowGap = 0.087;
// The share of the last root's gap that a new root must close to replace the tree. Higher: less of
// the tree's work is thrown away, and fewer of the better bounds are used.
constexpr double kGainForNewTree = 0.1;

Point PointOf(const ArcModel& model, const LinkFlow& flow, bool has_flows) {
  Point point{.has_flows = has_flows};
  const LinkFlow amounts = model.ToArcFlow(flow);
  for (int arc = 0; arc < model.first_toll; ++arc) {
    const Amount amount = amounts[arc];
    point.y.push_back(amount > 0 || model.arc(arc).weight == 0 ? 1 : 0);
    const double fill = static_cast<double>(amount) / static_cast<double>(model.arc(arc).capacity);
    point.fill.push_back(has_flows ? std::min(fill, 1.0) : point.y.back());
  }
  for (const std::vector<int>& members : model.tolls) {
    point.y.push_back(std::ranges::any_of(members, [&](int arc) { return point.y[arc] > 0; }));
    point.fill.push_back(point.y.back());
  }
  return point;
}

}  // namespace

void BranchAndCut::RootRound(Worker& worker) {
  if (!worker.loop) Begin({});
  CutLoop& loop = *worker.loop;
  Relaxation& relaxation = loop.relaxation();
  const double cutoff = incumbent_.cutoff();
  for (const int arc : relaxation.choices()) relaxation.Fix(arc, RootFixing(arc, cutoff));
  worker.retired_work += 20 * model_.num_arcs();

  // A long solve is spread over several calls, to leave turns for the heuristics.
  const int steps_per_call = 200 + model_.num_nodes() / 2;
  if (unfinished_calls_ == 0) round_start_work_ = worker.work();
  const auto outcome = relaxation.Solve(cutoff, steps_per_call);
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
      ++unfinished_calls_ * steps_per_call < 1000 + 4 * model_.num_nodes() &&
      !relaxation.lp().full())
    return;
  unfinished_calls_ = 0;
  rounds_.push_back(
      {rounds_.empty() ? bound : std::max(bound, rounds_.back().bound), worker.work()});
  if (relaxation.lp().full()) {
    out_of_memory_ = root_ != Root::kThorough;
    rounds_.back().bound = 0;
    if (!out_of_memory_) EndRoot(worker);
    return;
  }
  Publish(relaxation.ReadPoint());

  const auto round_work = static_cast<double>(worker.work() - round_start_work_);
  const int64_t search_work = kRootSearchWork +
                              kRootSearchPerArc * std::ssize(relaxation.choices()) +
                              static_cast<int64_t>(kRootSearchShare * round_work);
  const bool thorough = root_ == Root::kThorough;
  // Only a large part starts with flows, after its soft root, and branching gains next to nothing
  // there.
  const bool large = root_ == Root::kFirst && has_flows_;
  const Point centre = PointOf(model_, incumbent_.flow(), relaxation.has_flows());
  int added = loop.AddCuts(search_work * (large ? kLargeRootSearch : 1), thorough, &centre);
  if (added == 0) added = Route(loop) ? loop.AddCuts(2 * search_work, thorough) : 1;

  // Stalled: gain * patience <= (the window's share of the root's work) * (the gap left).
  const size_t rounds = rounds_.size();
  const size_t window = (thorough || large ? kThoroughPaceRounds : kPaceRounds) + rounds / 8;
  bool stalled = false;
  if (rounds > window) {
    const Milestone& earlier = rounds_[rounds - 1 - window];
    const Milestone& now = rounds_.back();
    const double share = static_cast<double>(now.work - earlier.work) /
                         static_cast<double>(now.work - rounds_[0].work);
    const double patience = thorough || large     ? kThoroughStalledWork
                            : loop.seeks_parity() ? kGridStalledWork
                                                  : kStalledWork;
    const double known = root_ == Root::kFirst ? root_bound_.load() : last_root_.bound;
    stalled = (now.bound - earlier.bound) * patience <= share * (incumbent_.cutoff() - bound) &&
              (now.bound >= known * 0.999 || rounds > 100);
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
  const double gain = (bound - last_root_.bound) / (incumbent_.cutoff() - last_root_.bound);
  last_root_.work = counts().work;
  if (root_ != Root::kThorough || gain >= kGainForNewTree) {
    root_bound_ = this->bound();
    last_root_.bound = root_ == Root::kFirst ? root_bound_.load() : bound;
    has_flows_ = worker.loop->relaxation().has_flows();
    root_cuts_ = worker.loop->Export();
    open_.Clear();
    open_.Push({.bound = bound, .start = root_cuts_.start});
    planted_ = true;
  } else {
    worth_restarting_ = false;
    Rebuild(worker, has_flows_, root_cuts_);
  }
  branching_ = true;  // Last, as it lets the other workers in.
}

// As a share of the last root's gap.
double BranchAndCut::GapLeft() const {
  return (incumbent_.cutoff() - bound()) / (incumbent_.cutoff() - last_root_.bound);
}

bool BranchAndCut::ShouldRestart() const {
  if (!branching_ || !worth_restarting_ || out_of_memory_ || !(GapLeft() > 0)) return false;
  const double spent =
      static_cast<double>(counts().work) / static_cast<double>(last_root_.work + 1'600'000);
  // A tree that has closed most of the root's gap gets longer to finish.
  const double left = std::max(GapLeft(), kNarrowGap);
  return (spent - 1) * left * left >= (tried_flows_ ? kLaterTreePatience : kTreePatience);
}

// Where branching alone closes most of the gap, flows would only slow it.
bool BranchAndCut::WantsFlows() const { return !tried_flows_ && GapLeft() >= kNarrowGap; }

void BranchAndCut::Restart() {
  root_ = WantsFlows() ? Root::kWithFlows : Root::kThorough;
  tried_flows_ |= root_ == Root::kWithFlows;
  branching_ = false;
  root_cuts_ = workers_[0].loop->Export();
  for (Worker& worker : workers_) Retire(worker);
  Rebuild(workers_[0], has_flows_ || root_ == Root::kWithFlows, root_cuts_);
}

}  // namespace sureflow
