// --html FILE.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow::cli {

// The messages' types tell which question was asked. Says on standard error if the nodes could not
// be laid out.
absl::StatusOr<std::string> HtmlReport(const v1::Network& network,
                                       const google::protobuf::Message& request,
                                       const google::protobuf::Message& response);

}  // namespace sureflow::cli
