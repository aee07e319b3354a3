#include "core/overloads/pair_bounds.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <optional>

#include "core/base/parallel.h"
#include "core/dc/compensation.h"

namespace sureflow::internal {
namespace {

using Kind = OutageProfile::Kind;

constexpr double kNoBound = std::numeric_limits<double>::infinity();
// More points and shares exclude more pairs, and cost more for each outage and each pair.
constexpr std::array<double, OutageProfile::kPoints> kSizes = {1, 1.34, 2, 3, 4.5, 8, 16, 40};
constexpr double kShares[] = {0.5, 0.75, 0.25, 0.875, 0.125, 0.9375, 0.0625};

double Chord(const OutageProfile& profile, int side, double size) {
  double left = 0;
  double low = profile.at_zero;
  for (int k = 0; k < OutageProfile::kPoints; ++k) {
    const double high = profile.table[side][k];
    if (size <= kSizes[k]) {
      return std::isfinite(high) ? low + (high - low) * (size - left) / (kSizes[k] - left) : high;
    }
    left = kSizes[k];
    low = high;
  }
  return kNoBound;
}

template <typename First, typename Second>
double LeastOverShares(First first, Second second, double enough) {
  double least = kNoBound;
  for (const double share : kShares) {
    least = std::min(least, share * first(1 / share) + (1 - share) * second(1 / (1 - share)));
    if (least <= enough) break;
  }
  return least;
}

class Profiler {
 public:
  Profiler(const ScreenBase& base, std::span<const OutageEvent> events, const Budget& budget)
      : base_(base), grid_(base.state.factors.grid()), events_(events), budget_(budget) {
    for (int b = 0; b < grid_.num_branches(); ++b) {
      least_unit_ += std::abs(base.state.flows[b]) / (2 * grid_.num_branches());
      intact_excess_ += std::max(0.0, std::abs(base.state.flows[b]) - base.limits[b]);
    }
  }

  std::vector<OutageProfile> Run() {
    FindSpread();
    std::vector<OutageProfile> profiles(events_.size());
    std::vector<std::optional<FlowLanes>> lanes(budget_.threads());
    std::atomic<bool> expired = false;
    const int blocks = static_cast<int>((events_.size() + kFlowLanes - 1) / kFlowLanes);
    ParallelFor(blocks, budget_.threads(), [&](int block, int worker) {
      if (expired || budget_.Expired()) {
        expired = true;
        return;
      }
      if (!lanes[worker]) lanes[worker].emplace(base_.state.factors);
      const size_t first = size_t{kFlowLanes} * block;
      ProfileBlock(first,
                   std::span(profiles).subspan(first).first(
                       std::min<size_t>(kFlowLanes, events_.size() - first)),
                   *lanes[worker]);
    });
    if (expired) profiles.clear();
    return profiles;
  }

 private:
  // spread = the sum over generators of weight * |the flow when it gives 1 MW more, and all of its
  // island's generators give that up in proportion to their weights|.
  void FindSpread() {
    const GridTopology& topology = base_.topology;
    spread_.assign(base_.watched.size(), 0);
    std::vector<double> weight(grid_.num_buses(), 0);
    std::vector<double> total(topology.num_islands(), 0);
    for (const DcGrid::Unit& unit : grid_.units) {
      weight[unit.bus] += SharingWeight(unit);
      total[topology.island(unit.bus)] += SharingWeight(unit);
    }
    std::vector<int> buses;
    for (int bus = 0; bus < grid_.num_buses(); ++bus) {
      if (weight[bus] > 0) buses.push_back(bus);
    }
    FlowLanes lanes(base_.state.factors);
    for (size_t first = 0; first < buses.size() && !budget_.Expired(); first += kFlowLanes) {
      const int count = static_cast<int>(std::min<size_t>(kFlowLanes, buses.size() - first));
      for (const int other : buses) {
        const int island = topology.island(other);
        for (int lane = 0; lane < count; ++lane) {
          const int bus = buses[first + lane];
          if (topology.island(bus) != island || bus == other) continue;
          const double moved = weight[bus] * (weight[other] / total[island]);
          lanes.Inject(lane, bus, moved);
          lanes.Inject(lane, other, -moved);
        }
      }
      lanes.Solve();
      for (size_t w = 0; w < spread_.size(); ++w) {
        const int b = base_.watched[w].branch;
        for (int lane = 0; lane < count; ++lane) spread_[w] += std::abs(lanes.Change(lane, b));
      }
    }
  }

  // Returns the doubt.
  double Classify(const GridOutage& outage, OutageProfile& profile) const {
    GridOutage::List branches;
    Rebalanced plan;
    if (!base_.Plan(outage, branches, plan)) return 0;
    const size_t members = branches.size() + plan.lost_slots.size();
    if (members == 0) profile.kind = Kind::kInert;
    if (members != 1 || outage.branches.size() + outage.units.size() != 1) return 0;
    if (!branches.empty()) profile.branch = branches[0];
    if (plan.parts.empty()) {
      profile.kind = Kind::kLine;
      profile.unit = std::max(least_unit_, std::abs(base_.state.flows[profile.branch]));
      return 0;
    }
    profile.kind = Kind::kInjection;
    profile.load_lost = plan.load_lost;
    return Doubt(outage, plan, profile);
  }

  // In a pair, the main part's level is at most the greater of the two outages' `widest`: the level
  // at which the whole island makes up twice the outage's need and twice the room that it takes
  // away. So what is left over lies, per weight, in a range as wide as the three levels together.
  double Doubt(const GridOutage& outage, const Rebalanced& plan, OutageProfile& profile) const {
    const GridTopology& topology = base_.topology;
    const Rebalancer& rebalancer = base_.rebalancer;
    const int unit = profile.branch < 0 ? outage.units[0] : -1;
    const int bus = unit >= 0 ? grid_.units[unit].bus : grid_.branches[profile.branch].from;
    profile.beyond = unit >= 0 ? GridTopology::Range{topology.rank(bus), topology.rank(bus) + 1}
                               : topology.Beyond(profile.branch);
    const GridTopology::Range island = topology.ranks_of_island(topology.island(bus));
    const Rebalanced::Part& main = plan.parts[0];  // The first piece holds the island's root.
    const double weight =
        unit >= 0 ? SharingWeight(grid_.units[unit]) : rebalancer.Weight(profile.beyond);
    if (main.share < 1 || base_.state.shares[bus] < 1 || 2 * weight >= rebalancer.Weight(island)) {
      return kNoBound;
    }
    double widest = 0;
    for (const int sign : {1, -1}) {
      const double room =
          unit >= 0 ? rebalancer.Room(unit, sign) : rebalancer.Room(profile.beyond, sign);
      const double need = std::max(0.0, sign * main.need);
      widest = std::max(widest, rebalancer.LevelFor(island, 2 * sign * (need + room)));
    }
    return (widest + std::abs(main.level)) / 2;
  }

  void ProfileBlock(size_t first, std::span<OutageProfile> profiles, FlowLanes& lanes) const {
    constexpr int kEntries = 2 * OutageProfile::kPoints;
    std::array<LaneValues, kEntries> scales = {}, doubts = {}, sums;
    LaneValues doubt{};
    for (int lane = 0; lane < std::ssize(profiles); ++lane) {
      const GridOutage& outage = events_[first + lane].outage;
      doubt[lane] = Classify(outage, profiles[lane]);
      LoadProfile(base_, outage, profiles[lane], lane, lanes);
    }
    lanes.Solve();
    const DcFactors& factors = base_.state.factors;
    for (int lane = 0; lane < std::ssize(profiles); ++lane) {
      OutageProfile& profile = profiles[lane];
      if (profile.kind == Kind::kLine) {
        profile.own = lanes.Change(lane, profile.branch) + factors.OwnShift(profile.branch);
        if (!Compensation::IsSoundPivot(factors, profile.branch, profile.own)) {
          profile.kind = Kind::kOther;
        }
      }
      for (int k = 0; k < kEntries; ++k) {
        const bool second = k >= OutageProfile::kPoints;
        const double size = kSizes[k % OutageProfile::kPoints];
        if (profile.kind == Kind::kLine) {
          scales[k][lane] = (second ? size : -size) * profile.unit / profile.own;
        } else if (profile.kind == Kind::kInjection) {
          scales[k][lane] = size;
          if (second && std::isfinite(doubt[lane])) doubts[k][lane] = size * doubt[lane];
        }
      }
    }
    lanes.SumsOfExcess(base_.watched, spread_, scales, doubts, sums);
    for (int lane = 0; lane < std::ssize(profiles); ++lane) {
      OutageProfile& profile = profiles[lane];
      // A lost branch carries nothing, so its own row does not count.
      const auto own_row = [&](double scale) {
        const int b = profile.branch;
        if (b < 0) return 0.0;
        const double flow = base_.state.flows[b] + scale * lanes.Change(lane, b);
        return std::max(0.0, std::abs(flow) - base_.limits[b]);
      };
      profile.at_zero = intact_excess_ - own_row(0);
      for (int k = 0; k < kEntries; ++k) {
        const double own = own_row(scales[k][lane]);
        profile.table[k / OutageProfile::kPoints][k % OutageProfile::kPoints] =
            sums[k][lane] - own * (1 - 1e-13);
      }
      if (!std::isfinite(doubt[lane])) profile.table[1].fill(kNoBound);
    }
  }

  const ScreenBase& base_;
  const DcGrid& grid_;
  std::span<const OutageEvent> events_;
  Budget budget_;
  double least_unit_ = 1e-3;
  double intact_excess_ = 0;
  std::vector<double> spread_;  // By watched branch.
};

}  // namespace

double OutageProfile::At(double amount) const {
  return Chord(*this, amount < 0, std::abs(amount) / unit);
}

double OutageProfile::Reach(int sign, double level) const {
  if (!(at_zero <= level)) return -1;
  double left = 0;
  double low = at_zero;
  for (int k = 0; k < kPoints; ++k) {
    const double high = table[sign < 0][k];
    const double right = kSizes[k];
    if (high > level) return unit * (left + (right - left) * (level - low) / (high - low));
    left = right;
    low = high;
  }
  return unit * left;
}

double BoundPair(const OutageProfile& a, double a_amount, const OutageProfile& b, double b_amount,
                 double enough) {
  return LeastOverShares([&](double times) { return a.At(times * a_amount); },
                         [&](double times) { return b.At(times * b_amount); }, enough);
}

double BoundInjections(const OutageProfile& a, const OutageProfile& b, double enough) {
  return LeastOverShares([&](double times) { return Chord(a, 1, times); },
                         [&](double times) { return Chord(b, 1, times); }, enough);
}

void LoadProfile(const ScreenBase& base, const GridOutage& outage, const OutageProfile& profile,
                 int lane, FlowLanes& lanes) {
  if (profile.kind == Kind::kLine) lanes.Shift(lane, profile.branch, 1);
  if (profile.kind != Kind::kInjection) return;
  GridOutage::List branches;
  Rebalanced plan;
  base.Plan(outage, branches, plan);
  base.rebalancer.Inject(plan, lane, lanes);
}

std::vector<OutageProfile> ProfileOutages(const ScreenBase& base,
                                          std::span<const OutageEvent> events,
                                          const Budget& budget) {
  return Profiler(base, events, budget).Run();
}

}  // namespace sureflow::internal
