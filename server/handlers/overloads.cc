#include "core/overloads/overloads.h"

#include "core/dc/grid.h"
#include "server/convert/contingency_list.h"
#include "server/handlers/grid_rows.h"
#include "server/handlers/handler.h"
#include "sureflow/v1/overloads.pb.h"

namespace sureflow::server {
namespace {

OverloadsOptions OptionsOf(const v1::OverloadsRequest& request) {
  OverloadsOptions options{.by_risk = request.by() == v1::OVERLOAD_RANKING_RISK,
                           .edges = {request.edges().begin(), request.edges().end()},
                           .branches_only = request.branches_only(),
                           .emergency_ratings = request.emergency_ratings(),
                           .monitor = {request.monitor().begin(), request.monitor().end()},
                           .with_flows = request.with_flows()};
  if (request.has_order()) options.order = request.order();
  if (request.has_top()) options.top = request.top();
  if (request.has_threshold()) options.threshold = request.threshold();
  for (const v1::ListedContingency& listed : request.list()) {
    options.list.push_back(FromProto(listed));
  }
  if (request.has_shard()) {
    options.shard_index = request.shard().index();
    options.shard_count = request.shard().count();
  }
  return options;
}

void WritePowers(const Network& network, const std::vector<EdgePower>& powers,
                 google::protobuf::RepeatedPtrField<v1::EdgeFlow>& flows) {
  flows.Reserve(static_cast<int>(powers.size()));
  for (const auto& [edge, power] : powers) {
    v1::EdgeFlow& item = *flows.Add();
    item.set_edge(network.name(edge));
    item.set_amount(power);
  }
}

void WriteRow(const Network& network, const OutageOverloads& found, v1::OutageOverloads& row) {
  WriteMembers(network, found, row);
  row.set_position(found.position);
  row.set_severity(found.severity);
  row.set_overload(found.overload);
  row.set_load_lost(found.load_lost);
  row.set_proven(found.proven);
  for (const BranchOverload& item : found.overloads) {
    WriteOverload(network, item, *row.add_overloads());
  }
  row.set_overload_count(found.overload_count);
  if (found.most_loaded) WriteOverload(network, *found.most_loaded, *row.mutable_most_loaded());
  for (const auto& [edge, power] : found.lost_loads) {
    v1::ShortLoad& item = *row.add_lost_loads();
    item.set_edge(network.name(edge));
    item.set_unserved(power);
  }
  row.set_lost_load_count(found.lost_load_count);
  row.set_new_islands(found.new_islands);
  if (found.probability) {
    row.set_probability(*found.probability);
    row.set_risk(found.severity * *found.probability);
  }
  WritePowers(network, found.changed_flows, *row.mutable_changed_flows());
}

internal::Unserved UnservedNow(const Network& network, const OverloadsResult& result) {
  internal::Unserved figure{.load = result.load};
  if (result.intact.load_lost <= internal::kPowerMargin) return figure;
  figure.unserved = result.intact.load_lost;
  for (const auto& [edge, power] : result.flows) {
    const EdgeSpec& load = network.spec().edges[Index(edge)];
    const double lost = load.scheduled.value_or(*load.capacity) - power;
    if (load.to == kLoadNode && lost > internal::kPowerMargin) figure.loads.push_back({edge, lost});
  }
  return figure;
}

absl::StatusOr<v1::OverloadsResponse> AnswerOverloads(const v1::OverloadsRequest& request,
                                                      Job& job) {
  if (request.physics() != v1::PHYSICS_UNSPECIFIED && request.physics() != v1::PHYSICS_DC) {
    return BadInput("Overloads is always by DC power flow; leave `physics` out, or make it dc");
  }
  const OverloadsOptions options = OptionsOf(request);
  job.SkipUnserved();
  SUREFLOW_ASSIGN_OR_RETURN(
      const Network network,
      job.LoadNetwork(request.network(), {.flow = false, .probabilities = options.by_risk}));
  SUREFLOW_ASSIGN_OR_RETURN(const OverloadsResult result,
                            FindOverloads(network, options, job.budget(), job.progress()));
  job.Warn(result.warnings);
  job.Assume(internal::kDcAssumption);
  job.Assume("no redispatch: after an outage, generators share the imbalance by capacity");
  job.SetUnserved(network, UnservedNow(network, result), "as the grid runs now");

  v1::OverloadsResponse response;
  response.set_termination(ToProto(result.termination));
  WritePowers(network, result.flows, *response.mutable_flows());
  WriteRow(network, result.intact, *response.mutable_intact());
  for (const OutageOverloads& found : result.worst) {
    WriteRow(network, found, *response.add_contingencies());
  }
  for (const IslandMismatch& island : result.mismatches) {
    v1::IslandMismatch& item = *response.add_mismatches();
    item.set_bus(network.name(island.bus));
    if (island.generator) item.set_generator(network.name(*island.generator));
    item.set_mismatch(island.mismatch);
    item.set_load(island.load);
  }
  if (result.missed_bound) response.set_missed_severity_bound(*result.missed_bound);
  response.set_singles_examined(result.singles_examined);
  response.set_harmful_singles(result.harmful_singles);
  response.set_pairs_examined(result.pairs_examined);
  response.mutable_unsolvable()->Add(result.unsolvable.begin(), result.unsolvable.end());
  return response;
}

}  // namespace

Handler OverloadsHandler() { return Handler(AnswerOverloads); }

}  // namespace sureflow::server
