// --html FILE.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow::cli {

// The messages' types tell which question was asked.
absl::Status WriteHtmlReport(const std::string& path, const v1::Network& network,
                             const google::protobuf::Message& request,
                             const google::protobuf::Message& response);

}  // namespace sureflow::cli
