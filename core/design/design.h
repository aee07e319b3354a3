// Design: which edges should be built? Existing edges are free, and direction plays no part.
// Nodes are named by id or label. A new edge is in no group.
//
// Method: a greedy design first, then branch and cut on the covering problem, then local rebuilding
//         for whatever time is left.
// Source: the goals are those of Wu, Communication Network Theory, lecture notes, section 5.3.3.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/connectivity/assessment.h"
#include "core/connectivity/structure.h"
#include "core/network/network.h"

namespace sureflow {

enum class DesignGoal {
  kGuaranteed,              // No single edge or group can split the network.
  kGuaranteedAgainstNodes,  // Nor can a single node.
  kMultiPath,               // It is connected, and every node has its degree.
  kTarget,                  // Its connectivity reliability reaches a value.
};

struct DesignOptions {
  DesignGoal goal = DesignGoal::kGuaranteed;
  int degree = 0;  // kMultiPath: for nodes that the map leaves out.
  std::map<std::string, int> node_degrees;
  Chance target;                       // kTarget.
  std::vector<std::string> terminals;  // Whose reliability counts. None: all nodes'.

  // A candidate without a cost is priced by its length. With none, they are made from the nodes'
  // positions.
  std::vector<EdgeSpec> candidates;
  double cost_per_distance = 1;
  std::optional<Chance> candidate_chance;  // For candidates that have none.
  bool allow_parallel = false;             // Also makes candidates beside existing edges.

  bool greedy_only = false;  // Stops after the constructive method, and proves nothing.
};

// The structure's nodes and links are positions in the Design's lists of names.
struct NetworkHealth {
  int parts = 0;
  int least_degree = 0;
  connectivity::Structure structure;
  std::optional<connectivity::Assessment> reliability;  // Unset if probabilities are missing.
};

struct Design {
  std::vector<EdgeSpec> edges;  // Each with its id and cost.
  double cost = 0;
  double cost_bound = 0;  // No design from these candidates costs less.
  bool proved_least = false;
  int candidates = 0;
  NetworkHealth before;
  NetworkHealth after;
  connectivity::Names names;
  Termination termination = Termination::kOptimal;
  std::vector<std::string> warnings;
};

// The design is checked against the goal by code that had no part in finding it. If the candidates
// cannot meet the goal, the error names the nodes or the cut that are the cause.
absl::StatusOr<Design> DesignNetwork(const Network& network, const DesignOptions& options,
                                     const Budget& budget, const ProgressSink& progress = {});

}  // namespace sureflow
