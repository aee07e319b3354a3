#include "core/key_edges/key_edges.h"

#include <memory>
#include <utility>

#include "core/base/shard.h"
#include "core/base/status.h"
#include "core/key_edges/capacity_auto.h"
#include "core/key_edges/distribution_auto.h"
#include "core/key_edges/equivalent_links.h"
#include "core/key_edges/grid_capacity.h"
#include "core/key_edges/published/thesis.h"
#include "core/key_edges/refine.h"
#include "core/key_edges/single_failures.h"
#include "core/network/names.h"
#include "core/outages/candidates.h"
#include "core/outages/certificate.h"
#include "core/served/outage_study.h"

namespace sureflow {
namespace {

using internal::OutageStudy;

absl::Status CheckMethodFits(const Network& network, const KeyEdgesOptions& options) {
  if (options.physics == Physics::kDc && options.model == KeyEdgeModel::kDistribution) {
    return BadInput(
        "under `physics` dc flows cannot be routed, so there is no distribution model; set `model` "
        "to capacity, or leave it out");
  }
  if (!(options.tolerance >= 0 && options.tolerance < 1)) {
    return BadInput("`tolerance` is %s; it must be at least 0 and below 1, such as 0.01",
                    Decimal(options.tolerance));
  }
  if (options.algorithm == KeyEdgeAlgorithm::kAuto) return absl::OkStatus();
  if (options.tolerance > 0) {
    return BadInput("the published methods take no `tolerance`; set `algorithm` to auto");
  }
  if (options.physics != Physics::kTransport) {
    return BadInput(
        "the published methods know only the transport model; set `algorithm` to auto, or leave "
        "out "
        "`physics`");
  }
  if (network.num_groups() > 0 || network.has_states()) {
    return BadInput(
        "the published methods cannot take %s, which the network has; set `algorithm` to auto",
        network.num_groups() > 0 ? "failure groups" : "partial states");
  }
  return absl::OkStatus();
}

absl::StatusOr<KeyEdgeModel> ChooseModel(const KeyEdgesOptions& options) {
  using enum KeyEdgeAlgorithm;
  if (options.algorithm == kAuto) {
    return options.model.value_or(options.physics == Physics::kTransport
                                      ? KeyEdgeModel::kDistribution
                                      : KeyEdgeModel::kCapacity);
  }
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

absl::StatusOr<internal::OutageCandidates> ChooseEdges(const Network& network,
                                                       const KeyEdgesOptions& options) {
  if (options.top < 0) {
    return BadInput("top is %d; use a positive number, or 0 for every edge", options.top);
  }
  SUREFLOW_RETURN_IF_ERROR(internal::CheckShard(options.shard_index, options.shard_count));
  SUREFLOW_ASSIGN_OR_RETURN(internal::OutageCandidates chosen,
                            internal::FindCandidates(network, options.edges));
  const auto elsewhere = [&](auto id) {
    return internal::PositionOf(network, id) % options.shard_count != options.shard_index;
  };
  std::erase_if(chosen.edges, elsewhere);
  std::erase_if(chosen.groups, elsewhere);
  return chosen;
}

// As the rows' `edge`.
absl::StatusOr<std::vector<EdgeId>> OtherRanking(const OutageStudy& study,
                                                 const std::vector<std::string>& ids,
                                                 std::vector<std::string>& warnings) {
  using internal::Named;
  internal::Names names(study.network());
  const int kinds = Named::kEdge | (study.network().num_groups() > 0 ? Named::kGroup : 0);
  std::vector<EdgeId> edges;
  std::vector<bool> seen(internal::NumElements(study.graph()));
  for (size_t i = 0; i < ids.size(); ++i) {
    const std::string place = absl::StrFormat("compare_with[%d]", i);
    SUREFLOW_ASSIGN_OR_RETURN(const Named named, names.One(ids[i], kinds, place));
    const int element = named.kind == Named::kEdge
                            ? named.index
                            : internal::ElementOf(study.graph(), GroupId(named.index));
    if (seen[element]) {
      return BadInput("%s is %s, which came before; list edges of the network, each once", place,
                      Quoted(ids[i]));
    }
    seen[element] = true;
    edges.push_back(EdgeId(element));
  }
  warnings.insert(warnings.end(), names.warnings().begin(), names.warnings().end());
  return edges;
}

void Compare(const FlowGraph& graph, std::vector<EdgeId> other, KeyEdgesResult& result) {
  std::vector<EdgeId> own = ClassAEdges(result.ranking);
  std::vector<int> lists(internal::NumElements(graph));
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

// By rising flow, with the first few proved.
absl::StatusOr<SingleFailures> FindFlows(const OutageStudy& study,
                                         const internal::OutageCandidates& chosen, int top,
                                         const Budget& budget) {
  SUREFLOW_ASSIGN_OR_RETURN(SingleFailures flows,
                            FlowsAfterEach(study.network(), study.failures(),
                                           ElementsOf(study.graph(), chosen), top, budget));
  if (flows.complete_below && flows.losses.empty()) {
    return OutOfBudget(budget, "finding the flow that each edge's loss leaves");
  }
  std::vector<OutageStudy::Claim> claims;
  for (const EdgeLoss& loss : flows.losses) {
    if (claims.size() == internal::kCertifiedRows) break;
    claims.push_back({{Index(loss.edge)}, loss.flow_after});
  }
  SUREFLOW_RETURN_IF_ERROR(study.Certify(claims, budget));
  return flows;
}

absl::StatusOr<std::unique_ptr<Evaluator>> MakeEvaluator(const OutageStudy& study,
                                                         KeyEdgeModel model,
                                                         const KeyEdgesOptions& options,
                                                         std::span<const EdgeLoss> losses,
                                                         const Budget& budget) {
  const FlowProblem& problem = study.flow_model().problem();
  if (options.algorithm != KeyEdgeAlgorithm::kAuto) {
    return MakeThesisMethod(problem, options.algorithm, losses);
  }
  if (model == KeyEdgeModel::kDistribution) return MakeDistributionAuto(problem, options.tolerance);
  if (options.physics == Physics::kTransport)
    return MakeCapacityAuto(problem, losses, options.seed, options.tolerance);
  return MakeGridCapacity(study, losses, options.seed, options.tolerance, budget);
}

}  // namespace

int PositionOf(const Network& network, const EdgeLoss& loss) {
  return loss.group ? internal::PositionOf(network, *loss.group) : Index(loss.edge);
}

absl::StatusOr<KeyEdgesResult> RankKeyEdges(const Network& network, const KeyEdgesOptions& options,
                                            const Budget& budget, const ProgressSink& progress) {
  KeyEdgesResult result;
  SUREFLOW_RETURN_IF_ERROR(CheckMethodFits(network, options));
  SUREFLOW_ASSIGN_OR_RETURN(result.model, ChooseModel(options));
  SUREFLOW_ASSIGN_OR_RETURN(const internal::OutageCandidates chosen, ChooseEdges(network, options));
  SUREFLOW_ASSIGN_OR_RETURN(const auto study,
                            OutageStudy::Create(network, options.physics, budget));
  result.flow = study->failures().flow();
  result.scale = study->scale();
  result.warnings = study->warnings();
  result.warnings.insert(result.warnings.end(), chosen.warnings.begin(), chosen.warnings.end());
  if (study->dc() != nullptr) result.served_by_edge = study->dc()->served_by_edge();
  SUREFLOW_ASSIGN_OR_RETURN(std::vector<EdgeId> other,
                            OtherRanking(*study, options.compare_with, result.warnings));

  if (progress) {
    progress({.phase = "flows", .total = std::ssize(chosen.edges) + std::ssize(chosen.groups)});
  }
  SUREFLOW_ASSIGN_OR_RETURN(SingleFailures flows, FindFlows(*study, chosen, options.top, budget));
  SUREFLOW_ASSIGN_OR_RETURN(const auto evaluator,
                            MakeEvaluator(*study, result.model, options, flows.losses, budget));
  RefineOptions refine{options.top, options.algorithm == KeyEdgeAlgorithm::kAuto};
  refine.tolerance = options.tolerance;
  if (study->dc() != nullptr) {
    refine.dc_flow = result.flow;
    refine.dc_equivalents = internal::EquivalentDcEdges(network, study->dc()->system().grid());
  }
  Refined refined = Refine(study->flow_model().problem(), std::move(flows.losses), *evaluator,
                           refine, budget, progress);
  if (refined.contradicted) {
    return absl::InternalError(
        "two proved bounds on a reliability contradict each other; please report this");
  }
  result.intact = refined.intact;
  result.ranking = std::move(refined.ranking);
  result.termination = refined.termination;
  if (flows.complete_below) {
    result.complete_below = flows.complete_below;
    result.termination = budget.reason();
    result.warnings.push_back("the time ran out: only the edges whose loss leaves less than " +
                              Decimal(result.scale.ToValue(*flows.complete_below)) + " are ranked");
  }
  if (!other.empty()) Compare(study->graph(), std::move(other), result);
  return result;
}

}  // namespace sureflow
