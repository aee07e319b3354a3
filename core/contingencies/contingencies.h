// The worst sets of up to three elements that fail at once.
//
// A set counts only if it leaves less flow than each of its own subsets; under DC, by more than
// 0.001 MW. A group is one element.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/network/network.h"
#include "core/network/physics.h"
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
  std::vector<std::string> edges;  // The edges and groups that may fail; empty: all but loads.
  bool branches_only = false;      // Nor do generators, or groups that hold nothing else.
  bool include_nodes = false;      // So may the nodes that have a failure probability.
  Physics physics = Physics::kTransport;
  // Searches only one of so many parts of the sets. Each set lies in exactly one.
  int shard_index = 0;
  int shard_count = 1;
};

struct Contingency {
  std::vector<EdgeId> edges;
  std::vector<NodeId> nodes;
  Amount flow_after = 0;
  double probability = 0;
  bool proven = true;  // No set that the search missed can come before it.
  CutOffLoads cut_off;
  std::vector<GroupId> groups;
  std::vector<EdgeId> binding;  // Under DC: the branches whose ratings hold `flow_after` back.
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
  Scale scale;  // Of the flows here. Under DC it is finer than the network's.
  // Under DC: what each load takes when the intact grid serves the most that it can.
  std::vector<double> served_by_edge;
};

// A finished answer does not depend on the number of threads. Fails as INTERNAL if one of the first
// flows fails its check.
absl::StatusOr<ContingenciesResult> FindContingencies(const Network& network,
                                                      const ContingenciesOptions& options,
                                                      const Budget& budget,
                                                      const ProgressSink& progress = {});

}  // namespace sureflow
