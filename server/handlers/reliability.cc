#include "core/reliability/reliability.h"

#include <algorithm>
#include <sstream>
#include <unordered_set>

#include "absl/strings/numbers.h"
#include "core/reliability/confidence.h"
#include "core/reliability/ranking.h"
#include "server/handlers/handler.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::server {
namespace {

ReliabilityMethod MethodFrom(v1::ReliabilityMethod method) {
  switch (method) {
    case v1::RELIABILITY_METHOD_EXACT:
      return ReliabilityMethod::kExact;
    case v1::RELIABILITY_METHOD_BOUNDS:
      return ReliabilityMethod::kBounds;
    case v1::RELIABILITY_METHOD_SAMPLE:
      return ReliabilityMethod::kSample;
    case v1::RELIABILITY_METHOD_PLAIN_SAMPLE:
      return ReliabilityMethod::kPlainSample;
    default:
      return ReliabilityMethod::kAuto;
  }
}

std::string Digits(absl::uint128 number) { return (std::ostringstream() << number).str(); }

v1::SampleTally TallyMessage(const SampleTally& tally) {
  v1::SampleTally message;
  message.set_fingerprint(tally.fingerprint);
  message.mutable_shard()->set_index(tally.shard_index);
  message.mutable_shard()->set_count(tally.shard_count);
  message.set_samples(tally.samples);
  message.set_open_samples(tally.open_samples);
  message.set_failures(tally.failures);
  message.set_excess_samples(tally.excess_samples);
  message.set_excess_sum(Digits(tally.excess_sum));
  message.set_excess_squares(Digits(tally.excess_squares));
  message.set_largest_excess(tally.largest_excess);
  message.set_importance_samples(tally.link_samples);
  message.set_importance_failures(tally.link_failures);
  message.mutable_decisive_working()->Add(tally.decisive_up.begin(), tally.decisive_up.end());
  message.mutable_decisive_failed()->Add(tally.decisive_down.begin(), tally.decisive_down.end());
  return message;
}

absl::StatusOr<SampleTally> TallyFrom(const v1::SampleTally& message, int position) {
  SampleTally tally{
      .fingerprint = message.fingerprint(),
      .shard_index = message.shard().index(),
      .shard_count = message.shard().count(),
      .samples = message.samples(),
      .open_samples = message.open_samples(),
      .failures = message.failures(),
      .excess_samples = message.excess_samples(),
      .largest_excess = message.largest_excess(),
      .link_samples = message.importance_samples(),
      .link_failures = message.importance_failures(),
      .decisive_up = {message.decisive_working().begin(), message.decisive_working().end()},
      .decisive_down = {message.decisive_failed().begin(), message.decisive_failed().end()}};
  if (tally.shard_count < 1 || !absl::SimpleAtoi(message.excess_sum(), &tally.excess_sum) ||
      !absl::SimpleAtoi(message.excess_squares(), &tally.excess_squares)) {
    return BadInput("merge[%d] is empty or damaged; pass each tally as it was returned", position);
  }
  return tally;
}

absl::StatusOr<ReliabilityOptions> OptionsFrom(const v1::ReliabilityRequest& request) {
  if (request.top() < 0) return BadInput("top is %d; use a count, or 0 for all", request.top());
  if (request.has_shard() && !request.merge().empty()) {
    return BadInput("shard and merge are both set; leave shard out when merging");
  }
  ReliabilityOptions options{.method = MethodFrom(request.method()),
                             .shortfall = !request.skip_shortfall(),
                             .seed = request.seed(),
                             .samples = request.samples()};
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
}

void AddRankings(const v1::ReliabilityRequest& request, const Network& network,
                 const FlowModel& model, const std::vector<LinkFigures>& links,
                 v1::ReliabilityResponse& response) {
  const std::unordered_set<std::string> wanted(request.edges().begin(), request.edges().end());
  const auto has_room = [&](int size) { return request.top() == 0 || size < request.top(); };
  for (const RankedLink& ranked : RankByGain(links, 0, network.num_edges())) {
    const std::string& id = network.name(EdgeId{ranked.link});
    if (has_room(response.edges_size()) && (wanted.empty() || wanted.contains(id))) {
      Describe(id, ranked, links[ranked.link], *response.add_edges());
    }
  }
  if (!wanted.empty()) return;
  for (const RankedLink& ranked :
       RankByGain(links, network.num_edges(), static_cast<int>(links.size()))) {
    const std::optional<NodeId> node = model.NodeOfLink(ranked.link);
    if (has_room(response.nodes_size()) && node && network.node(*node).chance.uncertain()) {
      Describe(network.name(*node), ranked, links[ranked.link], *response.add_nodes());
    }
  }
}

void AddWarnings(const Network& network, const FlowModel& model, const ReliabilityOptions& options,
                 Job& job) {
  job.Warn(model.warnings());
  if (model.shortfall() > 0) {
    job.Warn(absl::StrFormat("the demand is above the maximum flow of %s, so it is never met",
                             Decimal(network.scale().ToValue(model.problem().demand))));
  }
  if (!options.shards.empty() && options.shards.size() < options.shard_count) {
    job.Warn(
        absl::StrFormat("only %d of %d shards were merged, so the figures rest on fewer samples",
                        options.shards.size(), options.shard_count));
  }
}

absl::StatusOr<v1::ReliabilityResponse> AnswerReliability(const v1::ReliabilityRequest& request,
                                                          Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(ReliabilityOptions options, OptionsFrom(request));
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, job.LoadNetwork(request.network()));
  for (int i = 0; i < request.edges_size(); ++i) {
    if (network.FindEdge(request.edges(i))) continue;
    return BadInput("edges[%d] is %s, which is no edge's id; use an id from the network", i,
                    Quoted(request.edges(i)));
  }
  SUREFLOW_ASSIGN_OR_RETURN(const FlowModel model, FlowModel::Create(network, job.budget()));
  AddWarnings(network, model, options, job);
  const bool importance = request.importance() || request.top() > 0 || !request.edges().empty();
  if (importance) {
    options.judged_links = network.num_edges();
    while (model.NodeOfLink(options.judged_links)) ++options.judged_links;
  }
  options.unmet_demand = model.shortfall();
  options.progress = job.progress();
  // Winding down, and ranking and writing out every edge, take time too.
  const double reserve = 4e-7 * network.num_edges() + 3e-6 * options.judged_links;
  const Budget budget = job.budget().WithinSeconds(
      std::max(job.budget().SecondsLeft() / 2, job.budget().SecondsLeft() - reserve));
  SUREFLOW_ASSIGN_OR_RETURN(const ReliabilityResult result,
                            ComputeReliability(model.problem(), options, budget));

  v1::ReliabilityResponse response;
  response.set_termination(ToProto(result.termination));
  response.set_demand(model.shortfall() > 0 ? network.spec().demand.value_or(0)
                                            : network.scale().ToValue(model.problem().demand));
  *response.mutable_reliability() = ToProto(result.reliability);
  *response.mutable_unreliability() = ToProto(result.unreliability);
  response.set_method(ToProto(result.method));
  if (options.shortfall) {
    *response.mutable_expected_shortfall() =
        ToProto(Scaled(result.expected_shortfall, network.scale().resolution()));
    response.set_shortfall_method(ToProto(result.shortfall_method));
  }
  if (importance) {
    AddRankings(request, network, model, result.links, response);
    response.set_importance_method(ToProto(result.link_method));
  }
  response.set_intervals(result.intervals);
  if (result.tally) response.set_samples(result.tally->samples);
  if (result.tally && options.samples > 0) *response.mutable_tally() = TallyMessage(*result.tally);
  return response;
}

}  // namespace

Handler ReliabilityHandler() { return Handler(AnswerReliability); }

}  // namespace sureflow::server
