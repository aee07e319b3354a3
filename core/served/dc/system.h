// A DC grid as the served-load programs see it: injections between bounds, and rated branches.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/dc/factors.h"
#include "core/dc/grid.h"
#include "core/dc/topology.h"
#include "core/served/edge_sizes.h"

namespace sureflow::internal {

// A generator, a negative load, a load or a DC link. Its power goes from one bus into another, and
// -1 stands for outside the grid.
struct Injector {
  EdgeId edge{};
  int from = -1;
  int into = -1;
  bool either_way = false;

  int bus() const { return into >= 0 ? into : from; }
};

// What one state allows.
struct DcLimits {
  std::vector<double> most;     // Of each injector. Finite.
  std::vector<double> ratings;  // Of each branch.
  std::vector<int> lost;        // The branches that are out, in rising order.
};

// It never changes, and any thread may use it.
class DcSystem {
 public:
  static absl::StatusOr<std::unique_ptr<const DcSystem>> Create(const Network& network,
                                                                const Budget& budget);

  const DcGrid& grid() const { return grid_; }
  const DcFactors& factors() const { return *factors_; }
  const GridTopology& topology() const { return topology_; }
  bool shifts_phase() const { return shifts_phase_; }

  // The supplies come first, then the loads, then the links.
  const std::vector<Injector>& injectors() const { return injectors_; }
  int num_injectors() const { return static_cast<int>(injectors_.size()); }
  int first_load() const { return first_load_; }
  int first_link() const { return first_link_; }
  bool IsLoad(int injector) const { return injector >= first_load_ && injector < first_link_; }
  double Least(int injector, const DcLimits& limits) const {
    return injectors_[injector].either_way ? -limits.most[injector] : 0;
  }

  int InjectorOf(EdgeId edge) const { return injector_of_edge_[Index(edge)]; }
  // False if all that `state` takes out is absent already, or an injector of size 0.
  bool IsChangedBy(const GridState& state) const;

  const DcLimits& intact() const { return intact_; }
  void SetLimits(const EdgeSizes& sizes, DcLimits& limits) const;

  // What `power`, one amount for each injector, puts into each bus, and what its loads take.
  void Inject(std::span<const double> power, std::vector<double>& by_bus) const;
  double Served(std::span<const double> power) const;

 private:
  explicit DcSystem(DcGrid grid);
  void AddInjectors(const Network& network);

  DcGrid grid_;
  GridTopology topology_;
  std::optional<DcFactors> factors_;
  bool shifts_phase_ = false;
  std::vector<Injector> injectors_;
  std::vector<int> injector_of_edge_;
  int first_load_ = 0;
  int first_link_ = 0;
  std::vector<double> stated_;  // Each injector's capacity, which may be infinite.
  DcLimits intact_;
};

// The best that a state can do, with what proves it.
struct DcSolution {
  std::vector<double> power;  // Of each injector.
  std::vector<double> flows;
  // What one more MW would serve at each bus, and the multipliers of the branches' angle laws.
  // Only needed if load is short.
  std::vector<double> prices;
  std::vector<double> circulation;
  std::vector<bool> dark;  // The buses of islands that no dispatch keeps within their ratings.
};

// What one more MW of a branch's rating would serve; negative if it is full against its direction.
inline double RatingPrice(const DcGrid& grid, const DcSolution& solution, int branch) {
  const DcGrid::Branch& line = grid.branches[branch];
  return solution.prices[line.to] - solution.prices[line.from] -
         line.reactance * solution.circulation[branch];
}

}  // namespace sureflow::internal
