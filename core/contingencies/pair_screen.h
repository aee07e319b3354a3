// Shows for most pairs of failures, in a few operations each, that a dispatch survives them.
//
// Method: two failures change the flows by a sum of their vectors (failure_effects.h), whose sizes
//         solve a 2 by 2 system. Each vector is kept only where it is largest beside the branches'
//         room, with a bound on the rest, and that bounds the sum.
// Cost:   one sweep for sixteen failures, two sparse solves for each first of a pair, and O(m)
//         memory.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/served/dc/failure_effects.h"

namespace sureflow::internal {

class PairScreen {
 public:
  // For pairs of `failures` on top of `state`, starting from `base`, which was found for that
  // state. If the budget ends first, it shows less. `model` must outlive this.
  PairScreen(const DcServedModel& model, const GridState& state, const DcBase& base,
             std::span<const GridState> failures, const Budget& budget);

  void SetFirst(int failure);
  // True only if `demand` can be served without both the first failure and this one.
  bool Serves(int failure, double demand);

 private:
  // More entries dismiss more pairs, and take longer for those that the first test does not.
  static constexpr size_t kEntries = 24;
  // Of the branches that the first leaves too full for that bound, so many get a solve of their
  // own.
  static constexpr size_t kMostDoubted = 16;

  struct Entry {
    int branch = 0;
    double change = 0;
    double share = 0;  // Of the branch's room.
  };
  // What is kept of a vector.
  struct Outline {
    std::vector<Entry> largest;  // By falling share.
    // The largest share of a branch's room that it takes, times 1 and times -1.
    std::array<double, 2> most = {};
    double rest = 0;  // The same either way, outside `largest`.
  };

  struct Row {
    int branch = 0;
    std::vector<double> by_bus;
  };

  double EntryOf(const FailureEffect& effect, int branch);
  void KeepLargest(const FailureEffects::Sweep& sweep);
  bool FindSizes(const FailureEffect& second, double& a, double& b) const;

  FailureEffects grid_;
  std::vector<FailureEffect> effects_;
  std::vector<Outline> outlines_;

  int first_ = 0;
  std::vector<double> vector_;              // The first's.
  std::vector<double> follows_bus_;         // How the flow on its branches follows each bus,
  std::array<double, 2> follows_way_ = {};  // and each way's shares.
  std::vector<double> weights_;
  std::vector<Row> doubted_;
};

}  // namespace sureflow::internal
