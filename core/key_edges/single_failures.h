// The flow that is left after the failure of each single edge.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/flow/flow_problem.h"
#include "core/key_edges/ranking.h"
#include "core/outages/failures.h"

namespace sureflow {

struct SingleFailures {
  std::vector<EdgeLoss> losses;  // With `edge`, `flow_after` and `cut_off`, by ascending flow.
  // Set if the budget ended first: `losses` then holds just the edges that leave less than this.
  std::optional<Amount> complete_below;
};

// With `top` above 0, leaves out the edges that leave more flow than `top` others.
//
// Method: one repair per edge, in order of falling flow, since no edge can cost more than it
//         carries. Runs on the budget's threads.
SingleFailures FlowsAfterSingleFailures(const Network& network, const FlowProblem& problem,
                                        std::vector<EdgeId> edges, int top, const Budget& budget);

namespace internal {

// The same for any elements, under any physics. Fails only as INTERNAL.
absl::StatusOr<SingleFailures> FlowsAfterEach(const Network& network, const FailureModel& model,
                                              std::span<const int> elements, int top,
                                              const Budget& budget);

}  // namespace internal

// Raises the lower bound of each loss to the reliability of problem.flow, once repaired. That bound
// holds in both models. After the budget ends it still serves the edges that need no repair.
void BoundByRepair(const FlowProblem& problem, std::span<EdgeLoss> losses, const Budget& budget);

// The problem without `link`, which may be any element, with as much of its demand as can still be
// carried and its flow repaired. Returns nullopt if the budget ends first.
std::optional<FlowProblem> ProblemWithout(const FlowProblem& problem, int link,
                                          const Budget& budget);
}  // namespace sureflow
