#include "core/served/dc/balance.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sureflow::internal {
namespace {

// A mismatch below this share of a sum is its rounding.
constexpr double kSumRounding = 1e-13;

}  // namespace

void IslandBalance::Add(const DcSystem& system, const DcLimits& limits, const OutageFlows& grid,
                        const std::vector<double>& power) {
  const std::vector<Injector>& injectors = system.injectors();
  islands_.assign(grid.num_islands(), {});
  const auto add = [&](int begin, int end, Sum Island::* kind) {
    // Nearly all lie in one island, so each run in the same island is summed at once.
    for (int first = begin, last = begin; first < end; first = last) {
      const int island = grid.island(injectors[first].bus());
      if (grid.num_islands() == 1) last = end;
      while (last < end && grid.island(injectors[last].bus()) == island) ++last;
      Sum& sum = islands_[island].*kind;
      sum.now += std::reduce(power.begin() + first, power.begin() + last);
      sum.most += std::reduce(limits.most.begin() + first, limits.most.begin() + last);
    }
  };
  add(0, system.first_load(), &Island::supply);
  add(system.first_load(), system.first_link(), &Island::load);
  linked_ = false;
  for (int i = system.first_link(); i < system.num_injectors(); ++i) {
    const int from = grid.island(injectors[i].from);
    const int into = grid.island(injectors[i].into);
    if (from == into || limits.most[i] == 0) continue;
    islands_[from].import -= power[i];
    islands_[into].import += power[i];
    linked_ = true;
  }
  whole_ = {};
  bound_ = 0;
  for (const Island& island : islands_) {
    whole_.supply.most += island.supply.most;
    whole_.load.most += island.load.most;
    bound_ += std::min(island.supply.most, island.load.most);
  }
  if (linked_) bound_ = std::min(whole_.supply.most, whole_.load.most);
}

IslandBalance::Blend IslandBalance::Towards(Sum& sum, double target) {
  if (std::abs(target - sum.now) <= kSumRounding * sum.most) return {};
  moved_ = true;
  const double before = sum.now;
  sum.now = target;
  if (target < before) return {target / before, 0};
  const double share = (target - before) / (sum.most - before);
  return {1 - share, share};
}

void IslandBalance::Balance(const DcSystem& system, const DcLimits& limits, const OutageFlows& grid,
                            double demand, std::vector<double>& power) {
  Add(system, limits, grid, power);
  const auto reach = [](const Island& island) {
    return std::clamp(island.supply.most + island.import, 0.0, island.load.most);
  };
  double kept = 0;
  double room = 0;
  for (const Island& island : islands_) {
    kept += std::min(island.load.now, reach(island));
    room += std::max(reach(island) - island.load.now, 0.0);
  }
  const double raised = room > 0 ? std::clamp((demand - kept) / room, 0.0, 1.0) : 0;

  supply_blends_.clear();
  load_blends_.clear();
  moved_ = false;
  balanced_ = true;
  served_ = 0;
  for (Island& island : islands_) {
    const double now = std::min(island.load.now, reach(island));
    load_blends_.push_back(Towards(island.load, now + raised * (reach(island) - now)));
    const double needed = island.load.now - island.import;
    const double given = std::clamp(needed, 0.0, island.supply.most);
    supply_blends_.push_back(Towards(island.supply, given));
    island.surplus = island.supply.now - needed;
    balanced_ = balanced_ && std::abs(given - needed) <= 2 * kSumRounding * whole_.load.most;
    served_ += island.load.now;
  }
  const auto blend = [&](int begin, int end, const std::vector<Blend>& blends) {
    if (blends.size() == 1) {
      const auto [keep, fill] = blends[0];
      for (int i = begin; i < end; ++i) power[i] = keep * power[i] + fill * limits.most[i];
      return;
    }
    for (int i = begin; i < end; ++i) {
      const auto [keep, fill] = blends[grid.island(system.injectors()[i].bus())];
      power[i] = keep * power[i] + fill * limits.most[i];
    }
  };
  if (!moved_) return;
  blend(0, system.first_load(), supply_blends_);
  blend(system.first_load(), system.first_link(), load_blends_);
}

}  // namespace sureflow::internal
