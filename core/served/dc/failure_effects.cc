#include "core/served/dc/failure_effects.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/parallel.h"
#include "core/served/dc/redispatch.h"
#include "core/solve/lp/kernels.h"

namespace sureflow::internal {
namespace {

using EffectKind = FailureEffect::Kind;
using enum FailureEffect::Way;

// Of what a shift would add without the rest of the grid in series. Less has lost too many digits.
constexpr double kLeastOwnShare = 1e-5;
constexpr size_t kSweepsPerThread = 16;  // With fewer, a thread costs more than it saves.

}  // namespace

bool FailureEffect::Holds(int branch) const {
  return std::ranges::find(members, branch, &Member::branch) != members.end();
}

FailureEffects::FailureEffects(const DcServedModel& model, const GridState& state,
                               const DcBase& base, const Budget& budget)
    : system_(model.system()), power_(base.power), served_(system_.Served(base.power)) {
  if (!base.fits) return;
  EdgeSizes sizes(model.network());
  sizes.Set(state);
  system_.SetLimits(sizes, limits_);
  if (!limits_.lost.empty()) {
    const OpenBranches open = Opening(system_.grid(), limits_.lost);
    auto factors = DcFactors::Create(system_.grid(), budget, open, &system_.factors());
    if (!factors.ok()) return;
    own_factors_ = *std::move(factors);
    own_topology_.emplace(system_.grid(), open);
  }
  std::vector<double> by_bus;
  system_.Inject(power_, by_bus);
  factors().Flows(by_bus, flows_);
  const double tolerance = FlowTolerance(model.load());
  fits_ = WorstExcess(flows_, limits_.ratings) <= tolerance;
  for (double& rating : limits_.ratings) rating += 2 * tolerance;
  IndexRanks();
  SetShares();
}

void FailureEffects::IndexRanks() {
  for (int i = 0; i < system_.num_injectors(); ++i) {
    for (const int bus : {system_.injectors()[i].from, system_.injectors()[i].into}) {
      if (bus >= 0 && limits_.most[i] > 0) by_rank_.emplace_back(topology().rank(bus), i);
    }
  }
  for (const DcGrid::Branch& line : system_.grid().branches) {
    if (line.shift == 0) continue;
    for (const int bus : {line.from, line.to}) shifter_ranks_.push_back(topology().rank(bus));
  }
  std::ranges::sort(by_rank_);
  std::ranges::sort(shifter_ranks_);
}

// The supplies of the island with the most load take up a loss by their room, and a surplus by
// their power.
void FailureEffects::SetShares() {
  std::vector<double> loads(topology().num_islands());
  for (int i = system_.first_load(); i < system_.first_link(); ++i) {
    loads[topology().island(system_.injectors()[i].from)] += power_[i];
  }
  main_island_ = static_cast<int>(std::ranges::max_element(loads) - loads.begin());
  std::vector<double> by_bus;
  for (const FailureEffect::Way way : {kUp, kDown}) {
    std::vector<double>& shares = shares_[way];
    shares.assign(system_.num_injectors(), 0);
    for (int i = 0; i < system_.first_load(); ++i) {
      if (topology().island(system_.injectors()[i].into) != main_island_) continue;
      shares[i] = way == kUp ? limits_.most[i] - power_[i] : power_[i];
      reach_[way] += shares[i];
    }
    for (double& share : shares) share = reach_[way] > 0 ? share / reach_[way] : 0;
    system_.Inject(shares, by_bus);
    factors().Response(by_bus, taken_up_[way]);
  }
}

void FailureEffects::Remove(int injector, FailureEffect& effect) const {
  const double power = power_[injector];
  if (injector >= system_.first_link()) effect.kind = EffectKind::kOther;
  effect.amount += system_.IsLoad(injector) ? -power : power;
  effect.load += system_.IsLoad(injector) ? power : 0;
  effect.way = effect.amount >= 0 ? kUp : kDown;
  for (const FailureEffect::Way way : {kUp, kDown}) effect.shares[way] += shares_[way][injector];
}

FailureEffect FailureEffects::Classify(const GridState& failure) const {
  if (!fits_ || !failure.nodes_out.empty()) return {};
  FailureEffect effect;
  absl::InlinedVector<int, 4> branches;
  for (const EdgeId edge : failure.edges_out) {
    const DcGrid::Place place = system_.grid().place(edge);
    if (place.part == DcGrid::Part::kBranch) {
      if (!std::ranges::binary_search(limits_.lost, place.index)) branches.push_back(place.index);
    } else if (place.part != DcGrid::Part::kAbsent) {
      const int injector = system_.InjectorOf(edge);
      const int bus = system_.injectors()[injector].bus();
      if (effect.kind == EffectKind::kPower && bus != effect.bus) return {};
      effect.kind = EffectKind::kPower;
      effect.bus = bus;
      effect.ranks = {topology().rank(bus), topology().rank(bus) + 1};
      Remove(injector, effect);
      if (effect.kind == EffectKind::kOther) return {};
    }
  }
  if (effect.kind == EffectKind::kPower && !branches.empty()) return {};
  if (!branches.empty()) ClassifyBranches(branches, effect);
  if (effect.kind == EffectKind::kPower && topology().island(effect.bus) != main_island_) return {};
  return effect;
}

void FailureEffects::ClassifyBranches(std::span<const int> branches, FailureEffect& effect) const {
  const DcGrid::Branch& first = system_.grid().branches[branches[0]];
  if (branches.size() > GridTopology::kMostBranches) return;
  for (const int branch : branches) {
    const DcGrid::Branch& line = system_.grid().branches[branch];
    const double sign = line.from == first.from ? 1 : -1;
    const bool parallel = std::minmax(line.from, line.to) == std::minmax(first.from, first.to) &&
                          sign * line.shift == first.shift &&
                          (branches.size() == 1 || line.reactance > 0);
    if (!parallel || factors().InLoopOfTies(branch)) return;
    effect.members.push_back({branch, sign});
    effect.amount += sign * flows_[branch];
  }
  GridTopology::Split split;
  if (branches.size() > 1 || topology().IsBridge(branches[0])) topology().SplitBy(branches, split);
  if (split.num_parts == 0) {
    effect.kind = EffectKind::kBranches;
    return;
  }
  // All that lies beyond is switched off, which leaves no flow there unless a phase shifts.
  const bool from_is_beyond = topology().rank(first.from) > topology().rank(first.to);
  effect = {.kind = EffectKind::kPower, .bus = from_is_beyond ? first.from : first.to};
  const auto holds_bus = [&](const GridTopology::Piece& piece) {
    return piece.ranks.Holds(topology().rank(effect.bus));
  };
  const GridTopology::Piece beyond = *std::ranges::find_if(split.pieces, holds_bus);
  effect.ranks = beyond.ranks;
  for (auto at = std::ranges::lower_bound(by_rank_, std::pair(beyond.ranks.begin, 0));
       at != by_rank_.end() && at->first < beyond.ranks.end; ++at) {
    Remove(at->second, effect);
  }
  const auto shifter = std::ranges::lower_bound(shifter_ranks_, beyond.ranks.begin);
  if (std::ranges::count(split.pieces, beyond.part, &GridTopology::Piece::part) > 1 ||
      (shifter != shifter_ranks_.end() && *shifter < beyond.ranks.end)) {
    effect.kind = EffectKind::kOther;
  }
}

void FailureEffects::FindVector(const FailureEffect& effect, std::vector<double>& vector) const {
  std::vector<double> scratch;
  if (effect.kind == EffectKind::kPower) {
    scratch.resize(system_.grid().num_buses());
    scratch[effect.bus] = -1;
    factors().Response(scratch, vector);
    lp::AddScaled(vector.data(), 1, taken_up_[effect.way].data(), vector.size());
    return;
  }
  factors().ShiftResponse(effect.members[0].branch, vector);
  for (const auto [branch, sign] : std::span(effect.members).subspan(1)) {
    factors().ShiftResponse(branch, scratch);
    lp::AddScaled(vector.data(), sign, scratch.data(), vector.size());
  }
}

void FailureEffects::SolveSweep(std::span<FailureEffect> effects, std::span<const int> places,
                                FlowLanes& lanes) const {
  for (int lane = 0; lane < std::ssize(places); ++lane) {
    const FailureEffect& effect = effects[places[lane]];
    if (effect.kind == EffectKind::kPower) lanes.Inject(lane, effect.bus, -1);
    for (const auto [branch, sign] : effect.members) lanes.Shift(lane, branch, sign);
  }
  lanes.Solve();
  for (int lane = 0; lane < std::ssize(places); ++lane) {
    FailureEffect& effect = effects[places[lane]];
    if (effect.kind != EffectKind::kBranches) continue;
    effect.own = 0;
    double alone = 0;
    for (const auto [branch, sign] : effect.members) {
      effect.own += sign * lanes.Change(lane, branch) + factors().OwnShift(branch);
      alone += std::abs(factors().OwnShift(branch));
    }
    if (!(std::abs(effect.own) > kLeastOwnShare * std::max(alone, kLeastOwnShare))) {
      effect.kind = EffectKind::kOther;
    }
  }
}

void FailureEffects::SweepAll(std::span<FailureEffect> effects, const Budget& budget,
                              absl::FunctionRef<void(const Sweep&)> visit) const {
  if (!fits_) return;
  // A sweep holds the effects of one way, or those of branches.
  constexpr int kOfBranches = 2;
  std::array<std::vector<int>, 3> places;
  for (int place = 0; place < std::ssize(effects); ++place) {
    const FailureEffect& effect = effects[place];
    if (effect.kind == EffectKind::kPower) places[effect.way].push_back(place);
    if (effect.kind == EffectKind::kBranches) places[kOfBranches].push_back(place);
  }
  std::vector<double> room = limits_.ratings;
  for (size_t b = 0; b < room.size(); ++b) room[b] -= std::abs(flows_[b]);
  const std::vector<double> none(room.size());
  std::array<std::vector<WatchedBranch>, 3> watched;
  std::vector<std::pair<int, size_t>> starts;
  for (int sort = 0; sort <= kOfBranches; ++sort) {
    watched[sort] = WatchedBranches(factors(), sort == kOfBranches ? none : taken_up_[sort], room);
    for (size_t i = 0; i < places[sort].size(); i += kFlowLanes) starts.emplace_back(sort, i);
  }
  const size_t lane_bytes = sizeof(LaneValues) * (factors().size() + 1);
  const size_t worthwhile =
      1 + std::min(starts.size() / kSweepsPerThread, budget.memory_bytes() / 4 / lane_bytes);
  const int threads = static_cast<int>(std::min<size_t>(budget.threads(), worthwhile));
  std::vector<std::optional<FlowLanes>> lanes(threads);
  ParallelFor(static_cast<int>(starts.size()), threads, [&](int sweep, int worker) {
    const auto [sort, first] = starts[sweep];
    const std::span<const int> taken =
        std::span(places[sort])
            .subspan(first, std::min<size_t>(kFlowLanes, places[sort].size() - first));
    if (budget.Expired()) {
      for (const int place : taken) effects[place].kind = EffectKind::kOther;
      return;
    }
    FlowLanes& own = lanes[worker] ? *lanes[worker] : lanes[worker].emplace(factors());
    SolveSweep(effects, taken, own);
    visit({taken, own, watched[sort]});
  });
}

std::vector<double> ServedAfterEach(const FailureEffects& grid, std::vector<FailureEffect> effects,
                                    const Budget& budget) {
  std::vector<double> served(effects.size(), -1);
  grid.SweepAll(effects, budget, [&](const FailureEffects::Sweep& sweep) {
    // Each vector's size. The power that one removes includes its own share of what is taken up.
    LaneValues sizes = {};
    LaneValues bars;  // An entry under this share of a branch's room cannot overload it.
    bars.fill(HUGE_VAL);
    for (size_t lane = 0; lane < sweep.places.size(); ++lane) {
      const FailureEffect& effect = effects[sweep.places[lane]];
      const bool is_power = effect.kind == EffectKind::kPower;
      const double divisor = is_power ? 1 - effect.shares[effect.way] : -effect.own;
      if (effect.kind == EffectKind::kOther || (is_power && divisor < kLeastOwnShare)) continue;
      const double size = effect.amount / divisor;
      if (is_power && !grid.CanTakeUp(std::max(size, 0.0), std::min(size, 0.0))) continue;
      sizes[lane] = size;
      bars[lane] = size == 0 ? HUGE_VAL : 1 / std::abs(size);
      served[sweep.places[lane]] = std::max(grid.served() - effect.load, 0.0);
    }
    sweep.lanes.ForEachBeyond(sweep.watched, bars, [&](const WatchedBranch& branch, int lane) {
      const double flow = grid.flows()[branch.branch] + sizes[lane] * sweep.Entry(lane, branch);
      if (std::abs(flow) <= grid.ratings()[branch.branch] ||
          effects[sweep.places[lane]].Holds(branch.branch)) {
        return;
      }
      served[sweep.places[lane]] = -1;
      bars[lane] = HUGE_VAL;
    });
  });
  return served;
}

}  // namespace sureflow::internal
