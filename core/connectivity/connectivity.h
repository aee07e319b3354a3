// Connectivity: will the network hold together? Capacities play no part, and on a grid the question
// is about buses and branches.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/connectivity/assessment.h"
#include "core/connectivity/polynomial.h"
#include "core/connectivity/structure.h"
#include "core/connectivity/topology.h"
#include "core/network/network.h"

namespace sureflow {

// The first four and the last are connectivity::Criterion's, with nodes by id or label.
struct ConnectivityOptions {
  std::vector<std::string> terminals;
  std::optional<std::string> root;
  std::optional<int> max_hops;
  std::optional<int> survivors;
  connectivity::Precision precision;
  bool structure = false;
  bool polynomial = false;  // Implies `structure`.
  std::optional<double> max_delay;
};

struct EdgeImportance {
  EdgeId edge;
  Estimate importance;  // The reliability with it working, minus that with it failed.
  Method method;
};

struct GroupImportance {
  GroupId group;
  Estimate importance;  // The reliability if it does not strike, minus that if it does.
  Estimate risk;        // That times its failure probability: what it adds to the unreliability.
  Method method;
};

// Nodes and links are those of `equipment.topology`.
struct ConnectivityResult {
  connectivity::Equipment equipment;
  connectivity::Assessment assessment;     // Its termination covers all that was asked for.
  std::vector<std::vector<int>> parts;     // Empty if there is only one.
  std::vector<int> unreachable;            // From the root, with everything working.
  std::vector<EdgeImportance> importance;  // Largest first.
  std::optional<connectivity::Structure> structure;
  std::optional<connectivity::Polynomial> polynomial;
  std::vector<std::string> warnings;
  std::vector<GroupImportance> groups;  // With `importance`: those that can strike, riskiest first.
};

// Fails on bad options, and with INTERNAL if two of its computations disagree. A disconnected
// network is an answer, and so are the bounds 0 and 1.
absl::StatusOr<ConnectivityResult> AssessConnectivity(const Network& network,
                                                      const ConnectivityOptions& options,
                                                      const Budget& budget,
                                                      const ProgressSink& progress = {});

// Gives a grid's generators a probability where they lack one, since it would not be used.
void ExcuseGenerators(NetworkSpec& spec);

// Network::Create for questions that need neither capacities nor generators' probabilities.
absl::StatusOr<Network> CreateForConnectivity(NetworkSpec spec, bool needs_probabilities = true);

// The node that `field` names, which must not be a grid's GEN or LOAD.
absl::StatusOr<NodeId> FindEquipmentNode(const Network& network, const std::string& field,
                                         const std::string& name);

// The nodes that `names` lists, which must be distinct.
absl::StatusOr<std::vector<NodeId>> FindTerminals(const Network& network,
                                                  const std::vector<std::string>& names);

// Warns of what the answer passes over: directions, unless they are followed, bans on transit,
// partial states, and groups without a member in `equipment`.
std::vector<std::string> IgnoredFeatures(const Network& network,
                                         const connectivity::Equipment& equipment,
                                         bool follows_direction);

}  // namespace sureflow
