#include "core/overloads/screen.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/dc/compensation.h"

namespace sureflow::internal {

ScreenBase::ScreenBase(const OperatingPoint& point, const SettledGrid& state, GridOutage outage,
                       std::span<const double> limits)
    : point(point),
      state(state),
      outage(std::move(outage)),
      limits(limits),
      topology(state.factors.grid(), state.open),
      rebalancer(point, state, this->outage, topology),
      watched(WatchedBranches(state.factors, state.flows, limits)) {
  const DcGrid& grid = state.factors.grid();
  for (int u = 0; u < grid.num_units(); ++u) {
    dark_capacity_ |= state.dark[grid.units[u].bus] && grid.units[u].capacity > 0 &&
                      !std::ranges::binary_search(this->outage.units, u);
  }
  for (const DcGrid::Link& link : grid.links) {
    dark_capacity_ |= link.scheduled != 0 && (state.dark[link.from] || state.dark[link.to]);
  }
}

bool ScreenBase::Plan(const GridOutage& lost, GridOutage::List& branches, Rebalanced& plan) const {
  if (!lost.loads.empty() || !lost.links.empty() || lost.branches.size() >= kFlowLanes)
    return false;
  const DcGrid& grid = state.factors.grid();
  branches.clear();
  for (const int b : lost.branches) {
    if (dark_capacity_ && state.dark[grid.branches[b].from]) return false;
    if (state.open[b]) continue;
    if (state.factors.InLoopOfTies(b)) return false;
    branches.push_back(b);
  }
  GridOutage::List units;
  for (const int u : lost.units) {
    if (!state.dark[grid.units[u].bus]) {
      units.push_back(u);
    } else if (dark_capacity_) {
      return false;
    }
  }
  topology.SplitBy(branches, plan.split);
  return rebalancer.Plan(units, plan);
}

Screen::Screen(const ScreenBase& base, Sink sink, bool with_details)
    : base_(base),
      sink_(std::move(sink)),
      with_details_(with_details),
      lanes_(base.state.factors),
      pending_(kFlowLanes + 1) {}

void Screen::Add(const GridOutage& outage, int64_t tag, std::span<const double> shifts) {
  Pending* next = &pending_[count_];
  if (!base_.Plan(outage, next->branches, next->plan)) {
    Settle(outage, tag);
    return;
  }
  const int meshed = static_cast<int>(next->plan.split.meshed.size());
  const bool injects = !next->plan.parts.empty();
  const bool complete = std::ssize(shifts) == meshed;
  const int lanes = complete ? 1 : meshed + injects;
  if (used_lanes_ + lanes > kFlowLanes) {
    Flush();
    std::swap(*next, pending_[0]);
    next = pending_.data();
  }
  next->tag = tag;
  next->outage = outage;
  next->lane = used_lanes_;
  next->complete = complete;
  for (int k = 0; k < meshed; ++k) {
    lanes_.Shift(next->lane + (complete ? 0 : k), next->plan.split.meshed[k],
                 complete ? shifts[k] : 1);
  }
  if (injects) base_.rebalancer.Inject(next->plan, next->lane + lanes - 1, lanes_);
  used_lanes_ += lanes;
  ++count_;
}

// Leaves the whole change in the outage's first lane, times its entry of `scale`.
bool Screen::FindShifts(const Pending& pending, LaneValues& scale) {
  scale[pending.lane] = 1;
  if (pending.complete) return true;
  const std::vector<int>& meshed = pending.plan.split.meshed;
  const int k = static_cast<int>(meshed.size());
  const bool injects = !pending.plan.parts.empty();
  LaneValues weights;
  for (int r = 0; r < k; ++r) {
    weights[r] =
        -base_.state.flows[meshed[r]] - (injects ? lanes_.Change(pending.lane + k, meshed[r]) : 0);
  }
  Compensation compensation;
  const auto response = [&](int r, int c) { return lanes_.Change(pending.lane + c, meshed[r]); };
  if (!compensation.Factor(base_.state.factors, meshed, response)) return false;
  compensation.Solve({weights.data(), meshed.size()});
  if (k == 1 && !injects) {
    scale[pending.lane] = weights[0];
  } else {
    weights[k] = 1;
    lanes_.Combine(pending.lane, {weights.data(), meshed.size() + injects});
  }
  return true;
}

void Screen::Flush() {
  if (count_ == 0) return;
  lanes_.Solve();
  const std::span<Pending> batch(pending_.data(), count_);
  LaneValues scale{};
  for (Pending& pending : batch) pending.solvable = FindShifts(pending, scale);
  const LaneValues excess = lanes_.SumOfExcess(base_.watched, scale);
  for (const Pending& pending : batch) {
    if (pending.solvable) {
      Report(pending, scale[pending.lane], excess[pending.lane]);
    } else {
      Settle(pending.outage, pending.tag);
    }
  }
  count_ = used_lanes_ = 0;
}

void Screen::Report(const Pending& pending, double scale, double excess) {
  for (const int b : pending.branches) {
    excess -=
        Excess(base_.state.flows[b] + scale * lanes_.Change(pending.lane, b), base_.limits[b]);
  }
  if (with_details_) Describe(pending, scale);
  sink_(pending.tag,
        {excess < kPowerMargin / 2 ? 0 : excess,
         std::max(0.0, base_.state.load_lost + pending.plan.load_lost)},
        with_details_ ? &details_ : nullptr);
}

void Screen::Describe(const Pending& pending, double scale) {
  const SettledGrid& state = base_.state;
  const DcGrid& grid = state.factors.grid();
  details_.flows = state.flows;
  for (int b = 0; b < grid.num_branches(); ++b) {
    details_.flows[b] += scale * lanes_.Change(pending.lane, b);
  }
  for (const int b : pending.branches) details_.flows[b] = 0;
  details_.powers = state.powers;
  for (const auto& [ranks, number] : pending.plan.split.pieces) {
    const Rebalanced::Part& part = pending.plan.parts[number];
    if (part.share == state.shares[base_.topology.bus_at(ranks.begin)]) continue;
    for (size_t i = 0; i < grid.loads.size(); ++i) {
      const DcGrid::Load& load = grid.loads[i];
      if (ranks.Holds(base_.topology.rank(load.bus)) && (load.scheduled > 0 || part.dark)) {
        details_.powers[i] = load.scheduled * part.share;
      }
    }
  }
  details_.islands =
      state.islands + static_cast<int>(pending.branches.size() - pending.plan.split.meshed.size());
}

void Screen::Settle(const GridOutage& outage, int64_t tag) {
  absl::StatusOr<SettledGrid> after = SettleAfter(base_.point, Together(base_.outage, outage));
  if (absl::IsFailedPrecondition(after.status())) {
    sink_(tag, {.solvable = false}, nullptr);
  } else if (!after.ok()) {
    status_.Update(after.status());
  } else {
    const Harm harm{TotalExcess(after->flows, base_.limits), after->load_lost};
    details_ = {std::move(after->flows), std::move(after->powers), after->islands};
    sink_(tag, harm, with_details_ ? &details_ : nullptr);
  }
}

}  // namespace sureflow::internal
