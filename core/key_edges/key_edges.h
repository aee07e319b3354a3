// Ranks edges, and groups of them, by what their loss does: first by the flow that is left, then by
// its reliability.
//
// Source: Li, key edges of uncertain graphs by flow and reliability (master's thesis, Southeast
//         University, 2016), chapters 3 to 5.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/base/progress.h"
#include "core/key_edges/ranking.h"
#include "core/network/network.h"
#include "core/network/physics.h"

namespace sureflow {

enum class KeyEdgeModel {
  kDistribution,  // The reliability of the most reliable flow.
  kCapacity,      // The probability that the surviving network carries the flow.
};

enum class KeyEdgeAlgorithm { kAuto, kBaseFcp, kScaFcp, kScaFdp, kScaFea, kKeaaFdp };

struct KeyEdgesOptions {
  // Unset: the algorithm's own. For kAuto, distribution under transport and else capacity.
  std::optional<KeyEdgeModel> model;
  KeyEdgeAlgorithm algorithm = KeyEdgeAlgorithm::kAuto;
  int top = 0;                     // The rows wanted; 0: all.
  std::vector<std::string> edges;  // The edges and groups to rank; empty: all but the loads.
  // Of those, only the ones whose PositionOf leaves this remainder.
  int shard_index = 0;
  int shard_count = 1;
  uint64_t seed = 0;                      // For capacity reliabilities that have to be sampled.
  std::vector<std::string> compare_with;  // Another ranking, for the similarity.
  Physics physics = Physics::kTransport;
  // A log reliability counts as settled once its ends differ by at most this share. Only for kAuto.
  double tolerance = 0;
};

struct KeyEdgesResult {
  KeyEdgeModel model = KeyEdgeModel::kDistribution;
  Amount flow = 0;  // With every edge in place, at most the demand.
  LogReliability intact;
  std::vector<EdgeLoss> ranking;
  // Set if the budget ended among the flows: only the edges that leave less than this are ranked.
  std::optional<Amount> complete_below;
  std::optional<double> similarity;  // With `compare_with`, over the A edges that both hold.
  Termination termination = Termination::kOptimal;
  std::vector<std::string> warnings;
  Scale scale;  // Of the flows here. Under DC it is finer than the network's.
  // Under DC: what each load takes when the intact grid serves the most that it can.
  std::vector<double> served_by_edge;
};

// An edge's index. Groups count on after the network's edges and nodes.
int PositionOf(const Network& network, const EdgeLoss& loss);

// Fails on options that do not fit the network or each other, or if the budget ends before the
// flow of even the first row is settled. Fails as INTERNAL if one of the first flows fails its
// check, or if two bounds on a reliability contradict each other.
absl::StatusOr<KeyEdgesResult> RankKeyEdges(const Network& network, const KeyEdgesOptions& options,
                                            const Budget& budget,
                                            const ProgressSink& progress = {});

}  // namespace sureflow
