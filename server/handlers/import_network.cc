#include "core/base/utf8.h"
#include "core/formats/import.h"
#include "core/formats/summary.h"
#include "server/convert/contingency_list.h"
#include "server/convert/periods.h"
#include "server/handlers/handler.h"
#include "server/handlers/network_json.h"
#include "sureflow/v1/import_network.pb.h"

namespace sureflow::server {
namespace {

static_assert(static_cast<int>(Format::kXlsx) == v1::FileFormat_MAX, "the two lists run in step");

using ColumnMap = google::protobuf::Map<std::string, std::string>;

// The name is repeated in many messages, so a long one keeps only its end.
InputFile FileOf(std::string_view name, const char* unnamed, const std::string& content,
                 const ColumnMap& columns) {
  constexpr size_t kLongestName = 200;
  while (name.size() > kLongestName)
    name.remove_prefix(std::max<size_t>(Utf8CharacterLength(name), 1));
  return {std::string(name.empty() ? unnamed : name), content, {columns.begin(), columns.end()}};
}

InputFile FileOf(const v1::File& file, const char* unnamed) {
  InputFile input = FileOf(file.name(), unnamed, file.content(), file.columns());
  input.sheet = file.sheet();
  return input;
}

std::vector<InputFile> FilesOf(const google::protobuf::RepeatedPtrField<v1::File>& files,
                               const char* unnamed) {
  std::vector<InputFile> inputs;
  for (const v1::File& file : files) inputs.push_back(FileOf(file, unnamed));
  return inputs;
}

ImportOptions OptionsOf(const v1::ImportNetworkRequest& request) {
  ImportOptions options;
  options.format = static_cast<Format>(request.format());
  options.encoding = request.encoding();
  if (request.decimal_mark() == v1::DECIMAL_MARK_POINT) options.decimal_mark = '.';
  if (request.decimal_mark() == v1::DECIMAL_MARK_COMMA) options.decimal_mark = ',';
  if (request.has_nodes()) options.nodes = FileOf(request.nodes(), "the node table");
  options.node_attributes = {request.node_attributes().begin(), request.node_attributes().end()};
  if (request.has_outages()) options.outages = FileOf(request.outages(), "the outage table");
  options.outage_profile = request.outage_profile();
  if (request.has_probability()) options.probability = request.probability();
  if (request.has_capacity()) options.capacity = request.capacity();
  options.undirected = request.undirected();
  options.sources = {request.sources().begin(), request.sources().end()};
  options.sinks = {request.sinks().begin(), request.sinks().end()};
  options.without = {request.without().begin(), request.without().end()};
  options.snapshot = request.snapshot();
  if (request.has_module()) options.module = request.module();
  options.candidates = request.candidates();
  options.read_json = ReadNetworkJson;
  options.more_outages = FilesOf(request.more_outages(), "a further outage table");
  options.groups = FilesOf(request.groups(), "the table of groups");
  options.states = FilesOf(request.states(), "the table of states");
  if (request.has_periods()) options.periods = FileOf(request.periods(), "the table of periods");
  options.snapshots_as_periods = request.snapshots_as_periods();
  if (request.has_list()) options.list = FileOf(request.list(), "the contingency list");
  options.sheet = request.sheet();
  options.unit = request.unit();
  return options;
}

void SetReport(const ImportReport& report, v1::ImportNetworkResponse& response) {
  response.set_format(static_cast<v1::FileFormat>(report.format));
  response.mutable_notes()->Assign(report.notes.begin(), report.notes.end());
  for (const TableReport& table : report.tables) {
    auto& columns = *response.add_tables();
    columns.set_file(table.file);
    columns.mutable_ignored()->Assign(table.ignored.begin(), table.ignored.end());
    for (const auto& [field, heading] : table.used) {
      auto& column = *columns.add_used();
      column.set_field(field);
      column.set_heading(heading);
    }
  }
}

void SetSummary(const Network& network, v1::ImportNetworkResponse& response) {
  constexpr int kIslandsListed = 20;
  const NetworkSpec& spec = network.spec();
  response.set_name(spec.name);
  response.set_unit(spec.unit);
  response.mutable_sources()->Assign(spec.sources.begin(), spec.sources.end());
  response.mutable_sinks()->Assign(spec.sinks.begin(), spec.sinks.end());
  const Summary summary = Summarise(network);
  response.set_nodes(summary.nodes);
  response.set_star_nodes(summary.star_nodes);
  response.set_edges(summary.edges);
  response.set_directed_edges(summary.directed_edges);
  response.set_self_loops(summary.self_loops);
  response.set_unrated_edges(summary.unrated_edges);
  response.set_total_capacity(summary.capacity);
  response.set_switches(summary.switches);
  response.set_dc_links(summary.dc_links);
  response.set_generators(summary.generators);
  response.set_unlimited_generators(summary.unlimited_generators);
  response.set_generation(summary.generation);
  response.set_load(summary.load);
  response.set_nodes_out_of_service(summary.nodes_out_of_service);
  response.set_edges_out_of_service(summary.edges_out_of_service);
  response.set_edges_without_capacity(summary.edges_without_capacity);
  response.set_edges_without_probability(summary.edges_without_probability);
  response.set_negative_load(summary.negative_load);
  response.set_edges_with_reactance(summary.edges_with_reactance);
  response.set_phase_shifters(summary.phase_shifters);
  response.set_emergency_ratings(summary.emergency_ratings);
  response.set_reference_buses(summary.reference_buses);
  response.set_scheduled_generation(summary.scheduled_generation);
  response.set_shunt_load(summary.shunt_load);
  response.mutable_electrical_faults()->Assign(spec.electrical_faults.begin(),
                                               spec.electrical_faults.end());
  response.set_groups(network.num_groups());
  response.set_edges_with_states(summary.edges_with_states);
  response.set_edges_with_delay(summary.edges_with_delay);
  response.set_islands(summary.islands.size());
  for (const Summary::Island& island : summary.islands) {
    if (response.largest_islands_size() == kIslandsListed) break;
    auto& listed = *response.add_largest_islands();
    listed.set_nodes(island.nodes);
    listed.set_first_node(island.first_node);
    listed.set_load(island.load);
    listed.set_generation(island.generation);
  }
}

// None if the request has a network instead.
absl::StatusOr<std::vector<InputFile>> NetworkFilesOf(const v1::ImportNetworkRequest& request) {
  const bool one_file = !request.content().empty() || !request.columns().empty();
  if (request.has_network() && (one_file || !request.files().empty())) {
    return BadInput("`network` is already loaded, and takes no `content`, `files` or `columns`");
  }
  if (!request.files().empty() && one_file) {
    return BadInput(
        "`files` is for a PyPSA folder, and takes neither `content` nor `columns` beside it");
  }
  if (request.has_network() || !request.files().empty()) return FilesOf(request.files(), "input");
  return std::vector{FileOf(request.name(), "input", request.content(), request.columns())};
}

absl::StatusOr<Imported> ImportLoaded(const v1::Network& network, const ImportOptions& options,
                                      const Budget& budget) {
  SUREFLOW_ASSIGN_OR_RETURN(NetworkSpec spec, FromProto(network));
  return ImportInto(std::move(spec), options, budget);
}

absl::StatusOr<v1::ImportNetworkResponse> AnswerImportNetwork(
    const v1::ImportNetworkRequest& request, Job& job) {
  const ImportOptions options = OptionsOf(request);
  SUREFLOW_ASSIGN_OR_RETURN(const std::vector<InputFile> files, NetworkFilesOf(request));
  SUREFLOW_ASSIGN_OR_RETURN(Imported imported,
                            files.empty() ? ImportLoaded(request.network(), options, job.budget())
                                          : Import(files, options, job.budget()));
  job.SkipUnserved();
  job.Warn(imported.report.warnings);
  const auto network =
      job.LoadNetwork(std::move(imported.spec), {.flow = false, .probabilities = false});
  if (absl::IsInvalidArgument(network.status())) {
    return BadInput("%s: %s", files.empty() ? "the network" : files[0].name,
                    network.status().message());
  }
  SUREFLOW_RETURN_IF_ERROR(network.status());
  v1::ImportNetworkResponse response;
  SetReport(imported.report, response);
  SetSummary(*network, response);
  if (job.budget().Expired()) return OutOfBudget(job.budget(), "reading the file");
  if (imported.periods.size() > 0) *response.mutable_periods() = ToProto(imported.periods);
  for (const ListedContingency& listed : imported.list) *response.add_list() = ToProto(listed);
  if (!request.summary_only()) *response.mutable_network() = ToProto(network->spec());
  return response;
}

}  // namespace

Handler ImportNetworkHandler() { return Handler(AnswerImportNetwork); }

}  // namespace sureflow::server
