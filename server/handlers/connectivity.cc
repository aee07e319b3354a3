#include "core/connectivity/connectivity.h"

#include "server/handlers/handler.h"
#include "server/handlers/structure.h"
#include "sureflow/v1/connectivity.pb.h"

namespace sureflow::server {
namespace {

using connectivity::Approach;
using connectivity::RootedClass;

ConnectivityOptions OptionsOf(const v1::ConnectivityRequest& request) {
  ConnectivityOptions options{
      .terminals = {request.terminals().begin(), request.terminals().end()},
      .precision = {.seed = request.seed(), .importance = request.importance()},
      .structure = request.structure(),
      .polynomial = request.polynomial()};
  if (request.has_root()) options.root = request.root();
  if (request.has_max_hops()) options.max_hops = request.max_hops();
  if (request.has_max_delay()) options.max_delay = request.max_delay();
  if (request.has_survivors()) options.survivors = request.survivors();
  connectivity::Precision& precision = options.precision;
  if (request.has_relative_error()) precision.relative_error = request.relative_error();
  if (request.method() == v1::CONNECTIVITY_METHOD_EXACT) precision.approach = Approach::kExact;
  if (request.method() == v1::CONNECTIVITY_METHOD_SAMPLE) precision.approach = Approach::kSample;
  return options;
}

v1::RootedClass ClassMessage(RootedClass rooted_class) {
  switch (rooted_class) {
    case RootedClass::kUnreachable:
      return v1::ROOTED_CLASS_UNREACHABLE;
    case RootedClass::kOrc:
      return v1::ROOTED_CLASS_ORC;
    case RootedClass::kIrc:
      return v1::ROOTED_CLASS_IRC;
    case RootedClass::kGeneral:
      break;
  }
  return v1::ROOTED_CLASS_GENERAL;
}

v1::LeadingTerm TermMessage(const connectivity::LeadingTerm& term) {
  v1::LeadingTerm message;
  message.set_order(term.order);
  message.set_cuts(term.cuts);
  message.set_unreliability(term.unreliability);
  message.set_reliability(1 - term.unreliability);
  return message;
}

v1::ReliabilityPolynomial PolynomialMessage(const connectivity::Polynomial& polynomial) {
  v1::ReliabilityPolynomial message;
  for (const auto& count : polynomial.connected_subgraphs) message.add_connected_subgraphs(count);
  for (const auto& count : polynomial.link_cuts) message.add_edge_cuts(count);
  for (const auto& count : polynomial.node_cuts) message.add_node_cuts(count);
  if (polynomial.link_term) *message.mutable_edge_term() = TermMessage(*polynomial.link_term);
  if (polynomial.node_term) *message.mutable_node_term() = TermMessage(*polynomial.node_term);
  message.set_lower_bound(polynomial.lower_bound);
  return message;
}

absl::StatusOr<v1::ConnectivityResponse> AnswerConnectivity(const v1::ConnectivityRequest& request,
                                                            Job& job) {
  SUREFLOW_ASSIGN_OR_RETURN(const Network network,
                            LoadForConnectivity(request.network(), true, job));
  SUREFLOW_ASSIGN_OR_RETURN(
      const ConnectivityResult result,
      AssessConnectivity(network, OptionsOf(request), job.budget(), job.progress()));
  job.Warn(result.warnings);

  const connectivity::Assessment& found = result.assessment;
  v1::ConnectivityResponse response;
  response.set_termination(ToProto(found.termination));
  *response.mutable_reliability() = ToProto(found.reliability);
  *response.mutable_unreliability() = ToProto(found.unreliability);
  response.set_method(ToProto(found.method));
  response.set_samples(found.samples);
  response.set_width(found.width);
  if (found.rooted_class) response.set_rooted_class(ClassMessage(*found.rooted_class));

  const auto name = [&](int node) { return network.name(result.equipment.node_ids[node]); };
  for (const std::vector<int>& part : result.parts) {
    v1::NetworkPart& item = *response.add_parts();
    for (const int node : part) item.add_nodes(name(node));
  }
  for (const int node : result.unreachable) response.add_unreachable(name(node));
  for (const EdgeImportance& edge : result.importance) {
    v1::ConnectivityImportance& item = *response.add_edges();
    item.set_edge(network.name(edge.edge));
    *item.mutable_importance() = ToProto(edge.importance);
    item.set_method(ToProto(edge.method));
  }
  for (const GroupImportance& group : result.groups) {
    v1::ConnectivityGroupRisk& item = *response.add_groups();
    item.set_group(network.name(group.group));
    *item.mutable_risk() = ToProto(group.risk);
    *item.mutable_importance() = ToProto(group.importance);
    item.set_method(ToProto(group.method));
  }
  if (result.structure) {
    *response.mutable_structure() =
        StructureMessage(*result.structure, result.equipment.NamesIn(network));
  }
  if (result.polynomial) *response.mutable_polynomial() = PolynomialMessage(*result.polynomial);
  return response;
}

}  // namespace

Handler ConnectivityHandler() { return Handler(AnswerConnectivity); }

}  // namespace sureflow::server
