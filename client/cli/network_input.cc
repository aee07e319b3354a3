#include "client/cli/network_input.h"

#include <google/protobuf/reflection.h>

#include <algorithm>
#include <filesystem>

#include "client/cli/input_files.h"
#include "client/cli/output.h"
#include "core/base/utf8.h"
#include "sureflow/v1/import_network.pb.h"

namespace sureflow::cli {
namespace {

constexpr char kProfile[] = "ieee-rts";

}  // namespace

struct NetworkInput::Given {
  std::vector<TableFlags*> tables() {
    return {&network, &nodes, &outages, &groups, &states, &candidates, &list, &periods};
  }
  // NAME, or TABLE=NAME.
  void ChooseSheet(const std::string& choice);
  absl::Status ReadNetwork(v1::ImportNetworkRequest& request) const;
  absl::Status ReadTables(v1::ImportNetworkRequest& request) const;

  v1::ImportNetworkRequest options;
  TableFlags network{"FILE"};
  TableFlags nodes{"--nodes"};
  TableFlags outages{"--outages"};
  TableFlags groups{"--groups"};
  TableFlags states{"--states"};
  TableFlags candidates{"--candidates"};
  TableFlags list{"--list"};
  TableFlags periods{"--periods"};
  std::string unit;  // The network's, once it is read.
};

void NetworkInput::Given::ChooseSheet(const std::string& choice) {
  for (TableFlags* table : tables()) {
    const std::string prefix = table->flag().substr(2) + "=";
    if (table == &network || !choice.starts_with(prefix)) continue;
    table->sheets.push_back(choice.substr(prefix.size()));
    return;
  }
  network.sheets.push_back(choice);
}

absl::Status NetworkInput::Given::ReadNetwork(v1::ImportNetworkRequest& request) const {
  const std::string& path = network.paths[0];
  if (std::error_code unknown;
      path == kStandardInput || !std::filesystem::is_directory(path, unknown)) {
    return network.ReadInto(request);
  }
  if (!network.columns.empty())
    return BadInput("--column does not apply to a PyPSA folder; leave it out");
  if (!network.sheets.empty()) request.set_sheet(network.sheets[0]);
  return ReadFolder(path, request);
}

absl::Status NetworkInput::Given::ReadTables(v1::ImportNetworkRequest& request) const {
  const auto read = [](const TableFlags& table, const auto& place) -> absl::Status {
    SUREFLOW_ASSIGN_OR_RETURN(std::vector<v1::File> files, table.Read());
    for (v1::File& file : files) *place() = std::move(file);
    return absl::OkStatus();
  };
  SUREFLOW_RETURN_IF_ERROR(nodes.paths.empty() && nodes.sheets.empty()
                               ? nodes.SetColumns(*request.mutable_node_attributes())
                               : read(nodes, [&] { return request.mutable_nodes(); }));
  absl::Status status = read(outages, [&] {
    return request.has_outages() ? request.add_more_outages() : request.mutable_outages();
  });
  if (!status.ok()) {
    if (outages.paths.empty()) return status;
    return {status.code(),
            absl::StrFormat("--outages takes a table or %s: %s", kProfile, status.message())};
  }
  SUREFLOW_RETURN_IF_ERROR(read(groups, [&] { return request.add_groups(); }));
  SUREFLOW_RETURN_IF_ERROR(read(states, [&] { return request.add_states(); }));
  SUREFLOW_RETURN_IF_ERROR(read(list, [&] { return request.mutable_list(); }));
  return read(periods, [&] { return request.mutable_periods(); });
}

NetworkInput::NetworkInput() : given_(std::make_unique<Given>()) {}
NetworkInput::~NetworkInput() = default;

void NetworkInput::Declare(Flags& flags) {
  v1::ImportNetworkRequest& options = given_->options;
  given_->network.Declare(flags, "The network: a file, a PyPSA folder, or - for standard input");
  flags.Repeated("--source", "A node where flow starts (default: the file's own)",
                 [&](const std::string& id) { options.add_sources(id); });
  flags.Repeated("--sink", "A node where flow ends (default: the file's own)",
                 [&](const std::string& id) { options.add_sinks(id); });
  given_->outages.Declare(
      flags, "Tables of outage data, or ieee-rts for typical figures, which fill the tables' gaps",
      /*repeated=*/true);
  flags.Number("--probability", "That an edge works, for those that have none",
               [&](double p) { options.set_probability(p); });
  flags.Number("--capacity", "For edges that have none; inf is unlimited",
               [&](double x) { options.set_capacity(x); });
  flags.List("--without", "What is out of service now: ids, labels, or an edge's ends as A-B",
             [&](const std::string& id) { options.add_without(id); });
  flags.Switch("--undirected", "Let edges carry flow either way",
               [&](bool on) { options.set_undirected(on); });
  given_->nodes.Declare(flags, "A table of node attributes");
  given_->groups.Declare(flags, "A table of elements that fail together, a row for each member",
                         /*repeated=*/true);
  given_->states.Declare(flags, "A table of edges' partial states, a row for each",
                         /*repeated=*/true);
  flags.Repeated("--sheet", "The sheet of a workbook; outages=NAME and the like choose a table's",
                 [this](const std::string& choice) { given_->ChooseSheet(Printable(choice)); });
  flags.Enum("--format", "Default: found from the content", v1::FileFormat_descriptor(),
             [&](int format) { options.set_format(static_cast<v1::FileFormat>(format)); });
  given_->network.DeclareColumns(flags, "--column",
                                 "FIELD=HEADING names a column of the network; FIELD= ignores it");
  given_->nodes.DeclareColumns(flags, "--node-column", "The same for nodes");
  given_->outages.DeclareColumns(flags, "--outage-column", "The same for the table of outage data");
  given_->groups.DeclareColumns(flags, "--group-column", "The same for the table of groups");
  given_->states.DeclareColumns(flags, "--state-column", "The same for the table of states");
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
  given_->candidates.Declare(flags, "A table of the edges that could be built");
  given_->candidates.DeclareColumns(flags, "--candidate-column",
                                    "FIELD=HEADING names one of its columns");
}

void NetworkInput::DeclareList(Flags& flags) {
  given_->list.Declare(flags,
                       "The outages to study: PSS/E .con, a MATPOWER change table, or a table");
  given_->list.DeclareColumns(flags, "--list-column",
                              "FIELD=HEADING names one of a table's columns");
}

void NetworkInput::DeclarePeriods(Flags& flags) {
  given_->options.set_snapshots_as_periods(true);
  given_->periods.Declare(
      flags, "A table with a row for each period (default: a PyPSA folder's snapshots)");
  given_->periods.DeclareColumns(
      flags, "--period-column",
      "FIELD=HEADING names the column of load_factor, hours or an element; HEADING= ignores one");
}

absl::Status NetworkInput::Import(Session& session, bool summary_only,
                                  v1::ImportNetworkResponse& response) {
  v1::ImportNetworkRequest& options = given_->options;
  if (std::erase(given_->outages.paths, kProfile) > 0) options.set_outage_profile(kProfile);
  size_t piped = 0;
  std::vector<TableFlags*> workbooks;
  for (TableFlags* table : given_->tables()) {
    piped += std::ranges::count(table->paths, kStandardInput);
    if (!table->paths.empty() && table->paths[0].ends_with(".xlsx")) workbooks.push_back(table);
  }
  if (piped > 1) return BadInput("only one file can be standard input");
  // The candidates are read in a call of their own, which a plain --sheet would not reach.
  if (workbooks == std::vector{&given_->candidates} && given_->candidates.sheets.empty()) {
    given_->candidates.sheets.swap(given_->network.sheets);
  }
  for (const auto* ids : {&options.sources(), &options.sinks(), &options.without()}) {
    for (const std::string& id : *ids) {
      if (!IsUtf8(id))
        return BadInput("the id %s is not UTF-8; check the terminal's encoding", Quoted(id));
    }
  }
  v1::ImportNetworkRequest request = options;
  request.set_summary_only(summary_only);
  SUREFLOW_RETURN_IF_ERROR(given_->ReadNetwork(request));
  SUREFLOW_RETURN_IF_ERROR(given_->ReadTables(request));
  SUREFLOW_RETURN_IF_ERROR(session.Call(request, response));
  given_->unit = response.unit();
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
  v1::ImportNetworkRequest request;
  SUREFLOW_RETURN_IF_ERROR(given_->candidates.ReadInto(request));
  if (given_->candidates.paths.empty()) return std::vector<v1::Edge>();
  request.set_unit(given_->unit);
  request.set_candidates(true);
  request.set_encoding(given_->options.encoding());
  request.set_decimal_mark(given_->options.decimal_mark());
  request.set_undirected(given_->options.undirected());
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
