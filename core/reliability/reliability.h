// Capacity reliability: the chance that the surviving network carries the demand, the expected
// shortfall, and how much each link matters to that chance.
//
// Method: series and parallel parts are settled by convolution. What is left is split into
//         disjoint intervals of states, the heavy ones first, which gives proved bounds and in the
//         end the exact figures. Where that converges slowly, the part not yet settled is sampled.
//         Under DC and on the copper plate the engine in grid/ takes the place of these steps.
// Source: Li, Key edges of uncertain graphs by flow and reliability (2016), 2.2 and 2.3.3.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/estimate.h"
#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/network/network.h"
#include "core/network/physics.h"
#include "core/reliability/tally.h"

namespace sureflow {

enum class ReliabilityMethod {
  kAuto,
  kExact,        // Until the reliability is exact or, failing that, has 13 digits.
  kBounds,       // Until proved bounds meet the relative error.
  kSample,       // With variance reduction.
  kPlainSample,  // Without.
};

struct ReliabilityOptions {
  ReliabilityMethod method = ReliabilityMethod::kAuto;
  // The work ends once half the unreliability's interval is at most this share of its value, each
  // link's gain is known as closely, and the shortfall to within five times this share.
  double relative_error = 0.01;
  bool shortfall = true;  // False saves time, and leaves expected_shortfall as loose bounds.
  int judged_links = 0;   // Links 0 to judged_links - 1 get figures of their own.
  // Demand beyond the problem's that no state can carry: FlowModel::shortfall().
  Amount unmet_demand = 0;

  uint64_t seed = 0;
  // If positive, exactly this many samples are drawn, whatever the relative error.
  int64_t samples = 0;
  // Draws only one of `shard_count` equal parts of those samples.
  int shard_index = 0;
  int shard_count = 1;
  // If any are given nothing is drawn: the answer is worked out from these shards.
  std::vector<SampleTally> shards;

  ProgressSink progress;

  // The links are judged in order to be ranked. Then the groups are judged too, and sampled figures
  // allow for the choice of the few that stand out. On a Network, this alone asks for the rankings.
  bool importance = false;
};

// These are given for links that never fail too. An absent link has no importance.
struct LinkFigures {
  Estimate reliability_if_failed;
  Estimate unreliability_if_failed;
  Estimate importance;     // The reliability with it working, minus that with it failed.
  Estimate gain;           // The reliability gained if it never failed.
  bool stands_out = true;  // False if its importance cannot be told from the noise of the samples.
  int64_t samples = 0;     // In which it was tried both ways, if its importance rests on those.
};

struct ReliabilityResult {
  Termination termination = Termination::kOptimal;
  Method method = Method::kExact;  // Of the reliability and the unreliability.
  Estimate reliability;
  Estimate unreliability;
  Method shortfall_method = Method::kExact;
  Estimate expected_shortfall;  // In the units of Amount.
  Method link_method = Method::kExact;
  std::vector<LinkFigures> links;  // One per judged link and then, with `importance`, per group.

  int64_t intervals = 0;             // Of states, in the deepest decomposition.
  std::optional<SampleTally> tally;  // If anything was sampled.
};

// Why a grid falls short. Each cause is what a stricter physics adds to the one before.
enum class RiskCause {
  kGeneration,  // Too little is left, wherever it stands.
  kNetwork,     // Islanding and ratings.
  kLoopFlow,
};

struct RiskPart {
  RiskCause cause = RiskCause::kGeneration;
  Method method = Method::kExact;
  Estimate unreliability;
  Estimate expected_shortfall;
};

struct BindingBranch {
  EdgeId edge{};
  Estimate probability;  // That the grid falls short with this branch at its rating.
};

// The answer on a Network. Every amount is in the network's own unit, `expected_shortfall` too.
// With `importance`, `links` holds every edge, then `judged_nodes`, then every group.
struct NetworkReliability : ReliabilityResult {
  double demand = 0;
  std::vector<NodeId> judged_nodes;
  std::vector<RiskPart> causes;        // On a grid, unless the physics is the copper plate.
  std::vector<BindingBranch> binding;  // Under DC: those that stand out, the likeliest first.
  Method binding_method = Method::kExact;
  // Under DC, what each edge into LOAD takes with everything working, whatever the demand.
  std::vector<double> served_intact;
  std::vector<std::string> warnings;
};

// The chance of carrying the network's demand, or else all that it carries with everything
// working. It honours groups and partial states, and sets `judged_links` and `unmet_demand` itself.
// Fails if the network lacks what `physics` needs, and otherwise as below.
absl::StatusOr<NetworkReliability> ComputeReliability(const Network& network, Physics physics,
                                                      const ReliabilityOptions& options,
                                                      const Budget& budget);

// The same for a FlowProblem, under transport.
// When the budget ends the result holds what was reached, if only the bounds 0 and 1. Fails only
// for options that contradict each other, and as INTERNAL if its own figures do.
// With `samples` set, and unless the budget ends first,
// the result depends on neither the clock nor the number of threads.
absl::StatusOr<ReliabilityResult> ComputeReliability(const FlowProblem& problem,
                                                     const ReliabilityOptions& options,
                                                     const Budget& budget);

}  // namespace sureflow
