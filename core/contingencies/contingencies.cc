#include "core/contingencies/contingencies.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"
#include "core/contingencies/search.h"
#include "core/flow/flow_problem.h"
#include "core/outages/candidates.h"

namespace sureflow {
namespace {

absl::Status CheckOptions(const ContingenciesOptions& options) {
  if (options.order < 1 || options.order > kHighestOrder) {
    return BadInput("order is %d; use 1, 2 or 3", options.order);
  }
  if (options.top < 1 || options.top > kMostContingencies) {
    return BadInput("top is %d; use 1 to %d", options.top, kMostContingencies);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<int>> EdgeLinks(const Network& network,
                                           const ContingenciesOptions& options) {
  SUREFLOW_ASSIGN_OR_RETURN(const std::vector<EdgeId> edges,
                            CandidateEdges(network, options.edges));
  std::vector<int> links;
  for (const EdgeId edge : edges) {
    if (!options.branches_only || network.edge(edge).kind != EdgeKind::kGenerator) {
      links.push_back(Index(edge));
    } else if (!options.edges.empty()) {
      return BadInput("edges names the generator %s, but branches_only is set; drop one of the two",
                      Quoted(network.name(edge)));
    }
  }
  return links;
}

std::vector<int> FallibleNodeLinks(const Network& network, const FlowModel& model) {
  std::vector<int> links;
  for (int link = network.num_edges(); link < model.problem().graph.num_links(); ++link) {
    const std::optional<NodeId> node = model.NodeOfLink(link);
    if (node && network.node(*node).chance.uncertain()) links.push_back(link);
  }
  return links;
}

Contingency Describe(const FlowModel& model, const FailureSet& set) {
  Contingency contingency{.flow_after = model.problem().demand - set.lost,
                          .probability = set.probability};
  for (const int link : set.links()) {
    if (const auto edge = model.EdgeOfLink(link)) contingency.edges.push_back(*edge);
    if (const auto node = model.NodeOfLink(link)) contingency.nodes.push_back(*node);
  }
  return contingency;
}

// Lists the sets with their loads, as many as there is time for.
void List(const Network& network, const FlowModel& model, const SetSearchResult& found,
          const Budget& budget, ContingenciesResult& result) {
  constexpr size_t kAlwaysListed = 20;
  result.missed_bound = found.missed_bound;
  CutOffFinder finder(network, model.problem());
  for (const FailureSet& set : found.worst) {
    if (result.worst.size() >= kAlwaysListed && budget.Expired()) {
      result.missed_bound = std::max(set.severity, found.missed_bound.value_or(0));
      return;
    }
    Contingency& contingency = result.worst.emplace_back(Describe(model, set));
    contingency.proven = set.severity > found.missed_bound.value_or(0);
    contingency.cut_off = finder.Without(set.links());
  }
}

}  // namespace

absl::StatusOr<ContingenciesResult> FindContingencies(const Network& network,
                                                      const ContingenciesOptions& options,
                                                      const Budget& budget,
                                                      const ProgressSink& progress) {
  SUREFLOW_RETURN_IF_ERROR(CheckOptions(options));
  SUREFLOW_ASSIGN_OR_RETURN(std::vector<int> candidates, EdgeLinks(network, options));
  SUREFLOW_ASSIGN_OR_RETURN(const FlowModel model, FlowModel::Create(network, budget));
  ContingenciesResult result{.flow = model.problem().demand, .warnings = model.warnings()};
  if (model.shortfall() > 0) result.warnings.push_back(ShortfallWarning(network, result.flow));

  const std::vector<int> nodes = FallibleNodeLinks(network, model);
  if (options.include_nodes) {
    candidates.insert(candidates.end(), nodes.begin(), nodes.end());
  } else if (!nodes.empty()) {
    result.warnings.emplace_back(
        "some nodes can fail, but only edges were tried; pass --include-nodes to try them too");
  }

  constexpr double kSearchShare = 0.95;  // The rest is for listing what it finds.
  const Budget searching = budget.WithShareOfTime(kSearchShare);
  const SetSearchResult found =
      SearchWorstSets(model.problem(), candidates, options, searching, progress);
  if (found.missed_bound && found.worst.empty() && found.sets_examined == 0) {
    return OutOfBudget(budget, "trying the first failure");
  }
  result.sets_examined = found.sets_examined;
  List(network, model, found, budget, result);
  if (result.missed_bound) result.termination = budget.reason();
  return result;
}

}  // namespace sureflow
