#include "client/cli/network_input.h"

#include "sureflow/v1/import_network.pb.h"

namespace sureflow::cli {

void NetworkInput::Declare(Flags& flags) {
  flags.FileContents("FILE", "The network", Into(content_));
  flags.Repeated("--source", "A node where flow starts",
                 [this](const std::string& id) { sources_.push_back(id); });
  flags.Repeated("--sink", "A node where flow ends",
                 [this](const std::string& id) { sinks_.push_back(id); });
}

absl::StatusOr<v1::Network> NetworkInput::Load(Session& session) const {
  v1::ImportNetworkRequest request;
  request.set_content(content_);
  v1::ImportNetworkResponse response;
  SUREFLOW_RETURN_IF_ERROR(session.Call(request, response));
  v1::Network& network = *response.mutable_network();
  if (!sources_.empty()) network.mutable_sources()->Assign(sources_.begin(), sources_.end());
  if (!sinks_.empty()) network.mutable_sinks()->Assign(sinks_.begin(), sinks_.end());
  return std::move(network);
}

}  // namespace sureflow::cli
