// The HTML report: one page that needs no other file and no network. The page gets the request and
// the response as JSON, and the scripts in page/ make everything that is shown from those.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/report/layout.h"

namespace sureflow::report {

// `request` is that of any question, and `layout` that of its network.
absl::StatusOr<std::string> MakePage(const Layout& layout, const google::protobuf::Message& request,
                                     const google::protobuf::Message& response);

}  // namespace sureflow::report
