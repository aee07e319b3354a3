#include "core/dispatch/controls.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sureflow::internal {

Controls::Controls(const DcFactors& factors, const GridTopology& topology, bool sheds,
                   bool below_minimums)
    : factors_(factors), topology_(topology), needs_(topology.num_islands(), 0) {
  const DcGrid& grid = factors.grid();
  start_injections_.assign(grid.num_buses(), 0);
  for (const DcGrid::Load& load : grid.loads) load_ += std::max(load.power, 0.0);
  std::vector<int> place(3 * grid.buses.size(), -1);
  const auto widen = [&](Control::Kind kind, int slot, int bus, double up, double down) {
    if (up <= 0 && down <= 0) return;
    int& index = place[3 * bus + slot];
    if (index < 0) {
      index = size();
      controls_.push_back({kind, bus});
    }
    controls_[index].up += up;
    controls_[index].down += down;
  };
  for (const DcGrid::Unit& unit : grid.units) {
    // No generator can give more than all the load, which keeps unlimited ones finite.
    const double most = std::min(unit.capacity, std::max({load_, unit.minimum, unit.scheduled}));
    const double start = std::clamp(unit.scheduled, unit.minimum, most);
    start_.outputs.push_back(start);
    start_injections_[unit.bus] += start;
    moved_to_start_ += std::abs(start - unit.scheduled);
    widen(Control::Kind::kSupply, 0, unit.bus, most - start, start - unit.minimum);
    if (below_minimums) widen(Control::Kind::kBelow, 1, unit.bus, 0, unit.minimum);
  }
  for (const DcGrid::Load& load : grid.loads) {
    const double start = load.power < 0 ? std::clamp(load.scheduled, load.power, 0.0) : load.power;
    start_.powers.push_back(start);
    start_injections_[load.bus] -= start;
    if (load.power < 0) {
      moved_to_start_ += std::abs(start - load.scheduled);
      widen(Control::Kind::kSupply, 0, load.bus, start - load.power, -start);
    } else if (sheds) {
      widen(Control::Kind::kShed, 2, load.bus, load.power, 0);
    }
  }
  for (const DcGrid::Link& link : grid.links) {
    const double reach = 2 * load_ + std::abs(link.scheduled);
    const double least = std::max(link.least, -reach);
    const double most = std::min(link.most, reach);
    const double start = std::clamp(link.scheduled, least, most);
    start_.carried.push_back(start);
    start_injections_[link.from] -= start;
    start_injections_[link.to] += start;
    controls_.push_back({Control::Kind::kLink, link.to, link.from, most - start, start - least});
  }
  for (int bus = 0; bus < grid.num_buses(); ++bus) needs_[island(bus)] -= start_injections_[bus];
  factors.Flows(start_injections_, start_flows_);
}

std::vector<double> Controls::Injections(std::span<const double> changes) const {
  std::vector<double> injections = start_injections_;
  for (int c = 0; c < size(); ++c) {
    injections[controls_[c].bus] += changes[c];
    if (controls_[c].other >= 0) injections[controls_[c].other] -= changes[c];
  }
  return injections;
}

void Controls::Flows(std::span<const double> changes, std::vector<double>& flows) const {
  factors_.Flows(Injections(changes), flows);
}

std::vector<double> Controls::Slopes(const DcFactors& factors, int branch) const {
  std::vector<double> by_bus;
  factors.Sensitivities(branch, by_bus);
  std::vector<double> slopes;
  slopes.reserve(controls_.size());
  for (const Control& control : controls_) {
    slopes.push_back(by_bus[control.bus] - (control.other >= 0 ? by_bus[control.other] : 0));
  }
  return slopes;
}

SetPoints Controls::SetPointsOf(std::span<const double> changes) const {
  constexpr double kNoChange = 1e-8;
  const DcGrid& grid = factors_.grid();
  SetPoints points = start_;
  std::vector<double> supply(grid.num_buses(), 0);
  std::vector<double> shed(grid.num_buses(), 0);
  for (int c = 0, link = 0; c < size(); ++c) {
    const double change = std::abs(changes[c]) < kNoChange ? 0 : changes[c];
    if (controls_[c].kind == Control::Kind::kLink) {
      const DcGrid::Link& limits = grid.links[link];
      points.carried[link] = std::clamp(points.carried[link] + change, limits.least, limits.most);
      ++link;
    } else {
      (controls_[c].kind == Control::Kind::kShed ? shed : supply)[controls_[c].bus] += change;
    }
  }
  // Moves `value` by as much of `left` as its limits allow, and onto a limit that it all but meets.
  const auto take = [](double& value, double least, double most, double& left) {
    if (std::abs(left) < kNoChange) return;
    double next = value + left;
    if (next < least + kNoChange) next = least;
    if (next > most - kNoChange) next = most;
    left -= next - value;
    value = next;
  };
  std::vector<int> order(grid.num_units());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int u) {
    const DcGrid::Unit& unit = grid.units[u];
    return supply[unit.bus] > 0 ? unit.capacity - points.outputs[u]
                                : points.outputs[u] - unit.minimum;
  });
  for (const int u : order) {
    const DcGrid::Unit& unit = grid.units[u];
    take(points.outputs[u], unit.minimum, unit.capacity, supply[unit.bus]);
  }
  for (size_t i = 0; i < grid.loads.size(); ++i) {
    const DcGrid::Load& load = grid.loads[i];
    double given = -points.powers[i];
    take(given, std::min(-load.power, 0.0), std::max(-load.power, 0.0),
         (load.power < 0 ? supply : shed)[load.bus]);
    points.powers[i] = -given;
  }
  return points;
}

}  // namespace sureflow::internal
