#include "client/cli/network_output.h"

#include <google/protobuf/util/json_util.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "core/formats/text.h"
#include "core/formats/write.h"
#include "server/convert/network.h"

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

bool SameFile(const std::string& a, const std::string& b) {
  std::error_code missing;
  return a == b || fs::equivalent(a, b, missing);
}

absl::Status Save(const std::string& path, const std::string& text) {
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  if (file) return absl::OkStatus();
  return absl::DataLossError(absl::StrFormat("cannot write %s: %s", path, std::strerror(errno)));
}

}  // namespace

void NetworkOutput::Declare(Flags& flags) {
  flags.Text("-o,--output", "The file to write (default: standard output)",
             [this](const std::string& path) {
               if (path != "-") path_ = path;
             });
  flags.Choice("--to", "Default: by the ending of --output, or csv", {"csv", "json", "graphml"},
               Into(format_));
  flags.Text("--nodes-output", "With csv: also write the table of nodes, for --nodes",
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

absl::StatusOr<std::vector<std::string>> NetworkOutput::Write(
    const NetworkSpec& spec, const Session& session, const std::vector<std::string>& inputs,
    std::ostream& out) const {
  SUREFLOW_ASSIGN_OR_RETURN(const std::string format, Format(session));
  if (nodes_path_ && format != "csv")
    return BadInput("%s holds its nodes itself; leave out --nodes-output", format);
  std::vector<std::string> taken = inputs;
  for (const std::optional<std::string>& path : {path_, nodes_path_}) {
    if (!path) continue;
    for (const std::string& other : taken) {
      if (SameFile(*path, other))
        return BadInput("%s is named twice and would be overwritten; choose another name", *path);
    }
    taken.push_back(*path);
  }
  SUREFLOW_ASSIGN_OR_RETURN(const Written written, format == "json" ? WriteJson(spec)
                                                   : format == "csv"
                                                       ? WriteCsv(spec, nodes_path_.has_value())
                                                       : WriteGraphml(spec));
  if (path_) {
    SUREFLOW_RETURN_IF_ERROR(Save(*path_, written.text));
  } else {
    out << written.text;
  }
  if (nodes_path_) SUREFLOW_RETURN_IF_ERROR(Save(*nodes_path_, written.node_table));
  return written.losses;
}

}  // namespace sureflow::cli
