#include "core/dispatch/check.h"

#include <klu.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/base/status.h"

namespace sureflow::internal {
namespace {

constexpr double kCheckTolerance = 1e-3;  // MW.
// What a tie gets if ties form a loop, so that they share its flow.
constexpr double kLoopReactance = 1e-9;
constexpr size_t kSolvesAtOnce = 4;  // As KLU does them.

absl::Status Wrong(const char* what) {
  return absl::InternalError(std::string("the dispatch failed its check: ") + what);
}

// The buses' angles and the ties' flows.
class Equations {
 public:
  explicit Equations(const DcGrid& grid) : grid_(grid), tie_(grid.num_branches(), -1) {
    klu_defaults(&common_);
    size_ = grid.num_buses();
    DisjointSets islands(size_);
    DisjointSets tied(size_);
    std::vector<int> in_loops;
    for (int b = 0; b < grid.num_branches(); ++b) {
      const DcGrid::Branch& line = grid.branches[b];
      islands.Join(line.from, line.to);
      if (line.reactance != 0) continue;
      tie_[b] = size_++;
      if (!tied.Join(line.from, line.to)) in_loops.push_back(line.from);
    }
    std::vector<bool> looped(grid.num_buses(), false);
    for (const int bus : in_loops) looped[tied.Find(bus)] = true;
    // One bus of each island has its balance replaced by an angle of 0.
    std::vector<std::vector<std::pair<int, double>>> columns(size_);
    for (int bus = 0; bus < grid.num_buses(); ++bus) {
      island_.push_back(islands.Find(bus));
      if (island_[bus] == bus) columns[bus].emplace_back(bus, 1);
    }
    const auto add = [&](int row, int column, double value) {
      if (row < grid.num_buses() && island_[row] == row) return;
      const auto found = std::ranges::find(columns[column], row, &std::pair<int, double>::first);
      (found == columns[column].end() ? columns[column].emplace_back(row, 0) : *found).second +=
          value;
    };
    for (int b = 0; b < grid.num_branches(); ++b) {
      const DcGrid::Branch& line = grid.branches[b];
      if (tie_[b] >= 0) add(tie_[b], tie_[b], looped[tied.Find(line.from)] ? -kLoopReactance : 0);
      for (const auto& [bus, sign] : {std::pair(line.from, 1.0), {line.to, -1.0}}) {
        if (tie_[b] >= 0) {
          add(bus, tie_[b], sign);
          add(tie_[b], bus, sign);
        } else {
          add(bus, line.from, sign / line.reactance);
          add(bus, line.to, -sign / line.reactance);
        }
      }
      readings_.push_back(tie_[b] >= 0 ? Reading{tie_[b], tie_[b], 1, 0}
                                       : Reading{line.from, line.to, 1 / line.reactance, 1});
    }
    Factor(columns);
  }
  Equations(const Equations&) = delete;
  Equations& operator=(const Equations&) = delete;
  ~Equations() {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }

  bool factored() const { return size_ == 0 || numeric_ != nullptr; }
  int size() const { return size_; }
  int island(int bus) const { return island_[bus]; }

  void Inject(int bus, double power, double* x) const {
    if (island_[bus] != bus) x[bus] += power;
  }
  void Shift(int branch, double shift, double* x) const {
    const DcGrid::Branch& line = grid_.branches[branch];
    if (tie_[branch] >= 0) {
      x[tie_[branch]] += shift;
    } else {
      Inject(line.from, shift / line.reactance, x);
      Inject(line.to, -shift / line.reactance, x);
    }
  }
  void Solve(std::vector<double>& x) {
    if (x.empty()) return;
    klu_solve(symbolic_, numeric_, size_, static_cast<int>(x.size() / size_), x.data(), &common_);
  }
  // `shift` is the branch's own.
  double Flow(int branch, const double* x, double shift = 0) const {
    const Reading& reading = readings_[branch];
    return reading.gain * (x[reading.first] - reading.angles * (x[reading.second] + shift));
  }
  double gain(int branch) const { return readings_[branch].gain; }

 private:
  struct Reading {
    int first;
    int second;
    double gain;
    double angles;  // 1, or 0 for a tie.
  };

  void Factor(const std::vector<std::vector<std::pair<int, double>>>& columns) {
    std::vector<int> first = {0};
    std::vector<int> rows;
    std::vector<double> values;
    for (const auto& column : columns) {
      for (const auto& [row, value] : column) {
        rows.push_back(row);
        values.push_back(value);
      }
      first.push_back(static_cast<int>(rows.size()));
    }
    if (size_ == 0) return;
    common_.btf = 0;
    common_.scale = 0;
    symbolic_ = klu_analyze(size_, first.data(), rows.data(), &common_);
    numeric_ = klu_factor(first.data(), rows.data(), values.data(), symbolic_, &common_);
  }

  const DcGrid& grid_;
  int size_ = 0;
  std::vector<int> tie_;
  std::vector<int> island_;
  std::vector<Reading> readings_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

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
    }
  }

  absl::Status FindFlows(const SetPoints& points) {
    if (!equations_.factored()) return Wrong("its equations could not be factored");
    std::vector<double> x(equations_.size(), 0);
    std::vector<double> balance(grid_.num_buses(), 0);
    bool within = true;
    const auto inject = [&](int bus, double power, double least, double most) {
      within &= least <= power && power <= most;
      equations_.Inject(bus, power, x.data());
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
      equations_.Shift(b, grid_.branches[b].shift, x.data());
    }
    equations_.Solve(x);
    for (int b = 0; b < grid_.num_branches(); ++b) {
      checked_.flows.push_back(equations_.Flow(b, x.data(), grid_.branches[b].shift));
      if (!(std::abs(checked_.flows[b]) <= grid_.branches[b].rating + kCheckTolerance)) {
        return Wrong("a branch is overloaded");
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<CheckedDispatch> Outages(std::span<const OutageEvent> events,
                                          const Budget& budget) {
    const Splits splits(grid_);
    const size_t size = equations_.size();
    checked_.outages.resize(events.size());
    std::vector<double> x;
    for (size_t next = 0; next < events.size();) {
      if (budget.reason() == Termination::kCancelled)
        return OutOfBudget(budget, "checking the plan");
      std::vector<std::pair<size_t, std::vector<int>>> batch;
      for (x.clear(); next < events.size() && x.size() < kSolvesAtOnce * size; ++next) {
        std::vector<int> meshed;
        checked_.outages[next].splits = !splits.Meshed(events[next].outage.branches, meshed);
        if (checked_.outages[next].splits) continue;
        for (const int branch : meshed) {
          x.resize(x.size() + size, 0);
          equations_.Shift(branch, 1, &x[x.size() - size]);
        }
        batch.emplace_back(next, std::move(meshed));
      }
      equations_.Solve(x);
      double* columns = x.data();
      for (const auto& [event, meshed] : batch) {
        Judge(events[event].outage.branches, meshed, columns, checked_.outages[event]);
        columns += meshed.size() * size;
      }
      if (size == 0) break;
    }
    return std::move(checked_);
  }

 private:
  // The shifts that empty the meshed branches, by Gauss and Jordan. Empty if there are none.
  std::vector<double> Shifts(std::span<const int> meshed, const double* columns) const {
    const size_t k = meshed.size();
    std::vector<std::vector<double>> a;
    for (size_t r = 0; r < k; ++r) {
      std::vector<double>& row = a.emplace_back();
      for (size_t c = 0; c < k; ++c) {
        row.push_back(equations_.Flow(meshed[r], columns + c * equations_.size(), r == c));
      }
      row.push_back(-checked_.flows[meshed[r]]);
    }
    for (size_t c = 0; c < k; ++c) {
      const auto size = [c](const std::vector<double>& row) { return std::abs(row[c]); };
      std::swap(a[c], *std::ranges::max_element(a.begin() + c, a.end(), {}, size));
      if (!(size(a[c]) > 1e-12 * std::abs(equations_.gain(meshed[c])))) return {};
      for (size_t r = 0; r < k; ++r) {
        const double factor = r == c ? 0 : a[r][c] / a[c][c];
        for (size_t j = c; j <= k; ++j) a[r][j] -= factor * a[c][j];
      }
    }
    std::vector<double> shifts;
    for (size_t c = 0; c < k; ++c) shifts.push_back(a[c][k] / a[c][c]);
    return shifts;
  }

  void Judge(std::span<const int> lost, std::span<const int> meshed, double* columns,
             CheckedOutage& outage) const {
    const std::vector<double> shifts = Shifts(meshed, columns);
    outage.solvable = shifts.size() == meshed.size();
    if (!outage.solvable) return;
    const size_t size = equations_.size();
    for (size_t c = 1; c < shifts.size(); ++c) {
      const double own = c == 1 ? shifts[0] : 1;
      for (size_t i = 0; i < size; ++i)
        columns[i] = own * columns[i] + shifts[c] * columns[c * size + i];
    }
    const double scale = shifts.size() == 1 ? shifts[0] : 1;
    double least_of_note = -HUGE_VAL;
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const double flow =
          checked_.flows[b] + (meshed.empty() ? 0 : scale * equations_.Flow(b, columns));
      const double excess = std::abs(flow) - ratings_[b];
      if (excess <= least_of_note || std::ranges::count(lost, b) > 0) continue;
      outage.overloads += excess > kPowerMargin;
      if (excess <= outage.excess) continue;
      outage.worst = b;
      outage.flow = flow;
      outage.excess = excess;
      least_of_note = std::min(excess, kPowerMargin);
    }
  }

  const DcGrid& grid_;
  Equations equations_;
  std::vector<double> ratings_;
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
