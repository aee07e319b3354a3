// What one more failure does to the flows of a dispatch.
//
// Method: most failures change the flows along one vector. Parallel branches do, by a phase shift.
//         So does a generator, or all that lies beyond a bridge, if the other generators take up
//         the difference in fixed shares.
// Cost:   one factorisation if the state has lost branches, and one sweep over the factors for
//         sixteen vectors.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "core/base/budget.h"
#include "core/dc/lanes.h"
#include "core/dc/topology.h"
#include "core/served/dc/model.h"

namespace sureflow::internal {

struct FailureEffect {
  enum class Kind { kOther, kBranches, kPower };
  enum Way { kUp, kDown };  // Of the generators that take up a difference.
  struct Member {
    int branch = 0;
    double sign = 0;  // That makes it run like the first.
  };

  bool Holds(int branch) const;

  Kind kind = Kind::kOther;
  // kBranches: their flows add up to `amount`, and a shift of 1 on all of them adds `own` to that.
  absl::InlinedVector<Member, 1> members;
  double own = 0;
  // kPower: `amount` is no longer put in at `bus`, of which each way's shares hold so much.
  int bus = 0;
  GridTopology::Range ranks;
  Way way = kUp;
  std::array<double, 2> shares = {};
  double load = 0;  // That is lost.

  double amount = 0;
};

// It never changes, and any thread may use it.
class FailureEffects {
 public:
  // Up to sixteen effects, whose vectors are in the lanes. A rated branch's entry is its Change,
  // plus its `flow` in `watched`. Its `limit` there is the room that the dispatch leaves it.
  struct Sweep {
    double Entry(int lane, const WatchedBranch& branch) const {
      return branch.flow + lanes.Change(lane, branch.branch);
    }

    std::span<const int> places;
    const FlowLanes& lanes;
    std::span<const WatchedBranch> watched;
  };

  // For failures on top of `state`, starting from `base`, which was found for that state. If that
  // does not fit, or the budget ends, every effect is kOther. `model` must outlive this.
  FailureEffects(const DcServedModel& model, const GridState& state, const DcBase& base,
                 const Budget& budget);

  // All but `own`, which takes its vector.
  FailureEffect Classify(const GridState& failure) const;
  // Sets each `own`, and shows the effects to `visit`, on the budget's threads. An effect becomes
  // kOther if its `own` is nearly 0, or if the budget ends before its turn.
  void SweepAll(std::span<FailureEffect> effects, const Budget& budget,
                absl::FunctionRef<void(const Sweep&)> visit) const;
  // One effect's vector, on every branch.
  void FindVector(const FailureEffect& effect, std::vector<double>& vector) const;

  const DcFactors& factors() const { return own_factors_ ? *own_factors_ : system_.factors(); }
  double served() const { return served_; }
  const std::vector<double>& flows() const { return flows_; }
  const std::vector<double>& ratings() const { return limits_.ratings; }  // With the tolerance.
  // The flows of each way's shares.
  const std::vector<double>& taken_up(FailureEffect::Way way) const { return taken_up_[way]; }
  // Whether the generators can rise by `up`, and move by `down`, which is a fall.
  bool CanTakeUp(double up, double down) const {
    return up >= 0 && up <= reach_[FailureEffect::kUp] && down <= 0 &&
           -down <= reach_[FailureEffect::kDown];
  }

 private:
  const GridTopology& topology() const {
    return own_topology_ ? *own_topology_ : system_.topology();
  }
  void IndexRanks();
  void SetShares();
  void ClassifyBranches(std::span<const int> branches, FailureEffect& effect) const;
  void Remove(int injector, FailureEffect& effect) const;
  void SolveSweep(std::span<FailureEffect> effects, std::span<const int> places,
                  FlowLanes& lanes) const;

  const DcSystem& system_;
  DcLimits limits_;
  std::vector<double> power_;
  double served_;
  std::optional<DcFactors> own_factors_;
  std::optional<GridTopology> own_topology_;
  bool fits_ = false;
  std::vector<double> flows_;
  int main_island_ = 0;
  std::vector<std::pair<int, int>> by_rank_;   // Each injector at the rank of each of its buses.
  std::vector<int> shifter_ranks_;             // Of the ends of phase shifters, rising.
  std::array<std::vector<double>, 2> shares_;  // Of each injector.
  std::array<double, 2> reach_ = {};           // The most that can be taken up each way.
  std::array<std::vector<double>, 2> taken_up_;
};

// A load that can be served after each of the effects alone, or -1 where it shows none.
std::vector<double> ServedAfterEach(const FailureEffects& grid, std::vector<FailureEffect> effects,
                                    const Budget& budget);

}  // namespace sureflow::internal
