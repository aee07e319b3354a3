#include "core/contingencies/pair_screen.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/served/dc/redispatch.h"
#include "core/solve/lp/kernels.h"

namespace sureflow::internal {
namespace {

// A 2 by 2 system with a determinant below this share of its diagonal's product is left alone. Two
// failures that split the grid together have none at all.
constexpr double kLeastDeterminant = 1e-5;

DcLimits LimitsOf(const DcServedModel& model, const GridState& state) {
  EdgeSizes sizes(model.network());
  sizes.Set(state);
  DcLimits limits;
  model.system().SetLimits(sizes, limits);
  return limits;
}

OpenBranches OpenIn(const DcLimits& limits) {
  OpenBranches open(limits.ratings.size());
  for (const int branch : limits.lost) open[branch] = true;
  return open;
}

}  // namespace

PairScreen::PairScreen(const DcServedModel& model, const GridState& state, const DcBase& base,
                       std::span<const GridState> failures, const Budget& budget)
    : system_(model.system()),
      limits_(LimitsOf(model, state)),
      topology_(system_.grid(), OpenIn(limits_)),
      grid_(system_, budget),
      served_(system_.Served(base.power)),
      effects_(failures.size()) {
  if (!base.fits || !grid_.Lose(limits_.lost)) return;
  system_.Inject(base.power, scratch_);
  grid_.Flows(scratch_, flows_);
  grid_.Flows({}, idle_flows_);
  const double tolerance = FlowTolerance(model.load());
  if (WorstExcess(flows_, limits_.ratings) > tolerance) return;
  for (size_t b = 0; b < flows_.size(); ++b) {
    limits_.ratings[b] += 2 * tolerance;
    per_room_.push_back(1 / (limits_.ratings[b] - std::abs(flows_[b])));
  }
  SetShares(base);
  for (size_t i = 0; i < failures.size() && !budget.Expired(); ++i) {
    Effect& effect = effects_[i] = Classify(failures[i], base);
    if (effect.kind == Kind::kOther) continue;
    FindVector(effect, vector_);
    KeepLargest(vector_, effect);
    if (effect.kind != Kind::kBranches) continue;
    double alone = 0;  // What the shift would add without the rest of the grid in series.
    for (const auto [branch, sign] : effect.members) {
      effect.own += sign * vector_[branch];
      alone += std::abs(system_.factors().OwnShift(branch));
    }
    if (!(std::abs(effect.own) > kLeastDeterminant * std::max(alone, kLeastDeterminant))) {
      effect.kind = Kind::kOther;
    }
  }
}

// The supplies of the island with the most load take up a loss by their room, and a surplus by
// their power.
void PairScreen::SetShares(const DcBase& base) {
  const DcGrid& grid = system_.grid();
  std::vector<double> loads(topology_.num_islands());
  at_rank_.resize(grid.num_buses());
  for (int i = 0; i < system_.num_injectors(); ++i) {
    const Injector& injector = system_.injectors()[i];
    if (system_.IsLoad(i)) loads[topology_.island(injector.from)] += base.power[i];
    for (const int bus : {injector.from, injector.into}) {
      if (bus >= 0 && limits_.most[i] > 0) at_rank_[topology_.rank(bus)].push_back(i);
    }
  }
  shifters_before_.assign(grid.num_buses() + 1, 0);
  for (const DcGrid::Branch& line : grid.branches) {
    if (line.shift == 0) continue;
    for (const int bus : {line.from, line.to}) ++shifters_before_[topology_.rank(bus) + 1];
  }
  std::partial_sum(shifters_before_.begin(), shifters_before_.end(), shifters_before_.begin());

  main_island_ = static_cast<int>(std::ranges::max_element(loads) - loads.begin());
  for (const Way way : {kUp, kDown}) {
    std::vector<double>& shares = shares_[way];
    shares.assign(system_.num_injectors(), 0);
    for (int i = 0; i < system_.first_load(); ++i) {
      if (topology_.island(system_.injectors()[i].into) != main_island_) continue;
      shares[i] = way == kUp ? limits_.most[i] - base.power[i] : base.power[i];
      reach_[way] += shares[i];
    }
    for (double& share : shares) share = reach_[way] > 0 ? share / reach_[way] : 0;
    system_.Inject(shares, scratch_);
    grid_.Flows(scratch_, taken_up_[way]);
    lp::AddScaled(taken_up_[way].data(), -1, idle_flows_.data(), idle_flows_.size());
  }
}

void PairScreen::Remove(int injector, const DcBase& base, Effect& effect) const {
  const double power = base.power[injector];
  if (injector >= system_.first_link()) effect.kind = Kind::kOther;
  effect.amount += system_.IsLoad(injector) ? -power : power;
  effect.load += system_.IsLoad(injector) ? power : 0;
  effect.way = effect.amount >= 0 ? kUp : kDown;
  for (const Way way : {kUp, kDown}) effect.shares[way] += shares_[way][injector];
}

PairScreen::Effect PairScreen::Classify(const GridState& failure, const DcBase& base) const {
  const DcGrid& grid = system_.grid();
  Effect effect;
  std::vector<int> branches;
  for (const EdgeId edge : failure.edges_out) {
    const DcGrid::Place place = grid.place(edge);
    if (place.part == DcGrid::Part::kBranch) {
      if (!std::ranges::binary_search(limits_.lost, place.index)) branches.push_back(place.index);
    } else if (place.part != DcGrid::Part::kAbsent) {
      const int injector = system_.InjectorOf(edge);
      const int bus = system_.injectors()[injector].bus();
      if (effect.kind == Kind::kPower && bus != effect.bus) return {};
      effect.kind = Kind::kPower;
      effect.bus = bus;
      effect.ranks = {topology_.rank(bus), topology_.rank(bus) + 1};
      Remove(injector, base, effect);
      if (effect.kind == Kind::kOther) return {};
    }
  }
  if (!failure.nodes_out.empty() || (effect.kind == Kind::kPower && !branches.empty())) return {};
  if (!branches.empty()) ClassifyBranches(branches, base, effect);
  if (effect.kind == Kind::kPower && topology_.island(effect.bus) != main_island_) return {};
  return effect;
}

void PairScreen::ClassifyBranches(std::span<const int> branches, const DcBase& base,
                                  Effect& effect) const {
  const DcGrid::Branch& first = system_.grid().branches[branches[0]];
  if (branches.size() > GridTopology::kMostBranches) return;
  for (const int branch : branches) {
    const DcGrid::Branch& line = system_.grid().branches[branch];
    const double sign = line.from == first.from ? 1 : -1;
    const bool parallel = std::minmax(line.from, line.to) == std::minmax(first.from, first.to) &&
                          sign * line.shift == first.shift &&
                          (branches.size() == 1 || line.reactance > 0);
    if (!parallel || grid_.InLoopOfTies(branch)) return;
    effect.members.push_back({branch, sign});
    effect.amount += sign * flows_[branch];
  }
  GridTopology::Split split;
  topology_.SplitBy(branches, split);
  if (split.num_parts == 0) {
    effect.kind = Kind::kBranches;
    return;
  }
  // All that lies beyond is switched off, which leaves no flow there unless a phase shifts.
  const bool from_is_beyond = topology_.rank(first.from) > topology_.rank(first.to);
  effect = {.kind = Kind::kPower, .bus = from_is_beyond ? first.from : first.to};
  const auto holds_bus = [&](const GridTopology::Piece& piece) {
    return piece.ranks.Holds(topology_.rank(effect.bus));
  };
  const GridTopology::Piece beyond = *std::ranges::find_if(split.pieces, holds_bus);
  effect.ranks = beyond.ranks;
  for (int rank = beyond.ranks.begin; rank < beyond.ranks.end; ++rank) {
    for (const int injector : at_rank_[rank]) Remove(injector, base, effect);
  }
  if (std::ranges::count(split.pieces, beyond.part, &GridTopology::Piece::part) > 1 ||
      shifters_before_[beyond.ranks.end] > shifters_before_[beyond.ranks.begin]) {
    effect.kind = Kind::kOther;
  }
}

void PairScreen::FindVector(const Effect& effect, std::vector<double>& vector) {
  if (effect.kind == Kind::kPower) {
    scratch_.assign(system_.grid().num_buses(), 0);
    scratch_[effect.bus] = -1;
    grid_.Flows(scratch_, vector);
    lp::AddScaled(vector.data(), -1, idle_flows_.data(), vector.size());
    lp::AddScaled(vector.data(), 1, taken_up_[effect.way].data(), vector.size());
    return;
  }
  grid_.ShiftResponse(effect.members[0].branch, vector);
  for (const auto [branch, sign] : std::span(effect.members).subspan(1)) {
    grid_.ShiftResponse(branch, scratch_);
    lp::AddScaled(vector.data(), sign, scratch_.data(), vector.size());
  }
}

void PairScreen::KeepLargest(const std::vector<double>& vector, Effect& effect) {
  scratch_.resize(vector.size());
  for (size_t b = 0; b < vector.size(); ++b) scratch_[b] = std::abs(vector[b]) * per_room_[b];
  for (const Entry member : effect.members) scratch_[member.branch] = 0;  // They end at no flow.
  // The largest so far, in a heap with the least on top.
  const auto larger = [&](int a, int b) { return scratch_[a] > scratch_[b]; };
  order_.clear();
  for (int b = 0; b < std::ssize(vector); ++b) {
    if (scratch_[b] <= effect.rest) continue;
    order_.push_back(b);
    std::ranges::push_heap(order_, larger);
    if (order_.size() <= kEntries) continue;
    std::ranges::pop_heap(order_, larger);
    effect.rest = scratch_[order_.back()];
    order_.pop_back();
  }
  for (const int b : order_) {
    effect.largest.push_back({b, vector[b]});
    effect.most = std::max(effect.most, scratch_[b]);
  }
}

void PairScreen::SetFirst(int failure) {
  first_ = &effects_[failure];
  if (first_->kind == Kind::kOther) return;
  FindVector(*first_, vector_);
  if (first_->kind != Kind::kBranches) return;
  scratch_.assign(flows_.size(), 0);
  follows_way_ = {};
  for (const auto [branch, sign] : first_->members) {
    scratch_[branch] = sign;
    for (const Way way : {kUp, kDown}) follows_way_[way] += sign * taken_up_[way][branch];
  }
  grid_.Sensitivities(scratch_, follows_bus_);
}

// The sizes a and b of the two vectors. Branches must end with no flow. The size of a kPower vector
// is the power that it removes, which includes its shares of both a and b.
bool PairScreen::FindSizes(const Effect& second, double& a, double& b) const {
  const Effect& first = *first_;
  const bool first_is_power = first.kind == Kind::kPower;
  const bool second_is_power = second.kind == Kind::kPower;
  double m11 = -first.own;
  double m22 = -second.own;
  double m12 = 0;
  double m21 = 0;
  for (const auto [branch, sign] : second.members) m21 -= sign * vector_[branch];
  if (first_is_power) m11 = 1 - first.shares[first.way];
  if (second_is_power) m22 = 1 - second.shares[second.way];
  if (first_is_power && second_is_power) {
    if (first.ranks.begin < second.ranks.end && second.ranks.begin < first.ranks.end) return false;
    m12 = -first.shares[second.way];
    m21 = -second.shares[first.way];
  } else if (second_is_power) {
    m12 = follows_bus_[second.bus] - follows_way_[second.way];
  } else if (!first_is_power) {
    m12 = m21;  // Shifts act on each other alike.
  }
  const double determinant = m11 * m22 - m12 * m21;
  if (!(std::abs(determinant) > kLeastDeterminant * std::abs(m11 * m22))) return false;
  a = (first.amount * m22 - m12 * second.amount) / determinant;
  b = (m11 * second.amount - m21 * first.amount) / determinant;

  std::array<double, 2> taken = {};
  if (first_is_power) taken[first.way] += a;
  if (second_is_power) taken[second.way] += b;
  return taken[kUp] >= 0 && taken[kUp] <= reach_[kUp] && taken[kDown] <= 0 &&
         -taken[kDown] <= reach_[kDown];
}

bool PairScreen::Serves(int failure, double demand) const {
  const Effect& first = *first_;
  const Effect& second = effects_[failure];
  double a = 0;
  double b = 0;
  if (first.kind == Kind::kOther || second.kind == Kind::kOther ||
      served_ - first.load - second.load < demand || !FindSizes(second, a, b)) {
    return false;
  }
  if (std::abs(a) * first.most + std::abs(b) * second.most <= 1) return true;
  // Outside the second's largest entries, it takes at most this share of a branch's room.
  const double share = std::abs(b) * second.rest;
  if (!(std::abs(a) * first.rest + share <= 1)) return false;
  const auto fits_exactly = [&](Entry entry) {
    const int j = entry.branch;
    return std::abs(flows_[j] + a * vector_[j] + b * entry.change) <= limits_.ratings[j];
  };
  const auto fits_with_rest = [&](Entry entry) {
    const int j = entry.branch;
    return std::abs(flows_[j] + a * entry.change) + share / per_room_[j] <= limits_.ratings[j];
  };
  return std::ranges::all_of(first.largest, fits_with_rest) &&
         std::ranges::all_of(second.largest, fits_exactly);
}

}  // namespace sureflow::internal
