#include "client/cli/network_output.h"

#include <google/protobuf/util/json_util.h>

#include <filesystem>
#include <ostream>

#include "client/cli/output_files.h"
#include "core/formats/text.h"
#include "core/formats/write.h"
#include "server/embedded.h"

namespace sureflow::cli {
namespace {

namespace fs = std::filesystem;

Written WriteJson(const NetworkSpec& spec) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.preserve_proto_field_names = true;
  Written written;
  // It fails only on well-known types out of range, and a network holds none.
  google::protobuf::util::MessageToJsonString(ToProto(spec), &written.text, options);
  return written;
}

}  // namespace

void NetworkOutput::Declare(Flags& flags) {
  flags.OutputFile("-o,--output", "The file to write (default: standard output)",
                   [this](const std::string& path) {
                     if (path != "-") path_ = path;
                   });
  flags.Choice("--to", "Default: by the ending of --output, or csv", {"csv", "json", "graphml"},
               Into(format_));
  flags.OutputFile("--nodes-output", "With csv: also write the table of nodes, for --nodes",
                   Into(nodes_path_));
}

absl::StatusOr<std::string> NetworkOutput::Format(const Session& session) const {
  if (session.json() && format_.value_or("json") != "json") {
    return BadInput("--json and --to %s disagree; pass one", *format_);
  }
  if (format_ || session.json()) return format_.value_or("json");
  const std::string ending = path_ ? Lower(fs::path(*path_).extension().string()) : "";
  if (ending.empty()) return "csv";
  if (IsOneOf(ending, ".csv .json .graphml")) return ending.substr(1);
  return BadInput(
      "the ending %s names no format that can be written; pass --to csv, json or graphml",
      Quoted(ending));
}

absl::StatusOr<std::vector<std::string>> NetworkOutput::Write(const NetworkSpec& spec,
                                                              const Session& session,
                                                              std::ostream& out) const {
  SUREFLOW_ASSIGN_OR_RETURN(const std::string format, Format(session));
  if (nodes_path_ && format != "csv")
    return BadInput("%s holds its nodes itself; leave out --nodes-output", format);
  SUREFLOW_ASSIGN_OR_RETURN(const Written written, format == "json" ? WriteJson(spec)
                                                   : format == "csv"
                                                       ? WriteCsv(spec, nodes_path_.has_value())
                                                       : WriteGraphml(spec));
  std::vector<FileToWrite> files;
  if (path_) files.push_back({*path_, written.text});
  if (nodes_path_) files.push_back({*nodes_path_, written.node_table});
  SUREFLOW_RETURN_IF_ERROR(WriteWhole(files));
  if (!path_) out << written.text;
  return written.losses;
}

}  // namespace sureflow::cli
