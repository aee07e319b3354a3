#include "client/cli/answer_files.h"

#include <iostream>
#include <vector>

#include "client/cli/csv/main_table.h"
#include "client/cli/output_files.h"
#include "client/report/report.h"
#include "core/base/status.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace sureflow::cli {
namespace {

const v1::Network& NetworkIn(const google::protobuf::Message& request) {
  return static_cast<const v1::Network&>(request.GetReflection()->GetMessage(
      request, request.GetDescriptor()->FindFieldByName("network")));
}

}  // namespace

void AnswerFiles::Declare(Flags& flags) {
  flags.OutputFile("--html", "Also write a report to this file", Into(html_path_));
  flags.OutputFile("--csv", "Also write the main table in full; - prints only that",
                   Into(csv_path_));
}

absl::Status AnswerFiles::Write(const google::protobuf::Message& request,
                                const google::protobuf::Message& response,
                                std::ostream& out) const {
  const v1::Network& network = NetworkIn(request);
  std::vector<FileToWrite> files;
  const std::string table = csv_path_ ? MainTableAsCsv(network, response) : "";
  if (takes_standard_output()) {
    out << table;
  } else if (csv_path_) {
    files.push_back({*csv_path_, table});
  }
  std::string page;
  if (html_path_) {
    const report::Layout layout = report::LayOut(network);
    if (!layout.trouble.empty()) {
      std::cerr << "sureflow: the report's nodes lie on a circle, because " << layout.trouble
                << "; a better drawing needs Graphviz's neato and sfdp, or the nodes' positions\n";
    }
    SUREFLOW_ASSIGN_OR_RETURN(page, report::MakePage(layout, request, response));
    files.push_back({*html_path_, page});
  }
  return WriteWhole(files);
}

}  // namespace sureflow::cli
