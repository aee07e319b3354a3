#include "server/handlers/dispatch.h"

#include <algorithm>
#include <cmath>

#include "core/dc/grid.h"
#include "core/dispatch/dispatch.h"
#include "server/convert/contingency_list.h"
#include "server/handlers/grid_rows.h"

namespace sureflow::server {
namespace {

void WriteCritical(const Network& network, const CriticalOutage& found, v1::CriticalOutage& row) {
  WriteMembers(network, found, row);
  row.set_probability(found.probability);
  if (found.worst) WriteOverload(network, *found.worst, *row.mutable_worst());
  row.set_overload_count(found.overload_count);
  row.set_unavoidable(found.unavoidable);
}

void WritePresent(const Network& network, const PresentSchedule& found, v1::PresentSchedule& row) {
  row.set_reliability(std::exp(found.log_reliability));
  row.set_log_reliability(found.log_reliability);
  for (const EdgeId edge : found.critical_edges) row.add_critical_edges(network.name(edge));
  row.set_critical_count(found.critical_count);
  row.set_overload_count(found.overload_count);
  if (found.worst) WriteOverload(network, *found.worst, *row.mutable_worst());
  row.set_mismatch(found.mismatch);
}

v1::SolveResponse DispatchResponse(const Network& network, const DispatchAnswer& answer) {
  v1::SolveResponse response;
  response.set_physics(v1::PHYSICS_DC);
  response.set_termination(ToProto(answer.termination));
  response.set_flow_value(answer.served);
  response.set_reliability(std::exp(answer.log_reliability));
  response.set_log_reliability(answer.log_reliability);
  response.set_log_reliability_bound(answer.log_reliability_bound);
  response.set_log_reliability_of_splits(answer.log_reliability_of_splits);
  response.set_moved(answer.moved);
  response.set_fewest_moved(answer.fewest_moved);
  for (int e = 0; e < network.num_edges(); ++e) {
    if (answer.flow[e] == 0) continue;
    v1::EdgeFlow& item = *response.add_flows();
    item.set_edge(network.name(EdgeId{e}));
    item.set_amount(answer.flow[e]);
  }
  for (const SetPoint& point : answer.set_points) {
    v1::SetPoint& item = *response.add_set_points();
    item.set_edge(network.name(point.edge));
    item.set_scheduled(point.scheduled);
    item.set_output(point.output);
  }
  for (const EdgeId edge : answer.critical_edges) response.add_critical_edges(network.name(edge));
  for (const auto& found : answer.critical) WriteCritical(network, found, *response.add_critical());
  for (const auto& found : answer.splits) WriteCritical(network, found, *response.add_splits());
  WritePresent(network, answer.present, *response.mutable_present());
  for (const WorkCount& work : answer.work) {
    v1::WorkCount& item = *response.add_work();
    item.set_name(work.name);
    item.set_count(work.count);
  }
  return response;
}

// With a demand of the caller's own, the plan's loads do not show what cannot be served.
internal::Unserved UnservedUnderDc(const Network& network, const DispatchAnswer& answer) {
  internal::Unserved figure = internal::UnservedGiven(network, answer.flow);
  if (const double spared = answer.most_served - answer.served; spared > internal::kPowerMargin) {
    figure.unserved =
        figure.unserved > spared + internal::kPowerMargin ? figure.unserved - spared : 0;
    figure.loads.clear();
  }
  return figure;
}

bool HasReactances(const Network& network) {
  const auto has_one = [](const EdgeSpec& edge) { return edge.reactance.value_or(0) != 0; };
  return std::ranges::any_of(network.spec().edges, has_one);
}

Budget LeavingTimeForEdges(const Network& network, const Budget& budget, double seconds_each) {
  const double left = budget.SecondsLeft();
  return budget.WithinSeconds(std::max(left * 0.8, left - seconds_each * network.num_edges()));
}

}  // namespace

absl::StatusOr<v1::SolveResponse> AnswerDispatch(const v1::SolveRequest& request,
                                                 const SolveOptions& common, Job& job) {
  if (common.algorithm != SolveAlgorithm::kAuto || common.alternatives != 0) {
    return BadInput("%s for the transport model; leave %s out, or `physics`",
                    common.alternatives != 0 ? "`alternatives` is" : "the published methods are",
                    common.alternatives != 0 ? "it" : "`algorithm`");
  }
  DispatchOptions options{.beta = common.beta,
                          .target_log_reliability = common.target_log_reliability,
                          .emergency_ratings = request.emergency_ratings(),
                          .edges = {request.edges().begin(), request.edges().end()}};
  options.tolerance = common.tolerance;
  if (request.has_most_moved()) options.most_moved = request.most_moved();
  for (const v1::ListedContingency& listed : request.list()) {
    options.list.push_back(FromProto(listed));
  }
  job.SkipUnserved();
  SUREFLOW_ASSIGN_OR_RETURN(
      const Network network,
      job.LoadNetwork(request.network(), {.flow = false, .probabilities = false}));
  const Budget budget = LeavingTimeForEdges(network, job.budget(), 1e-6);
  SUREFLOW_ASSIGN_OR_RETURN(const DispatchAnswer answer,
                            SolveDispatch(network, options, budget, job.progress()));
  job.Warn(answer.warnings);
  job.Assume(internal::kDcAssumption);
  job.Assume(
      "outages of generators and DC links do not count here; Reliability and Overloads study them");
  job.SetUnserved(network, UnservedUnderDc(network, answer));
  return DispatchResponse(network, answer);
}

Budget LeavingTimeForDcCheck(const Network& network, const Budget& budget) {
  return HasReactances(network) ? LeavingTimeForEdges(network, budget, 6e-7) : budget;
}

void CheckPlanUnderDc(const Network& network, const EdgeFlow& flow, Job& job,
                      v1::SolveResponse& response) {
  const auto is_grid_terminal = [&](NodeId node) {
    return network.node(node).kind == NodeKind::kGridTerminal;
  };
  if (!HasReactances(network) || !std::ranges::all_of(network.sources(), is_grid_terminal) ||
      !std::ranges::all_of(network.sinks(), is_grid_terminal)) {
    return;
  }
  std::vector<double> powers;
  for (const Amount amount : flow) powers.push_back(network.scale().ToValue(amount));
  const auto overloads = OverloadsOfPlan(network, powers, job.budget());
  if (!overloads.ok()) {
    job.Warn("this plan may overload real lines, and could not be checked by DC power flow: " +
             std::string(overloads.status().message()));
    return;
  }
  response.set_dc_overload_count(static_cast<int>(overloads->size()));
  if (overloads->empty()) return;
  for (size_t i = 0; i < std::min<size_t>(overloads->size(), OutageOverloads::kMostListed); ++i) {
    WriteOverload(network, (*overloads)[i], *response.add_dc_overloads());
  }
  const BranchOverload& worst = overloads->front();
  const EdgeSpec& line = network.spec().edges[Index(worst.edge)];
  job.Warn(absl::StrFormat(
      "do not dispatch this plan: by DC power flow its outputs overload %d %s, the worst being %s "
      "(%s to %s) with %.1f MW on a rating of %s MW; ask with `physics` dc for one that holds",
      overloads->size(), overloads->size() == 1 ? "branch" : "branches", line.id,
      worst.flow > 0 ? line.from : line.to, worst.flow > 0 ? line.to : line.from,
      std::abs(worst.flow), Decimal(worst.rating)));
}

}  // namespace sureflow::server
