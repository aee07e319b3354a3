#include "core/contingencies/contingencies.h"

#include <algorithm>
#include <utility>

#include "core/base/shard.h"
#include "core/base/status.h"
#include "core/contingencies/dc_search.h"
#include "core/contingencies/search.h"
#include "core/flow/flow_problem.h"
#include "core/outages/candidates.h"
#include "core/outages/certificate.h"
#include "core/served/outage_study.h"

namespace sureflow {
namespace {

using internal::OutageStudy;

absl::Status CheckOptions(const ContingenciesOptions& options) {
  if (options.order < 1 || options.order > kHighestOrder) {
    return BadInput("order is %d; use 1, 2 or 3", options.order);
  }
  if (options.top < 1 || options.top > kMostContingencies) {
    return BadInput("top is %d; use 1 to %d", options.top, kMostContingencies);
  }
  return internal::CheckShard(options.shard_index, options.shard_count);
}

absl::StatusOr<internal::OutageCandidates> EdgesAndGroups(const Network& network,
                                                          const ContingenciesOptions& options) {
  SUREFLOW_ASSIGN_OR_RETURN(internal::OutageCandidates found,
                            internal::FindCandidates(network, options.edges));
  if (!options.branches_only) return found;
  const auto is_generator = [&](EdgeId edge) {
    return network.edge(edge).kind == EdgeKind::kGenerator;
  };
  const auto only_generators = [&](GroupId id) {
    return network.group(id).nodes.empty() &&
           std::ranges::all_of(network.group(id).edges, is_generator);
  };
  const auto generator = std::ranges::find_if(found.edges, is_generator);
  const auto plant = std::ranges::find_if(found.groups, only_generators);
  if (!options.edges.empty() && (generator != found.edges.end() || plant != found.groups.end())) {
    const bool single = generator != found.edges.end();
    return BadInput("edges names the %s %s, but branches_only is set; drop one of the two",
                    single ? "generator" : "group of generators",
                    Quoted(single ? network.name(*generator) : network.name(*plant)));
  }
  std::erase_if(found.edges, is_generator);
  std::erase_if(found.groups, only_generators);
  return found;
}

std::vector<int> FallibleNodeLinks(const Network& network, const FlowModel& model) {
  std::vector<int> links;
  for (int link = network.num_edges(); link < model.problem().graph.num_links(); ++link) {
    const std::optional<NodeId> node = model.NodeOfLink(link);
    if (node && network.node(*node).chance.uncertain()) links.push_back(link);
  }
  return links;
}

Contingency Describe(const OutageStudy& study, const FailureSet& set) {
  Contingency contingency{.flow_after = study.failures().flow() - set.lost,
                          .probability = set.probability};
  for (const int element : set.links()) {
    if (const auto edge = study.flow_model().EdgeOfLink(element))
      contingency.edges.push_back(*edge);
    if (const auto node = study.flow_model().NodeOfLink(element))
      contingency.nodes.push_back(*node);
    if (const auto group = internal::GroupOf(study.graph(), element)) {
      contingency.groups.push_back(*group);
    }
  }
  return contingency;
}

absl::Status CertifyFirst(const OutageStudy& study, const std::vector<FailureSet>& worst,
                          const Budget& budget) {
  std::vector<OutageStudy::Claim> claims;
  for (const FailureSet& set : worst) {
    if (claims.size() == internal::kCertifiedRows) break;
    claims.push_back(
        {{set.links().begin(), set.links().end()}, study.failures().flow() - set.lost});
  }
  return study.Certify(claims, budget);
}

// Lists the sets with their loads and binding branches, as many as there is time for.
void List(const OutageStudy& study, const SetSearchResult& found, const Budget& budget,
          ContingenciesResult& result) {
  constexpr size_t kAlwaysListed = 20;
  result.missed_bound = found.missed_bound;
  CutOffFinder finder(study.network(), study.flow_model().problem());
  const auto probe = study.dc() != nullptr ? study.failures().NewProbe(budget) : nullptr;
  for (const FailureSet& set : found.worst) {
    if (result.worst.size() >= kAlwaysListed && budget.Expired()) {
      result.missed_bound = std::max(set.severity, found.missed_bound.value_or(0));
      return;
    }
    Contingency& contingency = result.worst.emplace_back(Describe(study, set));
    contingency.proven = set.severity > found.missed_bound.value_or(0);
    contingency.cut_off = finder.Without(internal::LinksOfAll(study.graph(), set.links()));
    if (probe == nullptr) continue;
    probe->FlowWithout(set.links());
    contingency.binding = probe->Binding();
  }
}

absl::StatusOr<SetSearchResult> SearchSets(const OutageStudy& study,
                                           const std::vector<int>& candidates,
                                           const ContingenciesOptions& options,
                                           const Budget& budget, const ProgressSink& progress) {
  if (study.dc() != nullptr) return SearchDcSets(study, candidates, options, budget, progress);
  return SearchWorstSets(study.flow_model().problem(), candidates, options, budget, progress);
}

}  // namespace

absl::StatusOr<ContingenciesResult> FindContingencies(const Network& network,
                                                      const ContingenciesOptions& options,
                                                      const Budget& budget,
                                                      const ProgressSink& progress) {
  SUREFLOW_RETURN_IF_ERROR(CheckOptions(options));
  SUREFLOW_ASSIGN_OR_RETURN(const internal::OutageCandidates chosen,
                            EdgesAndGroups(network, options));
  SUREFLOW_ASSIGN_OR_RETURN(const auto study,
                            OutageStudy::Create(network, options.physics, budget));
  ContingenciesResult result{
      .flow = study->failures().flow(), .warnings = study->warnings(), .scale = study->scale()};
  result.warnings.insert(result.warnings.end(), chosen.warnings.begin(), chosen.warnings.end());
  if (study->dc() != nullptr) result.served_by_edge = study->dc()->served_by_edge();
  if (network.has_states()) {
    result.warnings.emplace_back(
        "partial states play no part in contingencies, whose outages are total ones");
  }

  std::vector<int> candidates = ElementsOf(study->graph(), chosen);
  const std::vector<int> nodes = FallibleNodeLinks(network, study->flow_model());
  if (options.include_nodes) {
    candidates.insert(candidates.end(), nodes.begin(), nodes.end());
  } else if (!nodes.empty()) {
    result.warnings.emplace_back(
        "some nodes can fail, but only edges were tried; set `include_nodes` to try them too");
  }

  constexpr double kSearchShare = 0.95;  // The rest is for checking and listing what it finds.
  SUREFLOW_ASSIGN_OR_RETURN(
      const SetSearchResult found,
      SearchSets(*study, candidates, options, budget.WithShareOfTime(kSearchShare), progress));
  if (found.missed_bound && found.worst.empty() && found.sets_examined == 0) {
    return OutOfBudget(budget, "trying the first failure");
  }
  SUREFLOW_RETURN_IF_ERROR(CertifyFirst(*study, found.worst, budget));
  result.sets_examined = found.sets_examined;
  List(*study, found, budget, result);
  if (result.missed_bound) result.termination = budget.reason();
  return result;
}

}  // namespace sureflow
