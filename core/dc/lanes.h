// Solves sixteen changes of a grid at once, and compares the flows with ratings in the same sweep.
//
// Method: each row of the solution holds one number for each change, so one pass over the factors
//         serves them all. The widest vectors that the CPU has are chosen at run time.
// Cost:   for all sixteen, about two scalar solves.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/dc/factors.h"

namespace sureflow::internal {

inline constexpr int kFlowLanes = 16;

struct alignas(64) LaneValues : std::array<double, kFlowLanes> {};

// A branch whose flow is compared with a limit.
struct WatchedBranch {
  DcFactors::Probe probe;
  double flow = 0;  // Before the change.
  double limit = 0;
  int branch = 0;
};

// The branches that have a finite limit, in the grid's order.
std::vector<WatchedBranch> WatchedBranches(const DcFactors& factors, std::span<const double> flows,
                                           std::span<const double> limits);

// The MW by which a flow passes its limit, if that counts as an overload.
inline double Excess(double flow, double limit) {
  const double over = (flow < 0 ? -flow : flow) - limit;
  return over > kPowerMargin ? over : 0;
}

// Every set that this CPU runs is offered, so that tests can compare them.
enum class VectorSet { kPlain, kAvx2, kAvx512 };
VectorSet WidestVectorSet();

// One thread's scratch space. State the changes, call Solve, read the flows, and start again.
class FlowLanes {
 public:
  // `factors` must outlive this.
  explicit FlowLanes(const DcFactors& factors, VectorSet vectors = WidestVectorSet());

  void Inject(int lane, int bus, double power) { Add(lane, factors_.row_of_bus(bus), power); }
  // Change() leaves out the shift's own part on that branch: see DcFactors::OwnShift.
  void Shift(int lane, int branch, double shift) {
    factors_.AddShift(branch, shift, [&](int row, double amount) { Add(lane, row, amount); });
  }
  void Solve();

  // How a branch's flow changes.
  double Change(int lane, int branch) const {
    const DcFactors::Probe& probe = factors_.probe(branch);
    return probe.gain * (x_[probe.plus][lane] - x_[probe.minus][lane]);
  }
  // Replaces lane `first` by the sum of it and those after it, each times its weight.
  void Combine(int first, std::span<const double> weights);

  // The sum of Excess(flow + scale * change, limit) over the branches.
  LaneValues SumOfExcess(std::span<const WatchedBranch> watched, const LaneValues& scale) const;
  // The greatest |flow + change| - limit, and its place in `watched`, but for the places in
  // `skipped`, which must rise.
  void WorstExcess(std::span<const WatchedBranch> watched, std::span<const int> skipped,
                   LaneValues& excess, LaneValues& place) const;
  // For each k, the sum of max(0, |flow + scales[k] * change| + doubts[k] * spread - limit), where
  // `spread` has one entry for each branch.
  void SumsOfExcess(std::span<const WatchedBranch> watched, std::span<const double> spread,
                    std::span<const LaneValues> scales, std::span<const LaneValues> doubts,
                    std::span<LaneValues> sums) const;
  // Visits each branch and lane with |flow + change| > limit * bars[lane]. Limits are above 0.
  // `visit` may change its lane's bar.
  void ForEachBeyond(std::span<const WatchedBranch> watched, const LaneValues& bars,
                     absl::FunctionRef<void(const WatchedBranch&, int lane)> visit) const;

 private:
  void Add(int lane, int row, double amount) {
    if (touched_[row] == 0) x_[row] = {};
    touched_[row] = 1;
    x_[row][lane] += amount;
  }

  const DcFactors& factors_;
  VectorSet vectors_;
  std::vector<LaneValues> x_;
  std::vector<uint8_t> touched_;  // The other rows of the right-hand side are 0, whatever x_ holds.
};

}  // namespace sureflow::internal
