#include "core/dispatch/check.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/base/status.h"
#include "core/dispatch/check_equations.h"

namespace sureflow::internal {
namespace {

constexpr double kCheckTolerance = 1e-3;  // MW.
constexpr int kCheckWidth = CheckEquations::kWidth;

absl::Status Wrong(const char* what) {
  return absl::InternalError(std::string("the dispatch failed its check: ") + what);
}

// Which outages split the grid, and which of their branches do not.
class Splits {
 public:
  explicit Splits(const DcGrid& grid)
      : grid_(grid), busy_(grid.num_buses(), 0), bridge_(grid.num_branches(), kNoBridge) {
    for (const DcGrid::Unit& unit : grid.units) busy_[unit.bus] |= unit.capacity > 0;
    for (const DcGrid::Load& load : grid.loads) busy_[load.bus] |= load.power != 0;
    for (const DcGrid::Link& link : grid.links) {
      for (const int bus : {link.from, link.to}) busy_[bus] |= link.most > 0;
    }
    FindBridges();
  }

  // Returns false if load or generation is left on both sides.
  bool Meshed(std::span<const int> lost, std::vector<int>& meshed) const {
    meshed.clear();
    if (lost.size() == 1) {
      if (bridge_[lost[0]] == kNoBridge) meshed.push_back(lost[0]);
      return bridge_[lost[0]] != kBusyBridge;
    }
    DisjointSets parts(grid_.num_buses());
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (std::ranges::count(lost, b) == 0)
        parts.Join(grid_.branches[b].from, grid_.branches[b].to);
    }
    std::vector<int> busy(grid_.num_buses(), 0);
    for (int bus = 0; bus < grid_.num_buses(); ++bus) busy[parts.Find(bus)] |= busy_[bus];
    for (const int b : lost) {
      const int near = parts.Find(grid_.branches[b].from);
      const int far = parts.Find(grid_.branches[b].to);
      if (near != far && busy[near] != 0 && busy[far] != 0) return false;
      if (!parts.Join(near, far)) meshed.push_back(b);
      busy[near] = busy[far] = busy[near] | busy[far];
    }
    return true;
  }

 private:
  enum Bridge { kNoBridge, kIdleBridge, kBusyBridge };

  void FindBridges() {
    const int n = grid_.num_buses();
    std::vector<std::vector<int>> at(n);
    for (int b = 0; b < grid_.num_branches(); ++b) {
      at[grid_.branches[b].from].push_back(b);
      at[grid_.branches[b].to].push_back(b);
    }
    const auto across = [&](int b, int bus) {
      return grid_.branches[b].from + grid_.branches[b].to - bus;
    };
    std::vector<int> time(n, 0), low(n, 0), above(n, -1), below = busy_;
    for (int root = 0, now = 0; root < n; ++root) {
      if (time[root] > 0) continue;
      time[root] = low[root] = ++now;
      std::vector<int> beyond_bridges;
      for (int bus = root; bus != root || !at[bus].empty();) {
        if (at[bus].empty()) {
          const int parent = across(above[bus], bus);
          if (low[bus] > time[parent]) beyond_bridges.push_back(bus);
          low[parent] = std::min(low[parent], low[bus]);
          below[parent] += below[bus];
          bus = parent;
          continue;
        }
        const int b = at[bus].back();
        const int other = across(b, bus);
        at[bus].pop_back();
        if (time[other] == 0) {
          time[other] = low[other] = ++now;
          above[other] = b;
          bus = other;
        } else if (b != above[bus]) {
          low[bus] = std::min(low[bus], time[other]);
        }
      }
      for (const int bus : beyond_bridges) {
        bridge_[above[bus]] =
            below[bus] > 0 && below[bus] < below[root] ? kBusyBridge : kIdleBridge;
      }
    }
  }

  const DcGrid& grid_;
  std::vector<int> busy_;
  std::vector<Bridge> bridge_;
};

class Checker {
 public:
  Checker(const DcGrid& grid, bool emergency_ratings) : grid_(grid), equations_(grid) {
    for (const DcGrid::Branch& line : grid.branches) {
      ratings_.push_back(emergency_ratings ? line.emergency_rating : line.rating);
      floors_.push_back(ratings_.back() - kCheckTolerance);
    }
  }

  absl::Status FindFlows(const SetPoints& points) {
    if (!equations_.factored()) return Wrong("its equations could not be factored");
    std::vector<double> balance(grid_.num_buses(), 0);
    bool within = true;
    const auto inject = [&](int bus, double power, double least, double most) {
      within &= least <= power && power <= most;
      equations_.Inject(0, bus, power);
      balance[equations_.island(bus)] += power;
    };
    for (int u = 0; u < grid_.num_units(); ++u) {
      inject(grid_.units[u].bus, points.outputs[u], grid_.units[u].minimum,
             grid_.units[u].capacity);
    }
    for (size_t i = 0; i < grid_.loads.size(); ++i) {
      const DcGrid::Load& load = grid_.loads[i];
      inject(load.bus, -points.powers[i], std::min(-load.power, 0.0), std::max(-load.power, 0.0));
    }
    for (size_t i = 0; i < grid_.links.size(); ++i) {
      const DcGrid::Link& link = grid_.links[i];
      inject(link.to, points.carried[i], link.least, link.most);
      inject(link.from, -points.carried[i], -link.most, -link.least);
    }
    if (!within) return Wrong("a generator, load or link is outside its limits");
    for (const double rest : balance) {
      if (!(std::abs(rest) <= kCheckTolerance)) return Wrong("supply and load differ");
    }
    for (int b = 0; b < grid_.num_branches(); ++b) {
      equations_.Shift(0, b, grid_.branches[b].shift);
    }
    equations_.Solve();
    for (int b = 0; b < grid_.num_branches(); ++b) {
      checked_.flows.push_back(equations_.Flow(0, b, grid_.branches[b].shift));
      if (!(std::abs(checked_.flows[b]) <= grid_.branches[b].rating + kCheckTolerance)) {
        return Wrong("a branch is overloaded");
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<CheckedDispatch> Outages(std::span<const OutageEvent> events,
                                          const Budget& budget) {
    const Splits splits(grid_);
    checked_.outages.resize(events.size());
    std::vector<Pending> batch;
    for (size_t next = 0; next < events.size();) {
      if (budget.reason() == Termination::kCancelled)
        return OutOfBudget(budget, "checking the plan");
      for (batch.clear(); next < events.size() && batch.size() < kCheckWidth; ++next) {
        Pending pending{&checked_.outages[next], events[next].outage.branches};
        pending.outage->splits = !splits.Meshed(pending.lost, pending.meshed);
        if (pending.outage->splits) continue;
        if (pending.meshed.size() > 1) FindShifts(pending);
        if (pending.outage->solvable) batch.push_back(std::move(pending));
      }
      Judge(batch);
    }
    return std::move(checked_);
  }

 private:
  struct Pending {
    CheckedOutage* outage;
    std::span<const int> lost;
    std::vector<int> meshed;
    std::vector<double> shifts = {
        1};  // That empty the meshed branches; for just one, up to a factor.
  };

  bool IsPivot(double value, int branch) const {
    return std::abs(value) > 1e-12 * std::abs(equations_.gain(branch));
  }

  // By Gauss and Jordan.
  void FindShifts(Pending& pending) {
    const std::vector<int>& meshed = pending.meshed;
    const size_t k = meshed.size();
    std::vector<std::vector<double>> a(k);
    for (size_t c = 0; c < k; ++c) {
      if (c % kCheckWidth == 0) {
        equations_.Clear();
        for (size_t j = c; j < std::min(k, c + kCheckWidth); ++j)
          equations_.Shift(j - c, meshed[j], 1);
        equations_.Solve();
      }
      for (size_t r = 0; r < k; ++r)
        a[r].push_back(equations_.Flow(c % kCheckWidth, meshed[r], r == c));
    }
    for (size_t r = 0; r < k; ++r) a[r].push_back(-checked_.flows[meshed[r]]);
    for (size_t c = 0; c < k; ++c) {
      const auto size = [c](const std::vector<double>& row) { return std::abs(row[c]); };
      std::swap(a[c], *std::ranges::max_element(a.begin() + c, a.end(), {}, size));
      pending.outage->solvable = IsPivot(a[c][c], meshed[c]);
      if (!pending.outage->solvable) return;
      for (size_t r = 0; r < k; ++r) {
        const double factor = r == c ? 0 : a[r][c] / a[c][c];
        for (size_t j = c; j <= k; ++j) a[r][j] -= factor * a[c][j];
      }
    }
    pending.shifts.clear();
    for (size_t c = 0; c < k; ++c) pending.shifts.push_back(a[c][k] / a[c][c]);
  }

  void Judge(const std::vector<Pending>& batch) {
    equations_.Clear();
    for (int column = 0; column < std::ssize(batch); ++column) {
      for (size_t k = 0; k < batch[column].meshed.size(); ++k) {
        equations_.Shift(column, batch[column].meshed[k], batch[column].shifts[k]);
      }
    }
    equations_.Solve();
    CheckEquations::Row scales{};
    for (int column = 0; column < std::ssize(batch); ++column) {
      const std::vector<int>& meshed = batch[column].meshed;
      scales[column] = 1;
      if (meshed.size() != 1) continue;
      const double own = equations_.Flow(column, meshed[0], 1);
      batch[column].outage->solvable = IsPivot(own, meshed[0]);
      scales[column] = batch[column].outage->solvable ? -checked_.flows[meshed[0]] / own : 0;
    }
    for (const int b : equations_.Beyond(checked_.flows, floors_, scales)) {
      for (int column = 0; column < std::ssize(batch); ++column) {
        CheckedOutage& outage = *batch[column].outage;
        if (!outage.solvable || std::ranges::count(batch[column].lost, b) > 0) continue;
        const double flow = checked_.flows[b] + scales[column] * equations_.Flow(column, b);
        const double excess = std::abs(flow) - ratings_[b];
        outage.overloads += excess > kPowerMargin;
        if (excess <= outage.excess) continue;
        outage.worst = b;
        outage.flow = flow;
        outage.excess = excess;
      }
    }
  }

  const DcGrid& grid_;
  CheckEquations equations_;
  std::vector<double> ratings_;
  std::vector<double> floors_;  // A little below them.
  CheckedDispatch checked_;
};

}  // namespace

absl::StatusOr<CheckedDispatch> CheckDispatch(const DcGrid& grid, const SetPoints& points,
                                              std::span<const OutageEvent> events,
                                              bool emergency_ratings, const Budget& budget) {
  Checker checker(grid, emergency_ratings);
  SUREFLOW_RETURN_IF_ERROR(checker.FindFlows(points));
  return checker.Outages(events, budget);
}

}  // namespace sureflow::internal
