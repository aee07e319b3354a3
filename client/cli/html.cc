#include "client/cli/html.h"

#include <cerrno>
#include <cstring>
#include <fstream>

#include "client/report/report.h"
#include "core/base/status.h"

namespace sureflow::cli {

absl::Status WriteHtmlReport(const std::string& path, const v1::Network& network,
                             const google::protobuf::Message& request,
                             const google::protobuf::Message& response) {
  SUREFLOW_ASSIGN_OR_RETURN(const std::string page, report::MakePage(network, request, response));
  std::ofstream file(path, std::ios::binary);
  file << page;
  file.close();
  if (!file) return BadInput("--html: cannot write %s: %s", Quoted(path), std::strerror(errno));
  return absl::OkStatus();
}

}  // namespace sureflow::cli
