#include "client/cli/question.h"

#include <cmath>

#include "client/cli/html.h"
#include "core/network/spec.h"

namespace sureflow::cli {

void QuestionBase::Declare(Flags& flags) {
  DeclareOwn(flags);
  flags.Group("Network");
  input_.Declare(flags);
  flags.Number("--demand", "The amount to carry (default: the file's, or the maximum flow)",
               Into(demand_));
  flags.Group("Limits");
  flags.Seconds("--time-limit", "Such as 250ms or 10s (default: 10s, or all of --deadline)",
                [this](double seconds) {
                  const int64_t nanos = std::llround(seconds * 1e9);
                  limits_.mutable_time_limit()->set_seconds(nanos / 1'000'000'000);
                  limits_.mutable_time_limit()->set_nanos(nanos % 1'000'000'000);
                });
  flags.Integer("--threads", "At most this many (default: every CPU, or a server's own default)", 1,
                [this](int threads) { limits_.set_threads(threads); });
  flags.Bytes("--memory", "For the job's tables (default: half the machine's, or a server's cap)",
              [this](size_t bytes) { limits_.set_memory_bytes(bytes); });
  flags.Group("Output");
  flags.Text("--html", "Also write a report to this file", Into(html_path_));
}

absl::Status QuestionBase::Ask(Session& session, v1::Network& network, v1::Limits& limits,
                               const Message& request, Message& response) {
  session.PrepareLocally();
  SUREFLOW_ASSIGN_OR_RETURN(network, input_.Load(session));
  if (demand_) network.set_demand(*demand_);
  limits = limits_;
  SUREFLOW_RETURN_IF_ERROR(Prepare(session));
  SUREFLOW_RETURN_IF_ERROR(session.Ask(request, response));
  input_.AddWarningsTo(response);
  return html_path_ ? WriteHtmlReport(*html_path_, network, request, response) : absl::OkStatus();
}

NetworkIndex::NetworkIndex(const v1::Network& network) {
  for (int i = 0; i < network.edges_size(); ++i) {
    edges_.emplace(EdgeIdOf({.id = network.edges(i).id()}, i), &network.edges(i));
  }
  for (const v1::Node& node : network.nodes()) {
    if (!node.label().empty() && node.label() != node.id())
      labels_.emplace(node.id(), node.label());
  }
}

const v1::Edge& NetworkIndex::edge(const std::string& id) const {
  const auto found = edges_.find(id);
  return found == edges_.end() ? v1::Edge::default_instance() : *found->second;
}

std::string NetworkIndex::NodeName(const std::string& id) const {
  const auto found = labels_.find(id);
  return found == labels_.end() ? id : id + " " + std::string(found->second);
}

}  // namespace sureflow::cli
