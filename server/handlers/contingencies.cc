#include "core/contingencies/contingencies.h"

#include <algorithm>

#include "core/outages/candidates.h"
#include "server/handlers/handler.h"
#include "server/handlers/outage_rows.h"
#include "sureflow/v1/contingencies.pb.h"

namespace sureflow::server {
namespace {

ContingenciesOptions OptionsOf(const v1::ContingenciesRequest& request) {
  ContingenciesOptions options{.edges = {request.edges().begin(), request.edges().end()},
                               .branches_only = request.branches_only(),
                               .include_nodes = request.include_nodes(),
                               .physics = FromProto(request.physics()),
                               .shard_index = request.shard().index(),
                               .shard_count = request.has_shard() ? request.shard().count() : 1};
  if (request.has_order()) options.order = request.order();
  if (request.has_top()) options.top = request.top();
  if (request.severity() == v1::SEVERITY_RISK) options.severity = Severity::kRisk;
  return options;
}

void FillRow(const Network& network, const ContingenciesResult& result, const Contingency& found,
             v1::Contingency& row) {
  const auto add = [&](const auto& ids, auto& names) {
    for (const auto id : ids) {
      *names.Add() = network.name(id);
      row.add_positions(internal::PositionOf(network, id));
    }
  };
  add(found.edges, *row.mutable_edges());
  add(found.nodes, *row.mutable_nodes());
  add(found.groups, *row.mutable_groups());
  for (const EdgeId edge : found.binding) row.add_binding(network.name(edge));
  row.set_flow_after(result.scale.ToValue(found.flow_after));
  row.set_flow_lost(result.scale.ToValue(result.flow - found.flow_after));
  const auto have_chances = [](const auto& ids, const auto& specs) {
    return std::ranges::all_of(ids, [&](auto id) { return specs[Index(id)].chance.has_value(); });
  };
  if (have_chances(found.edges, network.spec().edges) &&
      have_chances(found.groups, network.spec().groups)) {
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
  if (options.physics == Physics::kDc) job.SkipUnserved();  // NotePhysics has the figure.
  SUREFLOW_ASSIGN_OR_RETURN(const Network network,
                            job.LoadNetwork(request.network(), needs, options.physics));
  const Budget budget = LeavingTimeForRows(job.budget(), options.top);
  SUREFLOW_ASSIGN_OR_RETURN(const ContingenciesResult result,
                            FindContingencies(network, options, budget, job.progress()));
  job.Warn(result.warnings);
  NotePhysics(network, options.physics, result.served_by_edge, job);

  v1::ContingenciesResponse response;
  response.set_physics(ToProto(options.physics));
  response.set_termination(ToProto(result.termination));
  response.set_flow_value(result.scale.ToValue(result.flow));
  for (const Contingency& found : result.worst) {
    FillRow(network, result, found, *response.add_contingencies());
  }
  if (result.missed_bound) {
    response.set_missed_severity_bound(*result.missed_bound * result.scale.resolution());
  }
  response.set_sets_examined(result.sets_examined);
  return response;
}

}  // namespace

Handler ContingenciesHandler() { return Handler(AnswerContingencies); }

}  // namespace sureflow::server
