#include "core/formats/grids/electrical.h"

#include <cmath>
#include <functional>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/disjoint_sets.h"

namespace sureflow::internal {
namespace {

// Buses that are out of service or unknown all belong to one extra island, which is dead.
class BusIslands {
 public:
  explicit BusIslands(const Grid& grid)
      : dead_(static_cast<int>(grid.buses.size())), sets_(dead_ + 1) {
    for (int i = 0; i < dead_; ++i) {
      if (grid.buses[i].in_service) place_.try_emplace(grid.buses[i].id, i);
    }
    for (const Grid::Branch& branch : grid.branches) {
      if (branch.in_service) Join(branch.from, branch.to);
    }
    for (const Grid::ThreeWinding& transformer : grid.three_windings) {
      for (const Grid::Winding& a : transformer.windings) {
        for (const Grid::Winding& b : transformer.windings) {
          if (transformer.in_service && a.in_service && b.in_service) Join(a.bus, b.bus);
        }
      }
    }
  }

  int Place(std::string_view bus) const {
    const auto entry = place_.find(bus);
    return entry == place_.end() ? dead_ : entry->second;
  }
  bool IsLive(std::string_view bus) const { return Place(bus) != dead_; }
  int Of(std::string_view bus) { return sets_.Find(Place(bus)); }

 private:
  void Join(std::string_view a, std::string_view b) {
    if (IsLive(a) && IsLive(b)) sets_.Join(Place(a), Place(b));
  }

  int dead_;
  DisjointSets sets_;
  absl::flat_hash_map<std::string_view, int, std::hash<std::string_view>, std::equal_to<>> place_;
};

std::vector<double> SurplusByIsland(const Grid& grid, BusIslands& islands) {
  std::vector<double> surplus(grid.buses.size() + 1);
  for (const Grid::Bus& bus : grid.buses) surplus[islands.Of(bus.id)] -= bus.shunt;
  for (const Grid::Injection& unit : grid.generators) {
    if (unit.in_service) surplus[islands.Of(unit.bus)] += unit.scheduled.value_or(0);
  }
  for (const Grid::Injection& load : grid.loads) {
    if (load.in_service) surplus[islands.Of(load.bus)] -= load.scheduled.value_or(load.power);
  }
  for (const Grid::DcLink& link : grid.dc_links) {
    if (!link.in_service || !islands.IsLive(link.from) || !islands.IsLive(link.to)) continue;
    surplus[islands.Of(link.from)] -= link.scheduled + link.loss_at_from;
    surplus[islands.Of(link.to)] += link.scheduled - link.loss_at_to;
  }
  return surplus;
}

// Only the generators of a bus change places, and only among themselves.
void PutFirstAtTheirBuses(const std::vector<size_t>& slacks, std::vector<Grid::Injection>& units) {
  absl::flat_hash_map<std::string, size_t> slack_at;
  for (const size_t slack : slacks) slack_at[units[slack].bus] = slack;
  for (size_t i = 0; i < units.size(); ++i) {
    const auto slack = slack_at.extract(units[i].bus);
    if (!slack.empty() && slack.mapped() != i) std::swap(units[i], units[slack.mapped()]);
  }
}

}  // namespace

Tally ChooseSlacks(Grid& grid, const std::vector<size_t>& candidates, bool schedule) {
  BusIslands islands(grid);
  const std::vector<double> surplus = SurplusByIsland(grid, islands);
  std::vector<bool> settled(surplus.size());
  std::vector<size_t> slacks;
  Tally passed_over;
  for (const size_t candidate : candidates) {
    Grid::Injection& unit = grid.generators[candidate];
    if (!unit.in_service || !islands.IsLive(unit.bus)) continue;
    const int island = islands.Of(unit.bus);
    if (settled[island]) {
      passed_over.Add(unit.id);
      continue;
    }
    settled[island] = true;
    slacks.push_back(candidate);
    grid.buses[islands.Place(unit.bus)].reference = true;
    const double balance = unit.scheduled.value_or(0) - surplus[island];
    if (schedule && std::isfinite(balance)) unit.scheduled = balance;
  }
  PutFirstAtTheirBuses(slacks, grid.generators);
  return passed_over;
}

}  // namespace sureflow::internal
