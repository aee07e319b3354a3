// Solve: the most reliable flow of a network, by the method asked for, checked against the network.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/network/network.h"
#include "core/solve/search.h"

namespace sureflow {

enum class SolveAlgorithm { kAuto, kSpca, kSdba, kNwce, kSpeaT, kSpeaP };

inline constexpr double kDefaultBeta = 0.95;
inline constexpr int kMostAlternatives = 100;

struct SolveOptions {
  SolveAlgorithm algorithm = SolveAlgorithm::kAuto;
  // For kSpeaP and kAuto: stop at a flow that is proved to have this share of the best
  // reliability, or at one that has this log reliability. With both, whichever comes first. With
  // neither, kSpeaP takes kDefaultBeta.
  std::optional<double> beta;
  std::optional<double> target_log_reliability;
  // How many plans to list, the best included.
  int alternatives = 0;
  // For kAuto: stop once the bound leaves at most this share of the flow's weight open.
  double tolerance = 0;
};

struct ElementSet {
  std::vector<EdgeId> edges;
  std::vector<NodeId> nodes;
};

// A flow that can spare none of the fallible elements that it uses.
struct Alternative {
  EdgeFlow flow;
  double log_reliability = 0;
  double log_reliability_bound = 0;  // No plan but those listed before it does better.
  bool proven = false;               // So its rank is right.
  // Fallible elements that it uses and the first plan does not, and the other way round. An edge is
  // also listed if it needs more than a partial state that does for the other plan.
  ElementSet added;
  ElementSet dropped;
};

struct SolveAnswer {
  Amount flow_value = 0;
  EdgeFlow flow;
  double log_reliability = 0;
  double log_reliability_bound = 0;  // No flow does better.
  Termination termination = Termination::kOptimal;
  std::vector<Alternative> alternatives;  // Best first; the first is `flow`.
  std::vector<WorkCount> work;
  std::vector<std::string> warnings;
  std::vector<GroupId> groups;  // Those that `flow` depends on, the likeliest to strike first.
};

// Fails on bad options, on a demand above the maximum flow, on groups that a published method
// cannot take, and if the budget ends before there is any flow.
absl::StatusOr<SolveAnswer> Solve(const Network& network, const SolveOptions& options,
                                  const Budget& budget, const ProgressSink& progress = {});

}  // namespace sureflow
