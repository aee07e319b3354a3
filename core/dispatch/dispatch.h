// Solve under DC: which generators should move, and by how much, so that the fewest and least
// likely outages would overload the grid?
//
// An outage is critical if, with the same outputs, it overloads a branch or splits the grid. A
// plan's reliability is the chance that none of its critical outages happens. Powers are in MW.
//
// Method: see search.h. The answer is recomputed by check.h before it is returned.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/progress.h"
#include "core/network/contingency_list.h"
#include "core/network/network.h"
#include "core/overloads/overloads.h"
#include "core/solve/search.h"

namespace sureflow {

struct DispatchOptions {
  // Stop at a plan that is proved to have this share of the best reliability, or that has this log
  // reliability; with both, whichever comes first.
  std::optional<double> beta;
  std::optional<double> target_log_reliability;
  double tolerance = 0;  // Or once this share of the weight that a dispatch can change is open.
  std::optional<double> most_moved;
  bool emergency_ratings = false;       // They apply after an outage.
  std::vector<std::string> edges;       // The branches, nodes and groups that may fail; empty: all.
  std::vector<ListedContingency> list;  // In place of `edges`.
};

struct SetPoint {
  EdgeId edge{};
  double scheduled = 0;
  double output = 0;
};

struct CriticalOutage {
  std::string name;
  std::vector<EdgeId> edges;
  std::vector<NodeId> nodes;
  std::vector<GroupId> groups;
  double probability = 0;
  std::optional<BranchOverload> worst;  // Unset for a split, and if no DC flow exists after it.
  int overload_count = 0;
  bool unavoidable = false;  // It is proved that no dispatch survives it.
};

// The grid at its scheduled powers.
struct PresentSchedule {
  double log_reliability = 0;
  std::vector<EdgeId> critical_edges;
  int critical_count = 0;  // Without the splits.
  int overload_count = 0;  // With no outage.
  std::optional<BranchOverload> worst;
  double mismatch = 0;
};

struct DispatchAnswer {
  double served = 0;
  double most_served = 0;    // By any dispatch; at least `served`, and exact if less than the load.
  std::vector<double> flow;  // By edge.
  double log_reliability = 0;
  double log_reliability_bound = 0;  // No dispatch does better.
  double log_reliability_of_splits = 0;
  double moved = 0;
  bool fewest_moved = false;             // No plan with these critical outages moves less.
  std::vector<SetPoint> set_points;      // The greatest change first.
  std::vector<EdgeId> critical_edges;    // Bridges included, in the network's order.
  std::vector<CriticalOutage> critical;  // The likeliest first,
  std::vector<CriticalOutage> splits;    // and these too.
  PresentSchedule present;
  Termination termination = Termination::kOptimal;
  std::vector<WorkCount> work;
  std::vector<std::string> warnings;
};

// Needs neither sources nor all probabilities of `network`: make it with Needs{false, false}.
// Fails if no dispatch meets the demand, the minimums or `most_moved`, and says by how much; and if
// the budget ends before there is a checked dispatch.
absl::StatusOr<DispatchAnswer> SolveDispatch(const Network& network, const DispatchOptions& options,
                                             const Budget& budget,
                                             const ProgressSink& progress = {});

// The branches that a transport plan's outputs would overload with all branches closed, the worst
// first; `flow_before` is the plan's own flow. `flow` is by edge. Fails if DC does not apply.
absl::StatusOr<std::vector<BranchOverload>> OverloadsOfPlan(const Network& network,
                                                            const std::vector<double>& flow,
                                                            const Budget& budget);

}  // namespace sureflow
