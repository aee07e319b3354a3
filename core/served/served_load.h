// The load that a grid can serve in any one state, with redispatch, under any physics.
//
// Each generator gives from 0 to its capacity, each load takes from 0 to its size, and every
// branch stays within its rating. Figures are in the network's own unit, such as MW.
#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/network/network.h"
#include "core/network/physics.h"

namespace sureflow::internal {

// Load counts as short if more than this is missing.
inline constexpr double kShortMargin = 1e-4;
// As a demand: all the load that the state holds, that of its failed nodes and edges included.
inline constexpr double kAllLoad = std::numeric_limits<double>::infinity();

struct NewCapacity {
  EdgeId edge{};
  double capacity = 0;  // It may exceed the network's. A branch with 0 is out.
};

// How a state differs from the network with everything working. Lists may repeat an element. What
// is out of service in the network stays out.
struct GridState {
  std::vector<EdgeId> edges_out;        // Of any kind.
  std::vector<NodeId> nodes_out;        // With all their edges.
  std::vector<NewCapacity> capacities;  // The last for an edge counts, unless the edge is out.
  double load_factor = 1;               // Scales every edge into a sink, after `capacities`.

  void TakeOut(const Group& group) {
    edges_out.insert(edges_out.end(), group.edges.begin(), group.edges.end());
    nodes_out.insert(nodes_out.end(), group.nodes.begin(), group.nodes.end());
  }
};

// One thread's evaluator. An answer does not depend on earlier calls, but for its last digits on
// the latest Rebase.
class ServedLoad {
 public:
  virtual ~ServedLoad() = default;

  // By how much the most that `state` can serve falls short of `demand`. It is exactly 0 if that
  // is kShortMargin or less.
  virtual double Shortfall(const GridState& state, double demand) = 0;
  // Whether Shortfall is 0. It stops as soon as that is settled.
  virtual bool Meets(const GridState& state, double demand) {
    return Shortfall(state, demand) == 0;
  }
  // A hint that the next states hold all that `base` does, with its capacities first in their
  // lists, and ask for about `demand`. It solves `base`, and starts from there until the next hint.
  virtual void Rebase(const GridState& /*base*/, double /*demand*/) {}
  void Rebase(const GridState& base) { Rebase(base, kAllLoad); }

  // After a Shortfall above 0: the branches whose ratings hold the load back, in the network's
  // order. Empty if generation or a split alone explains it.
  virtual std::vector<EdgeId> Binding() = 0;

  // Not OK once the budget has cut an evaluation short, or a linear program has failed. From then
  // on no figure means anything. Short evaluations do not read the clock, so callers poll too.
  const absl::Status& status() const { return status_; }

 protected:
  absl::Status status_;
};

// What the evaluators of one network share. It never changes, and any thread may use it.
class ServedModel {
 public:
  // `network` must outlive the model. Fails if it is no grid or lacks what `physics` needs, or if
  // the budget ends before the intact grid is solved.
  static absl::StatusOr<std::unique_ptr<const ServedModel>> Create(const Network& network,
                                                                   Physics physics,
                                                                   const Budget& budget);
  virtual ~ServedModel() = default;

  // The model must outlive it. Its tables stay within half of the budget's memory.
  virtual std::unique_ptr<ServedLoad> NewEvaluator(const Budget& budget) const = 0;

  const Network& network() const { return *network_; }
  Physics physics() const { return physics_; }
  // The sum of the loads in service.
  double load() const { return load_; }
  // The most that is served with everything working, at most the network's demand.
  double intact() const { return intact_; }
  // The network's demand, or else intact().
  double demand() const { return demand_; }
  // Whether losing a branch, or a node, can raise the load served. Losing a generator or a DC
  // link cannot, and nor can a lower capacity above 0.
  bool failures_can_help() const { return physics_ == Physics::kDc; }
  // With a phase shifter, less load or less generation can leave an island with no dispatch at all.
  bool shifts_phase() const { return shifts_phase_; }
  // Under DC, for each edge into LOAD, what it takes when the intact grid serves the most that it
  // can, whatever the demand. Empty under other physics.
  const std::vector<double>& served_by_edge() const { return served_by_edge_; }

 protected:
  ServedModel(const Network& network, Physics physics);
  // `most` is what the intact grid can serve.
  void SetIntact(double most);

  const Network* network_;
  Physics physics_;
  double load_ = 0;
  double intact_ = 0;
  double demand_ = 0;
  bool shifts_phase_ = false;
  std::vector<double> served_by_edge_;
};

}  // namespace sureflow::internal
