#include "core/design/design.h"

#include "server/handlers/handler.h"
#include "server/handlers/structure.h"
#include "sureflow/v1/design.pb.h"

namespace sureflow::server {
namespace {

absl::StatusOr<DesignOptions> OptionsOf(const v1::DesignRequest& request) {
  DesignOptions options{.terminals = {request.terminals().begin(), request.terminals().end()},
                        .allow_parallel = request.allow_parallel(),
                        .greedy_only = request.algorithm() == v1::DESIGN_ALGORITHM_GREEDY};
  if (request.guaranteed().against_nodes()) options.goal = DesignGoal::kGuaranteedAgainstNodes;
  if (request.has_multi_path()) {
    options.goal = DesignGoal::kMultiPath;
    options.degree = request.multi_path().degree();
    for (const auto& entry : request.multi_path().node_degrees()) {
      options.node_degrees[entry.first] = entry.second;
    }
  }
  if (request.has_target()) {
    const v1::TargetGoal& target = request.target();
    if (target.chance_case() == v1::TargetGoal::CHANCE_NOT_SET) {
      return BadInput("target is empty; set its reliability or its unreliability");
    }
    options.goal = DesignGoal::kTarget;
    options.target = target.has_reliability() ? Chance::Working(target.reliability())
                                              : Chance::Failing(target.unreliability());
  }
  for (const v1::Edge& candidate : request.candidates()) {
    SUREFLOW_ASSIGN_OR_RETURN(options.candidates.emplace_back(), FromProto(candidate));
  }
  if (request.has_cost_per_distance()) options.cost_per_distance = request.cost_per_distance();
  if (request.has_candidate_probability()) {
    options.candidate_chance = Chance::Working(request.candidate_probability());
  } else if (request.has_candidate_failure_probability()) {
    options.candidate_chance = Chance::Failing(request.candidate_failure_probability());
  }
  return options;
}

v1::DesignConnectivity HealthMessage(const NetworkHealth& health,
                                     const connectivity::Names& names) {
  v1::DesignConnectivity message;
  message.set_parts(health.parts);
  message.set_least_degree(health.least_degree);
  *message.mutable_structure() = StructureMessage(health.structure, names);
  if (health.reliability) {
    *message.mutable_reliability() = ToProto(health.reliability->reliability);
    *message.mutable_unreliability() = ToProto(health.reliability->unreliability);
    message.set_method(ToProto(health.reliability->method));
  }
  return message;
}

absl::StatusOr<v1::DesignResponse> AnswerDesign(const v1::DesignRequest& request, Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(const Network network,
                            LoadForConnectivity(request.network(), request.has_target(), job));
  SUREFLOW_ASSIGN_OR_RETURN(const DesignOptions options, OptionsOf(request));
  SUREFLOW_ASSIGN_OR_RETURN(const Design design,
                            DesignNetwork(network, options, job.budget(), job.progress()));
  job.Warn(design.warnings);

  v1::DesignResponse response;
  response.set_termination(ToProto(design.termination));
  for (const EdgeSpec& edge : design.edges) *response.add_edges() = ToProto(edge);
  response.set_cost(design.cost);
  response.set_cost_bound(design.cost_bound);
  response.set_proved_least(design.proved_least);
  *response.mutable_before() = HealthMessage(design.before, design.names);
  *response.mutable_after() = HealthMessage(design.after, design.names);
  response.set_candidates(design.candidates);
  return response;
}

}  // namespace

Handler DesignHandler() { return Handler(AnswerDesign); }

}  // namespace sureflow::server
