#include "core/solve/solve.h"

#include <cmath>

#include "server/handlers/dispatch.h"
#include "server/handlers/handler.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::server {
namespace {

SolveAlgorithm AlgorithmOf(v1::SolveAlgorithm algorithm) {
  switch (algorithm) {
    case v1::SOLVE_ALGORITHM_SPCA:
      return SolveAlgorithm::kSpca;
    case v1::SOLVE_ALGORITHM_SDBA:
      return SolveAlgorithm::kSdba;
    case v1::SOLVE_ALGORITHM_NWCE:
      return SolveAlgorithm::kNwce;
    case v1::SOLVE_ALGORITHM_SPEA_T:
      return SolveAlgorithm::kSpeaT;
    case v1::SOLVE_ALGORITHM_SPEA_P:
      return SolveAlgorithm::kSpeaP;
    default:
      return SolveAlgorithm::kAuto;
  }
}

absl::StatusOr<SolveOptions> OptionsOf(const v1::SolveRequest& request) {
  SolveOptions options = {.algorithm = AlgorithmOf(request.algorithm()),
                          .alternatives = request.alternatives()};
  options.tolerance = request.tolerance();
  if (request.has_beta()) options.beta = request.beta();
  if (request.has_target_log_reliability()) {
    options.target_log_reliability = request.target_log_reliability();
  }
  if (request.has_target_reliability()) {
    const double target = request.target_reliability();
    if (!(target > 0 && target <= 1)) {
      return BadInput("target_reliability is %s; use a probability above 0 and at most 1",
                      Decimal(target));
    }
    options.target_log_reliability = std::log(target);
  }
  return options;
}

// The fields that the response and each of its alternatives have in common.
template <typename Found, typename Message>
void WriteFlow(const Network& network, const Found& found, Message& message) {
  message.set_reliability(std::exp(found.log_reliability));
  message.set_log_reliability(found.log_reliability);
  message.set_log_reliability_bound(found.log_reliability_bound);
  for (int e = 0; e < network.num_edges(); ++e) {
    if (found.flow[e] == 0) continue;
    v1::EdgeFlow& item = *message.add_flows();
    item.set_edge(network.name(EdgeId{e}));
    item.set_amount(network.scale().ToValue(found.flow[e]));
  }
}

void WritePlan(const Network& network, const Alternative& plan, v1::AlternativePlan& message) {
  WriteFlow(network, plan, message);
  message.set_proven(plan.proven);
  for (const EdgeId id : plan.added.edges) message.add_added_edges(network.name(id));
  for (const EdgeId id : plan.dropped.edges) message.add_dropped_edges(network.name(id));
  for (const NodeId id : plan.added.nodes) message.add_added_nodes(network.name(id));
  for (const NodeId id : plan.dropped.nodes) message.add_dropped_nodes(network.name(id));
}

absl::Status CheckIsTransport(const v1::SolveRequest& request) {
  if (request.physics() == v1::PHYSICS_COPPER_PLATE) {
    return BadInput(
        "Solve has no copper plate, where no branch counts; make `physics` transport or dc");
  }
  const char* unused = request.has_most_moved()      ? "most_moved"
                       : request.emergency_ratings() ? "emergency_ratings"
                       : !request.edges().empty()    ? "edges"
                       : !request.list().empty()     ? "list"
                                                     : nullptr;
  if (unused == nullptr) return absl::OkStatus();
  return BadInput("`%s` is for a dispatch under DC; ask with `physics` dc, or leave it out",
                  unused);
}

absl::StatusOr<v1::SolveResponse> AnswerSolve(const v1::SolveRequest& request, Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(const SolveOptions options, OptionsOf(request));
  if (request.physics() == v1::PHYSICS_DC) return AnswerDispatch(request, options, job);
  SUREFLOW_RETURN_IF_ERROR(CheckIsTransport(request));
  SUREFLOW_ASSIGN_OR_RETURN(const Network network, job.LoadNetwork(request.network()));
  const Budget budget = LeavingTimeForDcCheck(network, job.budget());
  SUREFLOW_ASSIGN_OR_RETURN(const SolveAnswer answer,
                            Solve(network, options, budget, job.progress()));
  job.Warn(answer.warnings);

  v1::SolveResponse response;
  response.set_termination(ToProto(answer.termination));
  response.set_flow_value(network.scale().ToValue(answer.flow_value));
  WriteFlow(network, answer, response);
  for (const WorkCount& work : answer.work) {
    v1::WorkCount& item = *response.add_work();
    item.set_name(work.name);
    item.set_count(work.count);
  }
  for (const Alternative& plan : answer.alternatives) {
    WritePlan(network, plan, *response.add_alternatives());
  }
  for (const GroupId id : answer.groups) {
    v1::PlanGroup& item = *response.add_groups();
    item.set_group(network.name(id));
    item.set_failure_probability(network.group(id).chance.down);
  }
  response.set_physics(v1::PHYSICS_TRANSPORT);
  CheckPlanUnderDc(network, answer.flow, job, response);
  return response;
}

}  // namespace

Handler SolveHandler() { return Handler(AnswerSolve); }

}  // namespace sureflow::server
