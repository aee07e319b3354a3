#include "core/key_edges/key_edges.h"

#include <algorithm>
#include <cmath>

#include "server/handlers/handler.h"
#include "server/handlers/outage_rows.h"
#include "sureflow/v1/key_edges.pb.h"

namespace sureflow::server {
namespace {

KeyEdgeAlgorithm AlgorithmOf(v1::KeyEdgeAlgorithm algorithm) {
  switch (algorithm) {
    case v1::KEY_EDGE_ALGORITHM_BASE_FCP:
      return KeyEdgeAlgorithm::kBaseFcp;
    case v1::KEY_EDGE_ALGORITHM_SCA_FCP:
      return KeyEdgeAlgorithm::kScaFcp;
    case v1::KEY_EDGE_ALGORITHM_SCA_FDP:
      return KeyEdgeAlgorithm::kScaFdp;
    case v1::KEY_EDGE_ALGORITHM_SCA_FEA:
      return KeyEdgeAlgorithm::kScaFea;
    case v1::KEY_EDGE_ALGORITHM_KEAA_FDP:
      return KeyEdgeAlgorithm::kKeaaFdp;
    default:
      return KeyEdgeAlgorithm::kAuto;
  }
}

KeyEdgesOptions OptionsOf(const v1::KeyEdgesRequest& request) {
  KeyEdgesOptions options{
      .algorithm = AlgorithmOf(request.algorithm()),
      .top = request.top(),
      .edges = {request.edges().begin(), request.edges().end()},
      .shard_index = request.shard().index(),
      .shard_count = request.has_shard() ? request.shard().count() : 1,
      .seed = request.seed(),
      .compare_with = {request.compare_with().begin(), request.compare_with().end()},
      .physics = FromProto(request.physics()),
      .tolerance = request.tolerance()};
  if (request.model() == v1::KEY_EDGE_MODEL_CAPACITY) options.model = KeyEdgeModel::kCapacity;
  if (request.model() == v1::KEY_EDGE_MODEL_DISTRIBUTION) {
    options.model = KeyEdgeModel::kDistribution;
  }
  return options;
}

v1::EdgeClass ClassOf(EdgeClass edge_class) {
  if (edge_class == EdgeClass::kA) return v1::EDGE_CLASS_A;
  return edge_class == EdgeClass::kB ? v1::EDGE_CLASS_B : v1::EDGE_CLASS_C;
}

// JSON would show the logarithm of 1 as -0 otherwise.
double WithoutNegativeZero(double value) { return value + 0.0; }

void FillRow(const Network& network, const KeyEdgesResult& result, const EdgeLoss& loss,
             v1::KeyEdge& row) {
  row.set_edge(loss.group ? network.name(*loss.group) : network.name(loss.edge));
  row.set_is_group(loss.group.has_value());
  row.set_position(PositionOf(network, loss));
  row.set_rank(loss.rank);
  row.set_rank_proven(loss.rank_proven);
  row.set_edge_class(ClassOf(loss.edge_class));
  row.set_class_proven(loss.class_proven);
  row.set_flow_after(result.scale.ToValue(loss.flow_after));
  row.set_flow_lost(result.scale.ToValue(result.flow - loss.flow_after));
  const Chance chance =
      loss.group ? network.group(*loss.group).chance : network.edge(loss.edge).chance;
  row.set_risk(WithoutNegativeZero(chance.down * row.flow_lost()));
  row.set_reliability_after(std::exp(loss.after.value));
  row.set_log_reliability_after(WithoutNegativeZero(loss.after.value));
  row.set_log_reliability_after_lower(WithoutNegativeZero(loss.after.lower));
  row.set_log_reliability_after_upper(WithoutNegativeZero(loss.after.upper));
  row.set_method(ToProto(loss.after.method));
  row.set_proven(loss.after.exact());
  if (loss.cut_off.count > 0) *row.mutable_cut_off() = CutOffMessage(network, loss.cut_off);
  for (const EdgeId edge : loss.binding) row.add_binding(network.name(edge));
}

absl::StatusOr<v1::KeyEdgesResponse> AnswerKeyEdges(const v1::KeyEdgesRequest& request, Job& job) {
  const KeyEdgesOptions options = OptionsOf(request);
  if (options.physics == Physics::kDc) job.SkipUnserved();  // NotePhysics has the figure.
  SUREFLOW_ASSIGN_OR_RETURN(const Network network,
                            job.LoadNetwork(request.network(), {}, options.physics));
  const int all = network.num_edges() + network.num_groups();
  const int rows = request.top() > 0 ? std::min(request.top(), all) : all;
  SUREFLOW_ASSIGN_OR_RETURN(
      const KeyEdgesResult result,
      RankKeyEdges(network, options, LeavingTimeForRows(job.budget(), rows), job.progress()));
  job.Warn(result.warnings);
  NotePhysics(network, options.physics, result.served_by_edge, job);

  v1::KeyEdgesResponse response;
  response.set_physics(ToProto(options.physics));
  response.set_termination(ToProto(result.termination));
  response.set_flow_value(result.scale.ToValue(result.flow));
  response.set_model(result.model == KeyEdgeModel::kCapacity ? v1::KEY_EDGE_MODEL_CAPACITY
                                                             : v1::KEY_EDGE_MODEL_DISTRIBUTION);
  response.set_log_reliability(WithoutNegativeZero(result.intact.value));
  response.set_log_reliability_lower(WithoutNegativeZero(result.intact.lower));
  response.set_log_reliability_upper(WithoutNegativeZero(result.intact.upper));
  response.set_method(ToProto(result.intact.method));
  for (const EdgeLoss& loss : result.ranking) {
    FillRow(network, result, loss, *response.add_edges());
  }
  if (result.complete_below) {
    response.set_complete_below_flow(result.scale.ToValue(*result.complete_below));
  }
  if (result.similarity) response.set_similarity(*result.similarity);
  return response;
}

}  // namespace

Handler KeyEdgesHandler() { return Handler(AnswerKeyEdges); }

}  // namespace sureflow::server
