// The worst sets of up to three elements that fail at once.
//
// A set counts only if it leaves less flow than each of its own subsets.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/network/network.h"
#include "core/outages/cut_off.h"

namespace sureflow {

inline constexpr int kHighestOrder = 3;
inline constexpr int kMostContingencies = 10'000;

enum class Severity {
  kFlowLost,
  kRisk,  // The flow lost, times the probability that the whole set is down.
};

struct ContingenciesOptions {
  int order = 2;  // The most elements in a set.
  int top = 20;
  Severity severity = Severity::kFlowLost;
  std::vector<std::string> edges;  // The edges that may fail; empty: all but the loads.
  bool branches_only = false;      // Generators do not fail either.
  bool include_nodes = false;      // So may the nodes that have a failure probability.
};

struct Contingency {
  std::vector<EdgeId> edges;
  std::vector<NodeId> nodes;
  Amount flow_after = 0;
  double probability = 0;
  bool proven = true;  // No set that the search missed can come before it.
  CutOffLoads cut_off;
};

struct ContingenciesResult {
  Amount flow = 0;  // With everything working, at most the demand.
  // Worst first; then the likelier or, by risk, the larger loss; then the smaller set; then by the
  // network's order.
  std::vector<Contingency> worst;
  // If the budget ended: no set that was missed is more severe, in the units of Amount.
  std::optional<double> missed_bound;
  int64_t sets_examined = 0;
  Termination termination = Termination::kOptimal;
  std::vector<std::string> warnings;
};

// A finished answer does not depend on the number of threads.
absl::StatusOr<ContingenciesResult> FindContingencies(const Network& network,
                                                      const ContingenciesOptions& options,
                                                      const Budget& budget,
                                                      const ProgressSink& progress = {});

}  // namespace sureflow
