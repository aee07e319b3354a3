// Bounds what one more failure can cost, from how the intact network gets round that failure.
//
// Method: each element's detour is the change of flow that its repair makes in the intact network.
//         Added to the flow after other failures, it gives a flow that is short by no more than the
//         element's own loss, but may overfill some links. Taking that excess back costs at most as
//         much again. It can arise only where both changes meet, so an index from links to detours
//         finds it without a look at the others.
// Cost:   one repair for each element; then, for each state, the detours that meet its changes.
#pragma once

#include <span>
#include <vector>

#include "core/base/budget.h"
#include "core/flow/flow_problem.h"
#include "core/flow/repair.h"

namespace sureflow::internal {

// It never changes, and any thread may use it.
class Detours {
 public:
  struct Cost {
    Amount most;
    int element;
  };

  // One thread's.
  class Reader {
   public:
    explicit Reader(const Detours& detours);

    // The candidates whose failure may cost `least` or more in `repair`, which has only had links
    // taken out since `intact`; each with a bound above 0. Valid until the next call.
    const std::vector<Cost>& Costs(const FlowRepair& repair, const FlowRepair::Mark& intact,
                                   double least);

   private:
    const Detours& detours_;
    std::vector<char> link_seen_;
    std::vector<int> links_;
    std::vector<Amount> excess_;  // By element; -1 for those that no change has met.
    std::vector<int> met_;
    std::vector<Cost> costs_;
  };

  // Finds the detours of `wanted`, as far as the budget allows. The other candidates are bounded by
  // what they carry. `problem` must outlive this.
  Detours(const FlowProblem& problem, const std::vector<int>& candidates,
          std::span<const int> wanted, const Budget& budget);

 private:
  struct Crossing {
    int element;
    bool own;  // The link is one of the element's.
    Amount change;
  };

  const FlowProblem& problem_;
  std::vector<Amount> loss_;   // By element, on its own; -1 without a detour.
  std::vector<Cost> by_cost_;  // With nothing else out, the highest first.
  std::vector<int> first_crossing_;
  std::vector<Crossing> crossings_;  // By link.
};

}  // namespace sureflow::internal
