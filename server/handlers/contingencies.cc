#include "core/contingencies/contingencies.h"

#include <algorithm>

#include "server/handlers/handler.h"
#include "server/handlers/outage_rows.h"
#include "sureflow/v1/contingencies.pb.h"

namespace sureflow::server {
namespace {

ContingenciesOptions OptionsOf(const v1::ContingenciesRequest& request) {
  ContingenciesOptions options{.edges = {request.edges().begin(), request.edges().end()},
                               .branches_only = request.branches_only(),
                               .include_nodes = request.include_nodes()};
  if (request.has_order()) options.order = request.order();
  if (request.has_top()) options.top = request.top();
  if (request.severity() == v1::SEVERITY_RISK) options.severity = Severity::kRisk;
  return options;
}

void FillRow(const Network& network, Amount flow, const Contingency& found, v1::Contingency& row) {
  for (const EdgeId edge : found.edges) row.add_edges(network.name(edge));
  for (const NodeId node : found.nodes) row.add_nodes(network.name(node));
  row.set_flow_after(network.scale().ToValue(found.flow_after));
  row.set_flow_lost(network.scale().ToValue(flow - found.flow_after));
  const auto has_chance = [&](EdgeId edge) {
    return network.spec().edges[Index(edge)].chance.has_value();
  };
  if (std::ranges::all_of(found.edges, has_chance)) {
    row.set_probability(found.probability);
    row.set_risk(found.probability * row.flow_lost());
  }
  row.set_proven(found.proven);
  if (found.cut_off.count > 0) *row.mutable_cut_off() = CutOffMessage(network, found.cut_off);
}

absl::StatusOr<v1::ContingenciesResponse> AnswerContingencies(
    const v1::ContingenciesRequest& request, Job& job) {
  const ContingenciesOptions options = OptionsOf(request);
  const Needs needs{.probabilities = options.severity == Severity::kRisk};
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, job.LoadNetwork(request.network(), needs));
  const Budget budget = LeavingTimeForRows(job.budget(), options.top);
  SUREFLOW_ASSIGN_OR_RETURN(const ContingenciesResult result,
                            FindContingencies(network, options, budget, job.progress()));
  job.Warn(result.warnings);

  v1::ContingenciesResponse response;
  response.set_termination(ToProto(result.termination));
  response.set_flow_value(network.scale().ToValue(result.flow));
  for (const Contingency& found : result.worst) {
    FillRow(network, result.flow, found, *response.add_contingencies());
  }
  if (result.missed_bound) {
    response.set_missed_severity_bound(*result.missed_bound * network.scale().resolution());
  }
  response.set_sets_examined(result.sets_examined);
  return response;
}

}  // namespace

Handler ContingenciesHandler() { return Handler(AnswerContingencies); }

}  // namespace sureflow::server
