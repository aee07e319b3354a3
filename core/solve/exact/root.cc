// BranchAndCut's rounds of cuts at the root.
#include <algorithm>

#include "core/solve/exact/branch_and_cut.h"
#include "core/solve/knob.h"

namespace sureflow {

void BranchAndCut::RootRound(Worker& worker) {
  if (!worker.loop) Rebuild(worker, false, root_cuts_);
  CutLoop& loop = *worker.loop;
  Relaxation& relaxation = loop.relaxation();
  const double cutoff = incumbent_.cutoff();
  for (const int arc : relaxation.choices()) relaxation.Fix(arc, RootFixing(arc, cutoff));
  worker.retired_work += 20 * model_.num_arcs();

  const int64_t work_before = relaxation.lp().work();
  const auto outcome = relaxation.Solve(cutoff, 1000 + 4 * model_.num_nodes());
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
  if (relaxation.lp().full()) {
    if (stage_ == Stage::kWithFlows) {
      stage_bounds_.assign(1, 0);
      return NextStage(worker);
    }
    out_of_memory_ = true;
    return;
  }
  Publish(relaxation.ReadPoint());
  stage_bounds_.push_back(bound);

  const int64_t search_work = KNOB(ROOTMIN, 100'000) +
                              KNOB(ROOTARC, 200) * relaxation.choices().size() +
                              KNOB(ROOTSEP, 1) * (relaxation.lp().work() - work_before);
  int added = loop.AddCuts(search_work);
  if (added == 0) added = Route(loop) ? loop.AddCuts(2 * search_work) : 1;

  // Cuts have run their course when the last few rounds closed little of the gap.
  const size_t rounds = stage_bounds_.size();
  const size_t window = KNOB(WINDOW, 4) + rounds / 8;
  const bool stalled = rounds > window &&
                       bound - stage_bounds_[rounds - 1 - window] <
                           KNOB(STALL, 0.03) * (incumbent_.cutoff() - bound) &&
                       (bound > root_bound_ * 0.999 || rounds > 100);
  if (KNOB(V, 0) > 1 || added == 0 || stalled)
    TRACE(
        "  root %zu stage %d bound %.6f best %.6f added %d basis %d cuts %d work %ldk lp %ldk sep "
        "%ldk steps %ld\n",
        rounds, (int)stage_, bound, incumbent_.weight(), added, relaxation.lp().basis_size(),
        relaxation.num_cuts(), worker.work() / 1000, relaxation.lp().work() / 1000,
        loop.search_work() / 1000, relaxation.lp().steps());
  if (added == 0 || stalled) {
    NextStage(worker);
  } else {
    ShrinkIfWorthwhile(worker);
  }
}

void BranchAndCut::NextStage(Worker& worker) {
  const double bound = stage_bounds_.back();
  stage_bounds_.clear();
  if (stage_ == Stage::kWithoutFlows && KNOB(FLOWS, 1) > 0) {
    stage_ = Stage::kWithFlows;
    bound_without_flows_ = bound;
    root_cuts_ = worker.loop->Export();
    Rebuild(worker, true, root_cuts_);
    return;
  }
  has_flows_ = stage_ == Stage::kWithFlows &&
               bound - bound_without_flows_ >=
                   KNOB(PAYS, 0.25) * (incumbent_.cutoff() - bound_without_flows_);
  if (has_flows_ || stage_ == Stage::kWithoutFlows) {
    root_cuts_ = worker.loop->Export();
  } else {
    Rebuild(worker, false, root_cuts_);
  }
  open_.Push({.bound = root_bound_});
  branching_ = true;
}

}  // namespace sureflow
