// Overloads: as the grid runs now, which outage would overload what?
//
// Always by DC power flow at the scheduled powers, with no redispatch; docs/overloads.md says how
// islands balance. A set counts only if it is more severe than each of its subsets. Powers are MW.
//
// Method: the grid is factored once, and outages are solved sixteen at a time (screen.h). Bounds
//         exclude most pairs (pair_bounds.h). The first rows are checked by factoring afresh.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/network/contingency_list.h"
#include "core/network/network.h"

namespace sureflow {

inline constexpr int kMostOverloadSets = 100'000;

struct OverloadsOptions {
  int order = 1;                        // The most outages at once: 0, 1 or 2.
  std::optional<int> top;               // Unset: 20, or all of `list`.
  bool by_risk = false;                 // The network then needs its probabilities.
  std::vector<std::string> edges;       // The edges, nodes and groups that may fail; empty: all.
  bool branches_only = false;           // Generators do not fail.
  std::vector<ListedContingency> list;  // In place of `edges`; reported even if harmless.
  bool emergency_ratings = false;       // They apply after an outage.
  std::vector<std::string> monitor;     // The branches that can be overloaded; empty: all.
  double threshold = 1;                 // The share of its rating that a branch may carry.
  bool with_flows = false;              // Give the first rows their `changed_flows`.
  int shard_index = 0;
  int shard_count = 1;
};

struct EdgePower {
  EdgeId edge{};
  double power = 0;
};

struct BranchOverload {
  EdgeId edge{};
  double flow = 0;
  double flow_before = 0;
  double rating = 0;
  double excess = 0;
};

// The grid after a set of outages. Its lists are cut at kMostListed, and have the worst first.
struct OutageOverloads {
  static constexpr int kMostListed = 100;

  std::string name;
  std::vector<EdgeId> edges;
  std::vector<NodeId> nodes;
  std::vector<GroupId> groups;
  int64_t position = 0;  // Among all the sets.
  double severity = 0;   // The sum of the next two, to six decimals.
  double overload = 0;
  double load_lost = 0;
  std::optional<double> probability;
  bool proven = true;  // No set that the search missed can come before it.
  std::vector<BranchOverload> overloads;
  int overload_count = 0;
  std::optional<BranchOverload> most_loaded;
  std::vector<EdgePower> lost_loads;
  int lost_load_count = 0;
  int new_islands = 0;
  std::vector<EdgePower> changed_flows;
};

struct IslandMismatch {
  NodeId bus{};
  std::optional<EdgeId> generator;  // That took it. Unset: the island's generators shared it.
  double mismatch = 0;              // Load less scheduled supply.
  double load = 0;
};

struct OverloadsResult {
  std::vector<EdgePower> flows;  // In the intact grid, of each edge that is in service.
  double load = 0;               // Net of negative loads.
  OutageOverloads intact;
  std::vector<IslandMismatch> mismatches;  // The greatest first.
  std::vector<OutageOverloads> worst;
  // If a limit was reached: no set that was missed ranks higher. It may be infinite.
  std::optional<double> missed_bound;
  std::vector<std::string> unsolvable;  // Sets after which the equations are singular.
  int64_t singles_examined = 0;
  int64_t harmful_singles = 0;
  int64_t pairs_examined = 0;
  Termination termination = Termination::kOptimal;
  std::vector<std::string> warnings;
};

// Needs no sources, sinks or probabilities of `network`: make it with Needs{false, by_risk}.
// A finished answer does not depend on the number of threads.
absl::StatusOr<OverloadsResult> FindOverloads(const Network& network,
                                              const OverloadsOptions& options, const Budget& budget,
                                              const ProgressSink& progress = {});

}  // namespace sureflow
