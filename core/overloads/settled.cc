#include "core/overloads/settled.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/base/status.h"
#include "core/dc/lanes.h"

namespace sureflow::internal {
namespace {

// Beside this, any real capacity's share is below rounding.
constexpr double kUnlimitedWeight = 1e14;
constexpr double kShared = 1e-9;

class Settler {
 public:
  Settler(const DcGrid& grid, const GridOutage& outage, std::vector<double> start, bool intact)
      : grid_(grid),
        intact_(intact),
        start_(std::move(start)),
        open_(grid.num_branches(), false),
        running_(grid.num_units(), true) {
    for (const DcGrid::Load& load : grid.loads) powers_.push_back(load.scheduled);
    for (const DcGrid::Link& link : grid.links) carried_.push_back(link.scheduled);
    for (const int branch : outage.branches) open_[branch] = true;
    for (const int unit : outage.units) running_[unit] = false;
    for (const int load : outage.loads) powers_[load] = 0;
    for (const int link : outage.links) carried_[link] = 0;
    FindIslands();
    // A link stops when either end goes dark, which may take another island with it.
    do {
      Balance();
    } while (StopLinks());
  }

  absl::StatusOr<SettledGrid> Finish(const Budget& budget, const DcFactors* like) {
    std::vector<double> injection(grid_.num_buses(), 0);
    std::vector<double> shares(grid_.num_buses());
    std::vector<bool> dark(grid_.num_buses());
    for (int bus = 0; bus < grid_.num_buses(); ++bus) {
      dark[bus] = At(bus).dark;
      shares[bus] = At(bus).share;
      if (!dark[bus]) injection[bus] = -grid_.buses[bus].shunt;
    }
    double lost = 0;
    for (size_t i = 0; i < powers_.size(); ++i) {
      const DcGrid::Load& load = grid_.loads[i];
      if (powers_[i] > 0 || dark[load.bus]) powers_[i] *= shares[load.bus];
      injection[load.bus] -= powers_[i];
      if (load.scheduled > 0) lost += load.scheduled - powers_[i];
    }
    for (int u = 0; u < grid_.num_units(); ++u) injection[grid_.units[u].bus] += outputs_[u];
    for (size_t i = 0; i < carried_.size(); ++i) {
      injection[grid_.links[i].from] -= carried_[i];
      injection[grid_.links[i].to] += carried_[i];
    }
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (dark[grid_.branches[b].from]) open_[b] = true;
    }
    SUREFLOW_ASSIGN_OR_RETURN(DcFactors factors, DcFactors::Create(grid_, budget, open_, like));
    std::vector<double> flows;
    factors.Flows(injection, flows);
    return SettledGrid{std::move(factors),
                       std::move(open_),
                       std::move(flows),
                       outputs_,
                       std::move(powers_),
                       std::move(carried_),
                       std::move(shares),
                       std::move(dark),
                       static_cast<int>(islands_.size()),
                       lost};
  }

  // A dark island's generators keep their schedule, since a split may revive a part of it.
  std::vector<double> StartingOutputs() {
    std::vector<double> outputs = outputs_;
    for (int u = 0; u < grid_.num_units(); ++u) {
      if (At(grid_.units[u].bus).dark) outputs[u] = start_[u];
    }
    return outputs;
  }

  std::vector<IslandMismatch> Mismatches() const {
    std::vector<IslandMismatch> mismatches;
    for (const Island& island : islands_) {
      if (!island.generates) continue;
      const DcGrid::Unit& unit = grid_.units[island.slack >= 0 ? island.slack : island.units[0]];
      mismatches.push_back({grid_.buses[unit.bus].node, {}, island.need, island.taking});
      if (island.slack >= 0) mismatches.back().generator = unit.edge;
    }
    std::ranges::stable_sort(mismatches, std::greater(),
                             [](const IslandMismatch& m) { return std::abs(m.mismatch); });
    return mismatches;
  }

 private:
  struct Island {
    std::vector<int> units;  // That run.
    int slack = -1;          // The first of them at the first reference bus that has any.
    bool generates = false;
    bool linked = false;  // A link that runs ends there.
    double need = 0;
    double taking = 0;
    double share = 1;
    bool dark = false;
  };

  Island& At(int bus) { return islands_[island_of_[bus]]; }

  void FindIslands() {
    DisjointSets sets(grid_.num_buses());
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (!open_[b]) sets.Join(grid_.branches[b].from, grid_.branches[b].to);
    }
    island_of_.assign(grid_.num_buses(), -1);
    for (int bus = 0; bus < grid_.num_buses(); ++bus) {
      int& number = island_of_[sets.Find(bus)];
      if (number < 0) {
        number = static_cast<int>(islands_.size());
        islands_.emplace_back();
      }
      island_of_[bus] = number;
    }
    for (int u = 0; u < grid_.num_units(); ++u) {
      const DcGrid::Unit& unit = grid_.units[u];
      Island& island = At(unit.bus);
      if (!running_[u]) continue;
      island.units.push_back(u);
      island.generates |= unit.capacity > 0;
      if (grid_.buses[unit.bus].reference &&
          (island.slack < 0 || unit.bus < grid_.units[island.slack].bus)) {
        island.slack = u;
      }
    }
  }

  void Balance() {
    outputs_.assign(grid_.num_units(), 0);
    for (Island& island : islands_) {
      island.need = island.taking = 0;
      island.linked = false;
    }
    for (int bus = 0; bus < grid_.num_buses(); ++bus) At(bus).need += grid_.buses[bus].shunt;
    for (size_t i = 0; i < powers_.size(); ++i) {
      At(grid_.loads[i].bus).need += powers_[i];
      At(grid_.loads[i].bus).taking += std::max(powers_[i], 0.0);
    }
    for (size_t i = 0; i < carried_.size(); ++i) {
      if (carried_[i] == 0) continue;
      At(grid_.links[i].from).linked = At(grid_.links[i].to).linked = true;
      At(grid_.links[i].from).need += carried_[i];
      At(grid_.links[i].to).need -= carried_[i];
    }
    for (Island& island : islands_) {
      for (const int u : island.units) island.need -= outputs_[u] = start_[u];
      double rest = 0;
      if (intact_ && island.slack >= 0 && island.generates) {
        outputs_[island.slack] += island.need;
      } else {
        rest = ShareOut(island.units, island.need);
      }
      island.dark = !(island.generates || island.linked) || rest > island.taking + kShared ||
                    rest < -kSurplusMargin;
      island.share = island.dark ? 0 : rest > kShared ? std::max(0.0, 1 - rest / island.taking) : 1;
      if (!island.dark) continue;
      for (const int u : island.units) outputs_[u] = 0;
    }
  }

  // Returns what could not be shared.
  double ShareOut(const std::vector<int>& units, double need) {
    const double sign = need > 0 ? 1 : -1;
    const auto room = [&](int u) {
      const double capacity = grid_.units[u].capacity;
      return capacity > 0 ? (sign > 0 ? capacity - outputs_[u] : outputs_[u]) : 0;
    };
    while (sign * need > kShared) {
      double weights = 0;
      for (const int u : units) weights += room(u) > 1e-12 ? SharingWeight(grid_.units[u]) : 0;
      if (weights == 0) break;
      const double level = sign * need / weights;
      bool any_stopped = false;
      for (const int u : units) {
        if (room(u) <= 1e-12) continue;
        const double wanted = level * SharingWeight(grid_.units[u]);
        const bool stops = wanted >= room(u);
        any_stopped |= stops;
        need -= sign * std::min(wanted, room(u));
        outputs_[u] = !stops ? outputs_[u] + sign * wanted : sign > 0 ? grid_.units[u].capacity : 0;
      }
      if (!any_stopped) return 0;
    }
    return need;
  }

  bool StopLinks() {
    bool stopped = false;
    for (size_t i = 0; i < carried_.size(); ++i) {
      if (carried_[i] == 0 || !(At(grid_.links[i].from).dark || At(grid_.links[i].to).dark))
        continue;
      carried_[i] = 0;
      stopped = true;
    }
    return stopped;
  }

  const DcGrid& grid_;
  bool intact_;
  std::vector<double> start_;
  OpenBranches open_;
  std::vector<bool> running_;
  std::vector<double> outputs_;
  std::vector<double> powers_;
  std::vector<double> carried_;
  std::vector<int> island_of_;
  std::vector<Island> islands_;
};

}  // namespace

double SharingWeight(const DcGrid::Unit& unit) { return std::min(unit.capacity, kUnlimitedWeight); }

absl::StatusOr<OperatingPoint> FindOperatingPoint(const DcGrid& grid, const Budget& budget) {
  std::vector<double> schedule;
  for (const DcGrid::Unit& unit : grid.units) schedule.push_back(unit.scheduled);
  Settler settler(grid, {}, std::move(schedule), /*intact=*/true);
  SUREFLOW_ASSIGN_OR_RETURN(SettledGrid intact, settler.Finish(budget, nullptr));
  return OperatingPoint{std::move(intact), settler.StartingOutputs(), settler.Mismatches()};
}

absl::StatusOr<SettledGrid> SettleAfter(const OperatingPoint& point, const GridOutage& outage) {
  const DcFactors& like = point.intact.factors;
  return Settler(like.grid(), outage, point.outputs, /*intact=*/false).Finish(Budget(), &like);
}

double TotalExcess(std::span<const double> flows, std::span<const double> limits) {
  double total = 0;
  for (size_t b = 0; b < flows.size(); ++b) total += Excess(flows[b], limits[b]);
  return total;
}

}  // namespace sureflow::internal
