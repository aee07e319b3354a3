#include "client/cli/html.h"

#include <iostream>

#include "client/report/report.h"

namespace sureflow::cli {

absl::StatusOr<std::string> HtmlReport(const v1::Network& network,
                                       const google::protobuf::Message& request,
                                       const google::protobuf::Message& response) {
  const report::Layout layout = report::LayOut(network);
  if (!layout.trouble.empty()) {
    std::cerr << "sureflow: the report's nodes lie on a circle, because " << layout.trouble
              << "; it needs Graphviz's neato and sfdp on the PATH, or positions from --nodes\n";
  }
  return report::MakePage(layout, request, response);
}

}  // namespace sureflow::cli
