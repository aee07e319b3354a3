#include "client/cli/html.h"

namespace sureflow::cli {

absl::Status WriteHtmlReport(const std::string&, const v1::Network&,
                             const google::protobuf::Message&, const google::protobuf::Message&) {
  return absl::UnimplementedError("--html is not available in this version");
}

}  // namespace sureflow::cli
