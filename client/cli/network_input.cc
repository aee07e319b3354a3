#include "client/cli/network_input.h"

#include <google/protobuf/reflection.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "client/cli/output.h"
#include "core/base/utf8.h"
#include "core/formats/grids/grid.h"
#include "sureflow/v1/import_network.pb.h"

namespace sureflow::cli {
namespace {

namespace fs = std::filesystem;
using ColumnMap = google::protobuf::Map<std::string, std::string>;

constexpr char kStandardInput[] = "-";
constexpr char kProfile[] = "ieee-rts";

std::string NameOf(const std::string& path) {
  return path == kStandardInput ? "standard input" : Printable(path);
}

absl::Status ReadBytes(const std::string& path, std::string& bytes) {
  absl::Status too_large = absl::ResourceExhaustedError(
      absl::StrFormat("%s is larger than the limit of %d MiB", NameOf(path), kMaxFileBytes >> 20));
  const bool piped = path == kStandardInput;
  std::error_code unknown;
  if (const uintmax_t size = fs::file_size(path, unknown); !piped && !unknown) {
    if (size > kMaxFileBytes) return too_large;
    bytes.reserve(size);
  }
  const std::unique_ptr<FILE, int (*)(FILE*)> owned(
      piped ? nullptr : std::fopen(path.c_str(), "rb"), std::fclose);
  FILE* file = piped ? stdin : owned.get();
  while (file != nullptr && std::feof(file) == 0 && std::ferror(file) == 0) {
    char buffer[1 << 16];
    const size_t count = std::fread(buffer, 1, sizeof buffer, file);
    if (bytes.size() + count > kMaxFileBytes) return too_large;
    bytes.append(buffer, count);
  }
  if (file != nullptr && std::ferror(file) == 0) return absl::OkStatus();
  return BadInput("cannot read %s: %s", NameOf(path), std::strerror(errno));
}

absl::Status ReadFolder(const std::string& path, v1::ImportNetworkRequest& request) {
  std::error_code error;
  std::vector<fs::path> tables;
  for (fs::directory_iterator at(path, error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    if (at->path().extension() == ".csv") tables.push_back(at->path());
  }
  if (error) return BadInput("cannot read %s: %s", path, error.message());
  std::ranges::sort(tables);
  if (std::ranges::count(tables, "buses.csv", &fs::path::filename) == 0) {
    return BadInput("%s is a folder without a buses.csv; name a file, or a folder that PyPSA wrote",
                    path);
  }
  if (request.format() == v1::FILE_FORMAT_UNSPECIFIED) request.set_format(v1::FILE_FORMAT_PYPSA);
  for (const fs::path& table : tables) {
    v1::File& file = *request.add_files();
    file.set_name(NameOf(table));
    if (IsUnreadPypsaSeries(table.filename().string())) continue;
    SUREFLOW_RETURN_IF_ERROR(ReadBytes(table, *file.mutable_content()));
  }
  return absl::OkStatus();
}

// A table's path, and the FIELD=HEADING pairs given for it.
struct TableFlags {
  std::optional<std::string> path;
  std::vector<std::string> columns;

  void DeclareColumns(Flags& flags, const std::string& flag, const std::string& help) {
    flags.Repeated(flag, help, [this](const std::string& pair) { columns.push_back(pair); });
  }

  absl::Status SetColumns(ColumnMap& map) const {
    for (const std::string& pair : columns) {
      const size_t equals = pair.find('=');
      if (equals == std::string::npos || !IsUtf8(pair)) {
        return BadInput("%s names no column; write FIELD=HEADING, such as capacity=Rating",
                        Quoted(pair));
      }
      map[pair.substr(0, equals)] = pair.substr(equals + 1);
    }
    return absl::OkStatus();
  }

  // `file` is a File, or the request itself.
  template <typename Message>
  absl::Status ReadInto(Message& file) const {
    file.set_name(NameOf(*path));
    SUREFLOW_RETURN_IF_ERROR(SetColumns(*file.mutable_columns()));
    return ReadBytes(*path, *file.mutable_content());
  }
};

}  // namespace

struct NetworkInput::Given {
  v1::ImportNetworkRequest options;
  TableFlags network;
  TableFlags nodes;
  TableFlags outages;
  TableFlags candidates;
  TableFlags list;
  TableFlags periods;
  std::vector<std::string> outage_sources;
};

NetworkInput::NetworkInput() : given_(std::make_unique<Given>()) {}
NetworkInput::~NetworkInput() = default;

void NetworkInput::Declare(Flags& flags) {
  v1::ImportNetworkRequest& options = given_->options;
  flags.Text("FILE", "The network: a file, a PyPSA folder, or - for standard input",
             Into(given_->network.path));
  flags.Repeated("--source", "A node where flow starts (default: the file's own)",
                 [&](const std::string& id) { options.add_sources(id); });
  flags.Repeated("--sink", "A node where flow ends (default: the file's own)",
                 [&](const std::string& id) { options.add_sinks(id); });
  flags.Repeated(
      "--outages",
      "A table of outage data, or ieee-rts for typical figures; give both to fill the table's gaps",
      [this](const std::string& source) { given_->outage_sources.push_back(source); });
  flags.Number("--probability", "That an edge works, for those that have none",
               [&](double p) { options.set_probability(p); });
  flags.Number("--capacity", "For edges that have none; inf is unlimited",
               [&](double x) { options.set_capacity(x); });
  flags.List("--without", "Edges or nodes that are out of service now",
             [&](const std::string& id) { options.add_without(id); });
  flags.Switch("--undirected", "Let edges carry flow either way",
               [&](bool on) { options.set_undirected(on); });
  flags.Text("--nodes", "A table of node attributes", Into(given_->nodes.path));
  flags.Enum("--format", "Default: found from the content", v1::FileFormat_descriptor(),
             [&](int format) { options.set_format(static_cast<v1::FileFormat>(format)); });
  given_->network.DeclareColumns(flags, "--column",
                                 "FIELD=HEADING names a column of the network; FIELD= ignores it");
  given_->nodes.DeclareColumns(flags, "--node-column", "The same for nodes");
  given_->outages.DeclareColumns(flags, "--outage-column", "The same for the table of outage data");
  flags.Text("--encoding", "The code page of files that are not Unicode, such as gbk",
             [&](const std::string& name) { options.set_encoding(Printable(name)); });
  flags.Enum("--decimal", "The decimal mark in tables, where it is in doubt",
             v1::DecimalMark_descriptor(),
             [&](int mark) { options.set_decimal_mark(static_cast<v1::DecimalMark>(mark)); });
  flags.Text("--snapshot", "PyPSA: its name, or its position from 0 (default: the first)",
             [&](const std::string& name) { options.set_snapshot(Printable(name)); });
  flags.Integer("--module", "SNDlib: add each link's Nth module to its capacity", 1,
                [&](int n) { options.set_module(n); });
}

void NetworkInput::DeclareCandidates(Flags& flags) {
  flags.Text("--candidates", "A table of the edges that could be built",
             Into(given_->candidates.path));
  given_->candidates.DeclareColumns(flags, "--candidate-column",
                                    "FIELD=HEADING names one of its columns");
}

void NetworkInput::DeclareList(Flags& flags) {
  flags.Text("--list", "The outages to study: PSS/E .con, a MATPOWER change table, or a table",
             Into(given_->list.path));
}

void NetworkInput::DeclarePeriods(Flags& flags) {
  given_->options.set_snapshots_as_periods(true);
  flags.Text("--periods",
             "A table with a row for each period (default: a PyPSA folder's snapshots)",
             Into(given_->periods.path));
}

std::vector<std::string> NetworkInput::paths() const {
  std::vector<std::string> paths = given_->outage_sources;
  std::erase(paths, kProfile);
  for (const TableFlags* table :
       {&given_->network, &given_->nodes, &given_->candidates, &given_->list, &given_->periods}) {
    if (table->path) paths.push_back(*table->path);
  }
  return paths;
}

absl::Status NetworkInput::Import(Session& session, bool summary_only,
                                  v1::ImportNetworkResponse& response) {
  auto& [options, network, nodes, outages, candidates, list, periods, outage_sources] = *given_;
  if (std::ranges::count(paths(), kStandardInput) > 1)
    return BadInput("only one file can be standard input");
  for (const auto* ids : {&options.sources(), &options.sinks(), &options.without()}) {
    for (const std::string& id : *ids) {
      if (!IsUtf8(id))
        return BadInput("the id %s is not UTF-8; check the terminal's encoding", Quoted(id));
    }
  }
  v1::ImportNetworkRequest request = options;
  request.set_summary_only(summary_only);
  if (std::error_code unknown;
      *network.path != kStandardInput && fs::is_directory(*network.path, unknown)) {
    if (!network.columns.empty())
      return BadInput("--column does not apply to a PyPSA folder; leave it out");
    SUREFLOW_RETURN_IF_ERROR(ReadFolder(*network.path, request));
  } else {
    SUREFLOW_RETURN_IF_ERROR(network.ReadInto(request));
  }
  SUREFLOW_RETURN_IF_ERROR(nodes.path ? nodes.ReadInto(*request.mutable_nodes())
                                      : nodes.SetColumns(*request.mutable_node_attributes()));
  for (const std::string& source : outage_sources) {
    if (source == kProfile) {
      request.set_outage_profile(source);
      continue;
    }
    if (request.has_outages()) return BadInput("--outages names two tables; join them into one");
    outages.path = source;
    if (const absl::Status status = outages.ReadInto(*request.mutable_outages()); !status.ok()) {
      return {status.code(),
              absl::StrFormat("--outages takes a table or %s: %s", kProfile, status.message())};
    }
  }
  if (!outages.path && !outages.columns.empty())
    return BadInput("--outage-column needs --outages FILE");
  if (list.path) SUREFLOW_RETURN_IF_ERROR(list.ReadInto(*request.mutable_list()));
  if (periods.path) SUREFLOW_RETURN_IF_ERROR(periods.ReadInto(*request.mutable_periods()));
  SUREFLOW_RETURN_IF_ERROR(session.Call(request, response));
  warnings_.assign(response.warnings().begin(), response.warnings().end());
  return absl::OkStatus();
}

absl::StatusOr<v1::Network> NetworkInput::Load(Session& session) {
  v1::ImportNetworkResponse response;
  SUREFLOW_RETURN_IF_ERROR(Import(session, false, response));
  list_ = std::move(*response.mutable_list());
  periods_ = std::move(*response.mutable_periods());
  return std::move(*response.mutable_network());
}

absl::StatusOr<std::vector<v1::Edge>> NetworkInput::LoadCandidates(Session& session) {
  const TableFlags& table = given_->candidates;
  if (!table.path) {
    if (!table.columns.empty()) return BadInput("--candidate-column needs --candidates FILE");
    return std::vector<v1::Edge>();
  }
  v1::ImportNetworkRequest request;
  request.set_candidates(true);
  request.set_encoding(given_->options.encoding());
  request.set_decimal_mark(given_->options.decimal_mark());
  request.set_undirected(given_->options.undirected());
  SUREFLOW_RETURN_IF_ERROR(table.ReadInto(request));
  v1::ImportNetworkResponse response;
  SUREFLOW_RETURN_IF_ERROR(session.Call(request, response));
  warnings_.insert(warnings_.end(), response.warnings().begin(), response.warnings().end());
  for (const std::string& text : response.assumptions())
    warnings_.push_back(request.name() + ": " + text);
  for (const auto& columns : response.tables()) {
    for (const std::string& heading : columns.ignored()) {
      warnings_.push_back(request.name() + ": the column " + Quoted(heading) + " is ignored");
    }
  }
  std::vector<v1::Edge> edges(response.network().edges().begin(), response.network().edges().end());
  return edges;
}

void NetworkInput::AddWarningsTo(google::protobuf::Message& response) const {
  const auto* field = response.GetDescriptor()->FindFieldByName("warnings");
  const auto list =
      response.GetReflection()->GetMutableRepeatedFieldRef<std::string>(&response, field);
  std::vector<std::string> all = warnings_;
  for (int i = 0; i < list.size(); ++i) {
    if (std::ranges::count(warnings_, list.Get(i)) == 0) all.push_back(list.Get(i));
  }
  list.CopyFrom(all);
}

}  // namespace sureflow::cli
