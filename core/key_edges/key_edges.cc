#include "core/key_edges/key_edges.h"

#include <memory>
#include <utility>

#include "core/base/status.h"
#include "core/key_edges/capacity_auto.h"
#include "core/key_edges/distribution_auto.h"
#include "core/key_edges/published/thesis.h"
#include "core/key_edges/refine.h"
#include "core/key_edges/single_failures.h"
#include "core/outages/candidates.h"

namespace sureflow {
namespace {

absl::StatusOr<KeyEdgeModel> ChooseModel(const KeyEdgesOptions& options) {
  using enum KeyEdgeAlgorithm;
  if (options.algorithm == kAuto) return options.model.value_or(KeyEdgeModel::kDistribution);
  const bool capacity = options.algorithm == kBaseFcp || options.algorithm == kScaFcp;
  const KeyEdgeModel own = capacity ? KeyEdgeModel::kCapacity : KeyEdgeModel::kDistribution;
  if (options.model.value_or(own) == own) return own;
  if (capacity) {
    return BadInput(
        "algorithm %s belongs to the capacity model, but model is distribution; use auto, sca-fdp, "
        "sca-fea or keaa-fdp, or change the model",
        options.algorithm == kBaseFcp ? "base-fcp" : "sca-fcp");
  }
  const char* name = options.algorithm == kScaFdp ? "sca-fdp" : "sca-fea";
  return BadInput(
      "algorithm %s belongs to the distribution model, but model is capacity; use auto, base-fcp "
      "or sca-fcp, or change the model",
      options.algorithm == kKeaaFdp ? "keaa-fdp" : name);
}

absl::StatusOr<std::vector<EdgeId>> ChooseEdges(const Network& network,
                                                const KeyEdgesOptions& options) {
  if (options.top < 0) {
    return BadInput("top is %d; use a positive number, or 0 for every edge", options.top);
  }
  if (options.shard_count < 1) {
    return BadInput("shard.count is %d; use 1 or more", options.shard_count);
  }
  if (options.shard_index < 0 || options.shard_index >= options.shard_count) {
    return BadInput("shard.index is %d; with a count of %d, use 0 to %d", options.shard_index,
                    options.shard_count, options.shard_count - 1);
  }
  SUREFLOW_ASSIGN_OR_RETURN(std::vector<EdgeId> edges, CandidateEdges(network, options.edges));
  std::erase_if(
      edges, [&](EdgeId edge) { return Index(edge) % options.shard_count != options.shard_index; });
  return edges;
}

absl::StatusOr<std::vector<EdgeId>> OtherRanking(const Network& network,
                                                 const std::vector<std::string>& ids) {
  std::vector<EdgeId> edges;
  std::vector<bool> seen(network.num_edges());
  for (size_t i = 0; i < ids.size(); ++i) {
    const std::optional<EdgeId> edge = network.FindEdge(ids[i]);
    if (!edge || seen[Index(*edge)]) {
      return BadInput("compare_with[%d] is %s, which %s; list edges of the network, each once", i,
                      Quoted(ids[i]), edge ? "came before" : "is no edge's id");
    }
    seen[Index(*edge)] = true;
    edges.push_back(*edge);
  }
  return edges;
}

void Compare(const Network& network, std::vector<EdgeId> other, KeyEdgesResult& result) {
  std::vector<EdgeId> own = ClassAEdges(result.ranking);
  std::vector<int> lists(network.num_edges());
  for (const EdgeId edge : own) ++lists[Index(edge)];
  for (const EdgeId edge : other) ++lists[Index(edge)];
  const auto in_one_only = [&](EdgeId edge) { return lists[Index(edge)] < 2; };
  std::erase_if(other, in_one_only);
  if (const size_t missing = std::erase_if(own, in_one_only); missing > 0) {
    result.warnings.push_back(absl::StrFormat(
        "compare_with lacks %d of the edges of class A; the similarity leaves them out", missing));
  }
  result.similarity = Similarity(own, other);
}

std::unique_ptr<Evaluator> MakeEvaluator(const FlowProblem& problem, KeyEdgeModel model,
                                         const KeyEdgesOptions& options,
                                         std::span<const EdgeLoss> losses) {
  if (options.algorithm != KeyEdgeAlgorithm::kAuto) {
    return MakeThesisMethod(problem, options.algorithm, losses);
  }
  if (model == KeyEdgeModel::kCapacity) return MakeCapacityAuto(problem, losses, options.seed);
  return MakeDistributionAuto(problem);
}

}  // namespace

absl::StatusOr<KeyEdgesResult> RankKeyEdges(const Network& network, const KeyEdgesOptions& options,
                                            const Budget& budget, const ProgressSink& progress) {
  KeyEdgesResult result;
  SUREFLOW_ASSIGN_OR_RETURN(result.model, ChooseModel(options));
  SUREFLOW_ASSIGN_OR_RETURN(std::vector<EdgeId> edges, ChooseEdges(network, options));
  SUREFLOW_ASSIGN_OR_RETURN(std::vector<EdgeId> other, OtherRanking(network, options.compare_with));
  SUREFLOW_ASSIGN_OR_RETURN(const FlowModel model, FlowModel::Create(network, budget));
  const FlowProblem& problem = model.problem();
  result.flow = problem.demand;
  result.warnings = model.warnings();
  if (model.shortfall() > 0) result.warnings.push_back(ShortfallWarning(network, problem.demand));

  if (progress) progress({.phase = "flows", .total = static_cast<int64_t>(edges.size())});
  SingleFailures flows =
      FlowsAfterSingleFailures(network, problem, std::move(edges), options.top, budget);
  if (flows.complete_below && flows.losses.empty()) {
    return OutOfBudget(budget, "finding the flow that each edge's loss leaves");
  }

  const auto evaluator = MakeEvaluator(problem, result.model, options, flows.losses);
  const RefineOptions refine{options.top, options.algorithm == KeyEdgeAlgorithm::kAuto};
  Refined refined = Refine(problem, std::move(flows.losses), *evaluator, refine, budget, progress);
  result.intact = refined.intact;
  result.ranking = std::move(refined.ranking);
  result.termination = refined.termination;
  if (flows.complete_below) {
    result.complete_below = flows.complete_below;
    result.termination = budget.reason();
    result.warnings.push_back("the time ran out: only the edges whose loss leaves less than " +
                              Decimal(network.scale().ToValue(*flows.complete_below)) +
                              " are ranked");
  }
  if (!other.empty()) Compare(network, std::move(other), result);
  return result;
}

}  // namespace sureflow
