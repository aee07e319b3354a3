// The files that a command reads, and the flags that say how. The service does the reading.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "client/cli/session.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow::v1 {
class ImportNetworkResponse;
}

namespace sureflow::cli {

class NetworkInput {
 public:
  NetworkInput();
  ~NetworkInput();

  void Declare(Flags& flags);
  absl::StatusOr<v1::Network> Load(Session& session);
  // The whole response, with or without the network.
  absl::Status Import(Session& session, bool summary_only, v1::ImportNetworkResponse& response);

  // --candidates and --candidate-column. Without that flag, there are no candidates.
  void DeclareCandidates(Flags& flags);
  absl::StatusOr<std::vector<v1::Edge>> LoadCandidates(Session& session);

  // What reading the files warned of.
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Puts them before a response's own `warnings`.
  void AddWarningsTo(google::protobuf::Message& response) const;

  // Every path that a flag names.
  std::vector<std::string> paths() const;

 private:
  struct Given;
  std::unique_ptr<Given> given_;
  std::vector<std::string> warnings_;
};

}  // namespace sureflow::cli
