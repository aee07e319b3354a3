#include "core/reliability/reliability.h"

#include <algorithm>
#include <set>

#include "core/dc/grid.h"
#include "core/network/names.h"
#include "core/reliability/ranking.h"
#include "server/handlers/handler.h"
#include "server/handlers/sampling_messages.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::server {
namespace {

constexpr int kMostBindingBranches = 100;

absl::StatusOr<ReliabilityOptions> OptionsFrom(const v1::ReliabilityRequest& request) {
  if (request.top() < 0) return BadInput("top is %d; use a count, or 0 for all", request.top());
  if (request.has_shard() && !request.merge().empty()) {
    return BadInput("shard and merge are both set; leave shard out when merging");
  }
  ReliabilityOptions options{.method = MethodFrom(request.method()),
                             .shortfall = !request.skip_shortfall(),
                             .seed = request.seed(),
                             .samples = request.samples()};
  options.importance = request.importance() || request.top() > 0 || !request.edges().empty();
  if (request.has_relative_error()) options.relative_error = request.relative_error();
  if (request.has_shard()) {
    options.shard_index = request.shard().index();
    options.shard_count = request.shard().count();
  }
  for (int i = 0; i < request.merge_size(); ++i) {
    SUREFLOW_ASSIGN_OR_RETURN(options.shards.emplace_back(), TallyFrom(request.merge(i), i));
    options.shard_count = options.shards[0].shard_count;
  }
  return options;
}

void Describe(const std::string& id, const RankedLink& ranked, const LinkFigures& figures,
              v1::ElementImportance& item) {
  item.set_id(id);
  item.set_rank(ranked.rank);
  item.set_rank_settled(ranked.settled);
  *item.mutable_gain() = ToProto(figures.gain);
  *item.mutable_importance() = ToProto(figures.importance);
  *item.mutable_reliability_if_failed() = ToProto(figures.reliability_if_failed);
  *item.mutable_unreliability_if_failed() = ToProto(figures.unreliability_if_failed);
  item.set_stands_out(figures.stands_out);
  item.set_samples(figures.samples);
}

absl::StatusOr<std::set<int>> WantedEdges(const v1::ReliabilityRequest& request,
                                          const Network& network, Job& job) {
  internal::Names names(network);
  std::set<int> wanted;
  for (int i = 0; i < request.edges_size(); ++i) {
    SUREFLOW_ASSIGN_OR_RETURN(const EdgeId edge,
                              names.Edge(request.edges(i), absl::StrFormat("edges[%d]", i)));
    wanted.insert(Index(edge));
  }
  job.Warn(names.warnings());
  return wanted;
}

void AddRankings(const v1::ReliabilityRequest& request, const Network& network,
                 const std::set<int>& wanted, const NetworkReliability& result,
                 v1::ReliabilityResponse& response) {
  // Elements without any gain rank below the noise, so they go when that does.
  const bool screened = wanted.empty() && !request.include_noise() &&
                        !std::ranges::all_of(result.links, &LinkFigures::stands_out);
  const auto add = [&](int first, size_t count, auto* rows, const auto& name) {
    for (const RankedLink& ranked :
         RankByGain(result.links, first, first + static_cast<int>(count))) {
      const LinkFigures& figures = result.links[ranked.link];
      if (!wanted.empty() && !wanted.contains(ranked.link)) continue;
      if (screened && figures.gain.lower == 0 && figures.gain.upper == 0) continue;
      if (screened && !figures.stands_out) {
        response.set_left_out_as_noise(response.left_out_as_noise() + 1);
        response.set_most_gain_left_out(
            std::max(response.most_gain_left_out(), figures.gain.upper));
      } else if (request.top() == 0 || rows->size() < request.top()) {
        Describe(name(ranked.link - first), ranked, figures, *rows->Add());
      }
    }
  };
  const int edges = network.num_edges();
  const int nodes = static_cast<int>(result.judged_nodes.size());
  add(0, edges, response.mutable_edges(), [&](int i) { return network.name(EdgeId{i}); });
  add(edges, nodes, response.mutable_nodes(),
      [&](int i) { return network.name(result.judged_nodes[i]); });
  add(edges + nodes, network.num_groups(), response.mutable_groups(),
      [&](int i) { return network.name(GroupId{i}); });
  response.set_importance_method(ToProto(result.link_method));
  if (result.tally) response.set_importance_samples(result.tally->link_samples);
}

void AddCauses(const Network& network, const NetworkReliability& result, bool shortfall,
               v1::ReliabilityResponse& response) {
  for (const RiskPart& part : result.causes) {
    v1::RiskPart& item = *response.add_causes();
    item.set_cause(part.cause == RiskCause::kGeneration ? v1::RISK_CAUSE_GENERATION
                   : part.cause == RiskCause::kNetwork  ? v1::RISK_CAUSE_NETWORK
                                                        : v1::RISK_CAUSE_LOOP_FLOW);
    item.set_method(ToProto(part.method));
    *item.mutable_unreliability() = ToProto(part.unreliability);
    if (shortfall) *item.mutable_expected_shortfall() = ToProto(part.expected_shortfall);
  }
  for (const auto& [edge, probability] : result.binding) {
    if (response.binding_branches_size() == kMostBindingBranches) break;
    v1::BindingBranch& item = *response.add_binding_branches();
    item.set_edge(network.name(edge));
    *item.mutable_probability() = ToProto(probability);
    response.set_binding_method(ToProto(result.binding_method));
  }
}

absl::StatusOr<v1::ReliabilityResponse> AnswerReliability(const v1::ReliabilityRequest& request,
                                                          Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(ReliabilityOptions options, OptionsFrom(request));
  const Physics physics = FromProto(request.physics());
  if (physics == Physics::kDc) job.SkipUnserved();
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, job.LoadNetwork(request.network(), {}, physics));
  SUREFLOW_ASSIGN_OR_RETURN(const std::set<int> wanted, WantedEdges(request, network, job));
  options.progress = job.progress();
  // Winding down, and ranking and writing out every edge, take time too.
  const double reserve = (options.importance ? 3.4e-6 : 4e-7) * network.num_edges();
  const Budget budget = job.budget().WithinSeconds(
      std::max(job.budget().SecondsLeft() / 2, job.budget().SecondsLeft() - reserve));
  SUREFLOW_ASSIGN_OR_RETURN(const NetworkReliability result,
                            ComputeReliability(network, physics, options, budget));
  job.Warn(result.warnings);
  if (physics == Physics::kDc) {
    job.Assume(internal::kDcAssumption);
    job.SetUnserved(network, internal::UnservedGiven(network, result.served_intact));
  }
  if (!options.shards.empty() && options.shards.size() < options.shard_count) {
    job.Warn(
        absl::StrFormat("only %d of %d shards were merged, so the figures rest on fewer samples",
                        options.shards.size(), options.shard_count));
  }

  v1::ReliabilityResponse response;
  response.set_termination(ToProto(result.termination));
  response.set_physics(ToProto(physics));
  response.set_demand(result.demand);
  *response.mutable_reliability() = ToProto(result.reliability);
  *response.mutable_unreliability() = ToProto(result.unreliability);
  response.set_method(ToProto(result.method));
  if (options.shortfall) {
    *response.mutable_expected_shortfall() = ToProto(result.expected_shortfall);
    response.set_shortfall_method(ToProto(result.shortfall_method));
  }
  if (options.importance) AddRankings(request, network, wanted, result, response);
  AddCauses(network, result, options.shortfall, response);
  response.set_intervals(result.intervals);
  if (result.tally) response.set_samples(result.tally->samples);
  if (result.tally && options.samples > 0) *response.mutable_tally() = TallyMessage(*result.tally);
  return response;
}

}  // namespace

Handler ReliabilityHandler() { return Handler(AnswerReliability); }

}  // namespace sureflow::server
