#include <algorithm>
#include <cmath>

#include "core/flow/check_flow.h"
#include "core/flow/flow_problem.h"
#include "core/solve/auto_engine.h"
#include "server/handlers/handler.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<v1::SolveResponse> Answer(const v1::SolveRequest& request, Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, job.LoadNetwork(request.network()));
  SUREFLOW_ASSIGN_OR_RETURN(const FlowModel model, FlowModel::Create(network, job.budget()));
  SUREFLOW_RETURN_IF_ERROR(model.RequireDemandMet(network));
  job.Warn(model.warnings());

  const SearchResult result = SolveAuto(model.problem(), {}, job.budget(), job.progress());
  const EdgeFlow flow = model.ToEdgeFlow(result.flow);
  const Amount value = model.problem().demand;
  SUREFLOW_ASSIGN_OR_RETURN(const CheckedFlow checked, CheckFlow(network, flow, value));

  // The checker adds the same weights in another order, so it may differ by rounding, and no more.
  const double found = checked.log_reliability;
  if (found > -result.bound + 1e-7 * (1 + result.bound)) {
    return absl::InternalError("the flow is more reliable than its own bound allows");
  }
  const bool optimal = result.termination == Termination::kOptimal;

  v1::SolveResponse response;
  response.set_termination(ToProto(result.termination));
  response.set_flow_value(network.scale().ToValue(value));
  response.set_reliability(std::exp(found));
  response.set_log_reliability(found);
  response.set_log_reliability_bound(optimal ? found : std::max(found, -result.bound));
  for (int e = 0; e < network.num_edges(); ++e) {
    if (flow[e] == 0) continue;
    v1::EdgeFlow& item = *response.add_flows();
    item.set_edge(network.name(EdgeId{e}));
    item.set_amount(network.scale().ToValue(flow[e]));
  }
  for (const WorkCount& work : result.work) {
    v1::WorkCount& item = *response.add_work();
    item.set_name(work.name);
    item.set_count(work.count);
  }
  return response;
}

}  // namespace

Handler SolveHandler() { return Handler(Answer); }

}  // namespace sureflow::server
