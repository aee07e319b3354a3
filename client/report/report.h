// The HTML report: one page that needs no other file and no network. The page gets the request and
// the response as JSON, and the scripts in page/ make everything that is shown from those.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow::report {

// `request` is that of any question, and holds `network`.
absl::StatusOr<std::string> MakePage(const v1::Network& network,
                                     const google::protobuf::Message& request,
                                     const google::protobuf::Message& response);

}  // namespace sureflow::report
