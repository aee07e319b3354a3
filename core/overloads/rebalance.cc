#include "core/overloads/rebalance.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace sureflow::internal {
namespace {

constexpr double kBalanced = 1e-9;
constexpr double kEndless = std::numeric_limits<double>::infinity();

}  // namespace

Rebalancer::Rebalancer(const OperatingPoint& point, const SettledGrid& base,
                       const GridOutage& base_outage, const GridTopology& topology)
    : base_(base), topology_(topology) {
  const DcGrid& grid = base.factors.grid();
  const int n = grid.num_buses();
  before_.resize(n + 1);
  taking_.assign(n, 0);
  fixed_.assign(n, 0);
  const auto after = [&](int bus) -> Sums& { return before_[topology.rank(bus) + 1]; };
  for (int bus = 0; bus < n; ++bus) fixed_[topology.rank(bus)] = grid.buses[bus].shunt;
  for (int i = 0; i < std::ssize(grid.loads); ++i) {
    if (std::ranges::binary_search(base_outage.loads, i)) continue;
    const DcGrid::Load& load = grid.loads[i];
    (load.scheduled > 0 ? taking_ : fixed_)[topology.rank(load.bus)] += load.scheduled;
  }
  for (size_t i = 0; i < grid.links.size(); ++i) {
    if (base.carried[i] == 0) continue;
    for (const auto& [bus, sign] : {std::pair(grid.links[i].from, 1), {grid.links[i].to, -1}}) {
      fixed_[topology.rank(bus)] += sign * base.carried[i];
      ++after(bus).obstacles;
    }
  }
  for (int b = 0; b < grid.num_branches(); ++b) {
    if (grid.branches[b].shift == 0 || base.open[b] || topology.IsBridge(b)) continue;
    ++after(grid.branches[b].from).obstacles;
  }
  std::vector<int> units(grid.num_units());
  std::iota(units.begin(), units.end(), 0);
  std::ranges::stable_sort(units, {}, [&](int u) { return topology.rank(grid.units[u].bus); });
  slot_of_.resize(units.size());
  for (const int u : units) {
    const DcGrid::Unit& unit = grid.units[u];
    const bool running = !std::ranges::binary_search(base_outage.units, u);
    const bool shares = running && unit.capacity > 0;
    slot_of_[u] = static_cast<int>(bus_.size());
    ++after(unit.bus).slots;
    bus_.push_back(unit.bus);
    start_.push_back(running ? point.outputs[u] : 0);
    now_.push_back(base.outputs[u]);
    weight_.push_back(shares ? SharingWeight(unit) : 0);
    up_.push_back(shares ? std::max(unit.capacity - point.outputs[u], 0.0) : 0);
    down_.push_back(shares ? std::max(point.outputs[u], 0.0) : 0);
  }
  settled_ = start_ == now_;
  for (int rank = 0; rank < n; ++rank) {
    Sums& sums = before_[rank + 1];
    sums.taking = before_[rank].taking + taking_[rank];
    sums.fixed = before_[rank].fixed + fixed_[rank];
    sums.obstacles += before_[rank].obstacles;
    sums.slots += before_[rank].slots;
  }
}

// Calls visit(begin, end) for each run of a part's slots that are not lost.
template <typename Visit>
void Rebalancer::ForEachRun(std::span<const GridTopology::Piece> pieces, int part,
                            std::span<const int> lost_slots, Visit visit) const {
  for (const GridTopology::Piece& piece : pieces) {
    if (piece.part != part) continue;
    int begin = before_[piece.ranks.begin].slots;
    const int end = before_[piece.ranks.end].slots;
    for (const int lost : lost_slots) {
      if (lost < begin || lost >= end) continue;
      visit(begin, lost);
      begin = lost + 1;
    }
    visit(begin, end);
  }
}

// What is given, the sum of min(room, level * weight), is concave in the level, so Newton's steps
// approach it from below and end after a few. Leaves in `need` what cannot be given.
double Rebalancer::Level(std::span<const GridTopology::Piece> pieces, int part,
                         std::span<const int> lost_slots, double& need) const {
  const double sign = need > 0 ? 1 : -1;
  const double* room = sign > 0 ? up_.data() : down_.data();
  const double wanted = sign * need;
  double level = 0;
  for (double last_free = kEndless; wanted > kBalanced;) {
    double stopped = 0;
    double free = 0;
    ForEachRun(pieces, part, lost_slots, [&](int begin, int end) {
      for (int s = begin; s < end; ++s) {
        const bool moves = room[s] > level * weight_[s];
        stopped += moves ? 0 : room[s];
        free += moves ? weight_[s] : 0;
      }
    });
    if (free == 0) {
      need -= sign * stopped;
      return sign * level;
    }
    const double next = (wanted - stopped) / free;
    if (free == last_free && next <= level) break;
    level = std::max(level, next);
    last_free = free;
  }
  need = 0;
  return sign * level;
}

bool Rebalancer::Plan(std::span<const int> lost_units, Rebalanced& plan) const {
  GridTopology::Split& split = plan.split;
  plan.lost_slots.clear();
  for (const int unit : lost_units) {
    plan.lost_slots.push_back(slot_of_[unit]);
    const int bus = bus_[slot_of_[unit]];
    const auto holds = [&](const auto& piece) { return piece.ranks.Holds(topology_.rank(bus)); };
    if (std::ranges::any_of(split.pieces, holds)) continue;
    split.pieces.push_back({topology_.ranks_of_island(topology_.island(bus)), split.num_parts++});
  }
  std::sort(plan.lost_slots.begin(), plan.lost_slots.end());
  plan.parts.assign(split.num_parts, {});
  plan.load_lost = 0;
  for (int number = 0; number < split.num_parts; ++number) {
    Rebalanced::Part& part = plan.parts[number];
    double taking = 0;
    double base_share = 1;
    int obstacles = 0;
    for (const auto& [ranks, owner] : split.pieces) {
      if (owner != number) continue;
      taking += before_[ranks.end].taking - before_[ranks.begin].taking;
      part.need += before_[ranks.end].fixed - before_[ranks.begin].fixed;
      obstacles += before_[ranks.end].obstacles - before_[ranks.begin].obstacles;
      base_share = base_.shares[topology_.bus_at(ranks.begin)];
    }
    double weight = 0;
    double given = 0;
    ForEachRun(split.pieces, number, plan.lost_slots, [&](int begin, int end) {
      for (int s = begin; s < end; ++s) {
        given += start_[s];
        weight += weight_[s];
      }
    });
    part.need += taking - given;
    double rest = part.need;
    part.level = Level(split.pieces, number, plan.lost_slots, rest);
    part.dark = weight == 0 || rest > taking + kBalanced || rest < -kSurplusMargin;
    if (part.dark && obstacles > 0) return false;
    part.share = part.dark ? 0 : rest > kBalanced ? std::max(0.0, 1 - rest / taking) : 1;
    plan.load_lost += (base_share - part.share) * taking;
  }
  return true;
}

void Rebalancer::Inject(const Rebalanced& plan, int lane, FlowLanes& lanes) const {
  for (const int slot : plan.lost_slots) lanes.Inject(lane, bus_[slot], -now_[slot]);
  for (const GridTopology::Piece& piece : plan.split.pieces) {
    const Rebalanced::Part& part = plan.parts[piece.part];
    ForEachRun({&piece, 1}, piece.part, plan.lost_slots, [&](int begin, int end) {
      if (part.level == 0 && !part.dark && settled_) return;
      for (int s = begin; s < end; ++s) {
        const double moved = std::clamp(part.level * weight_[s], -down_[s], up_[s]);
        const double change = (part.dark ? 0 : start_[s] + moved) - now_[s];
        if (change != 0) lanes.Inject(lane, bus_[s], change);
      }
    });
    const double cut = base_.shares[topology_.bus_at(piece.ranks.begin)] - part.share;
    if (cut == 0 && !part.dark) continue;
    for (int rank = piece.ranks.begin; rank < piece.ranks.end; ++rank) {
      const double change = cut * taking_[rank] + (part.dark ? fixed_[rank] : 0);
      if (change != 0) lanes.Inject(lane, topology_.bus_at(rank), change);
    }
  }
}

double Rebalancer::LevelFor(GridTopology::Range ranks, double need) const {
  const GridTopology::Piece piece{ranks, 0};
  if (!std::isfinite(need)) return kEndless;
  const double level = Level({&piece, 1}, 0, {}, need);
  return need == 0 ? std::abs(level) : kEndless;
}

double Rebalancer::Room(GridTopology::Range ranks, int sign) const {
  const auto first = (sign > 0 ? up_ : down_).begin();
  return std::accumulate(first + before_[ranks.begin].slots, first + before_[ranks.end].slots, 0.0);
}

double Rebalancer::Weight(GridTopology::Range ranks) const {
  return std::accumulate(weight_.begin() + before_[ranks.begin].slots,
                         weight_.begin() + before_[ranks.end].slots, 0.0);
}

}  // namespace sureflow::internal
