#include "core/served/dc/whole_program.h"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/status.h"

namespace sureflow::internal {
namespace {

class StopWithBudget final : public ClpEventHandler {
 public:
  explicit StopWithBudget(const Budget& budget) : budget_(budget) {}
  int event(Event which) override { return which == endOfIteration && budget_.Expired() ? 0 : -1; }
  ClpEventHandler* clone() const override { return new StopWithBudget(*this); }

 private:
  Budget budget_;
};

// The columns are the injectors, the flows, the angles, and the share of their shift that the phase
// shifters apply. With that share free, no power at all is a solution, so the solver is never asked
// about a program without one. The rows are the buses' balances and the branches' angle laws.
class WholeProgram {
 public:
  WholeProgram(const DcSystem& system, const DcLimits& limits, const OutageFlows& islands,
               const Budget& budget)
      : system_(system),
        grid_(system.grid()),
        limits_(limits),
        islands_(islands),
        budget_(budget),
        dark_(islands.num_islands()),
        lost_(grid_.num_branches()) {
    for (const int branch : limits.lost) lost_[branch] = true;
  }

  absl::StatusOr<DcSolution> Solve() {
    if (Feasible(kEvery)) return solution_;
    std::vector<int> shifting;
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (!lost_[b] && grid_.branches[b].shift != 0) shifting.push_back(IslandOf(b));
    }
    std::ranges::sort(shifting);
    shifting.erase(std::unique(shifting.begin(), shifting.end()), shifting.end());
    std::vector<bool> dark(dark_.size());
    for (const int island : shifting) dark[island] = !Feasible(island);
    dark_ = dark;
    for (size_t next = 0; !Feasible(kEvery); ++next) {
      if (budget_.Expired()) return OutOfBudget(budget_, "finding the load that can be served");
      if (failed_ || next == shifting.size()) break;
      dark_[shifting[next]] = true;
    }
    if (!failed_ && solved_) return solution_;
    return absl::InternalError("the linear program of served load failed; please report this");
  }

 private:
  static constexpr int kEvery = -1;

  int IslandOf(int branch) const { return islands_.island(grid_.branches[branch].from); }
  bool IsDark(int bus) const { return bus >= 0 && dark_[islands_.island(bus)]; }

  struct Columns {
    std::vector<CoinBigIndex> starts = {0};
    std::vector<int> rows;
    std::vector<double> values;
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<double> costs;

    void Put(int row, double value) {
      if (row < 0 || value == 0) return;
      rows.push_back(row);
      values.push_back(value);
    }
    void Move(int from, int into) {
      if (from == into) return;
      Put(from, -1);
      Put(into, 1);
    }
    void End(double least, double most, double cost = 0) {
      starts.push_back(static_cast<CoinBigIndex>(rows.size()));
      lower.push_back(std::max(least, -COIN_DBL_MAX));
      upper.push_back(std::min(most, COIN_DBL_MAX));
      costs.push_back(cost);
    }
  };

  Columns MakeColumns() const {
    const int buses = grid_.num_buses();
    Columns columns;
    for (int i = 0; i < system_.num_injectors(); ++i) {
      const Injector& injector = system_.injectors()[i];
      const double lit = IsDark(injector.from) || IsDark(injector.into) ? 0 : 1;
      columns.Move(injector.from, injector.into);
      columns.End(lit * system_.Least(i, limits_), lit * limits_.most[i]);
    }
    std::vector<std::vector<int>> branches_at(buses);
    for (int b = 0; b < grid_.num_branches(); ++b) {
      const DcGrid::Branch& line = grid_.branches[b];
      const double rating = lost_[b] || IsDark(line.from) ? 0 : limits_.ratings[b];
      columns.Move(line.from, line.to);
      columns.Put(buses + b, -line.reactance);
      columns.End(-rating, rating);
      if (line.from == line.to) continue;
      for (const int bus : {line.from, line.to}) branches_at[bus].push_back(b);
    }
    std::vector<bool> earthed(dark_.size());
    for (int bus = 0; bus < buses; ++bus) {
      for (const int b : branches_at[bus]) {
        columns.Put(buses + b, grid_.branches[b].from == bus ? 1 : -1);
      }
      const double reach = earthed[islands_.island(bus)] ? HUGE_VAL : 0;
      earthed[islands_.island(bus)] = true;
      columns.End(-reach, reach);
    }
    for (int b = 0; b < grid_.num_branches(); ++b) columns.Put(buses + b, -grid_.branches[b].shift);
    columns.End(0, 1, -1);
    return columns;
  }

  // With the rows of one island only, or of every one, in which case it keeps the solution.
  bool Feasible(int only) {
    if (budget_.Expired()) return false;
    const int buses = grid_.num_buses();
    std::vector<double> lower(buses + grid_.num_branches(), -COIN_DBL_MAX);
    std::vector<double> upper(lower.size(), COIN_DBL_MAX);
    const auto holds = [&](int island) { return only == kEvery ? !dark_[island] : island == only; };
    for (int bus = 0; bus < buses; ++bus) {
      if (holds(islands_.island(bus))) lower[bus] = upper[bus] = 0;
    }
    for (int b = 0; b < grid_.num_branches(); ++b) {
      if (!lost_[b] && holds(IslandOf(b))) lower[buses + b] = upper[buses + b] = 0;
    }
    const Columns columns = MakeColumns();
    ClpSimplex program;
    program.setLogLevel(0);
    program.loadProblem(static_cast<int>(columns.costs.size()), static_cast<int>(lower.size()),
                        columns.starts.data(), columns.rows.data(), columns.values.data(),
                        columns.lower.data(), columns.upper.data(), columns.costs.data(),
                        lower.data(), upper.data());
    const StopWithBudget stop(budget_);
    program.passInEventHandler(&stop);
    program.setPrimalTolerance(1e-9);
    program.setDualTolerance(1e-9);
    const int share = program.numberColumns() - 1;
    if (!Optimise(program) || program.primalColumnSolution()[share] < 1 - 1e-9) return false;
    if (only != kEvery) return true;
    program.setColumnLower(share, 1);
    for (int i = system_.first_load(); i < system_.first_link(); ++i) {
      program.setObjectiveCoefficient(i, -1);
    }
    if (Optimise(program)) Keep(program);
    return solved_;
  }

  bool Optimise(ClpSimplex& program) {
    program.primal();
    program.scaling(0);  // What was within the tolerances when scaled need not be as stated.
    program.primal();
    failed_ = failed_ || !program.isProvenOptimal();
    return program.isProvenOptimal();
  }

  void Keep(const ClpSimplex& program) {
    const double* power = program.primalColumnSolution();
    const double* flows = power + system_.num_injectors();
    const double* prices = program.dualRowSolution();
    const double* laws = prices + grid_.num_buses();
    solution_.power.assign(power, flows);
    solution_.flows.assign(flows, flows + grid_.num_branches());
    solution_.prices.assign(prices, laws);
    solution_.circulation.assign(laws, laws + grid_.num_branches());
    for (int bus = 0; bus < grid_.num_buses(); ++bus) solution_.dark.push_back(IsDark(bus));
    solved_ = true;
  }

  const DcSystem& system_;
  const DcGrid& grid_;
  const DcLimits& limits_;
  const OutageFlows& islands_;
  Budget budget_;
  std::vector<bool> dark_;  // Of each island.
  std::vector<bool> lost_;
  DcSolution solution_;
  bool solved_ = false;
  bool failed_ = false;
};

}  // namespace

absl::StatusOr<DcSolution> SolveWholeProgram(const DcSystem& system, const DcLimits& limits,
                                             const OutageFlows& grid, const Budget& budget) {
  return WholeProgram(system, limits, grid, budget).Solve();
}

}  // namespace sureflow::internal
