// The files that a command reads, and the flags that say how. The service does the reading.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "client/cli/session.h"
#include "sureflow/v1/contingency_list.pb.h"
#include "sureflow/v1/network.pb.h"
#include "sureflow/v1/periods.pb.h"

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

  // --list. After Load, `list` has its contingencies; a list that was given is never empty.
  void DeclareList(Flags& flags);
  const google::protobuf::RepeatedPtrField<v1::ListedContingency>& list() const { return list_; }

  // --periods. After Load, `periods` has that table's, or else a PyPSA folder's snapshots. With
  // neither, Load fails.
  void DeclarePeriods(Flags& flags);
  v1::Periods& periods() { return periods_; }

  // What reading the files warned of.
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Puts them before a response's own `warnings`.
  void AddWarningsTo(google::protobuf::Message& response) const;

 private:
  struct Given;
  std::unique_ptr<Given> given_;
  std::vector<std::string> warnings_;
  google::protobuf::RepeatedPtrField<v1::ListedContingency> list_;
  v1::Periods periods_;
};

}  // namespace sureflow::cli
