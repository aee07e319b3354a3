#include <ostream>

#include "client/cli/command.h"
#include "client/cli/network_input.h"
#include "core/formats/reading.h"
#include "core/formats/text.h"
#include "sureflow/v1/import_network.pb.h"

namespace sureflow::cli {
namespace {

using Response = v1::ImportNetworkResponse;
using Texts = google::protobuf::RepeatedPtrField<std::string>;

std::string Listed(const Texts& texts) {
  constexpr int kMost = 20;
  const std::string first = Join({texts.begin(), texts.begin() + std::min(texts.size(), kMost)});
  return texts.size() > kMost ? absl::StrFormat("%s and %d more", first, texts.size() - kMost)
                              : first;
}

// Such as "3 directed, 1 unrated", leaving out what does not occur.
std::string Counts(std::initializer_list<std::pair<int, const char*>> counts) {
  std::vector<std::string> parts;
  for (const auto& [count, what] : counts) {
    if (count > 0) parts.push_back(AmountText(count, what));
  }
  return Join(parts);
}

void PrintCounts(const Response& r, std::ostream& out) {
  Table table;
  const auto add = [&](const char* name, const std::string& value, const std::string& detail = "") {
    if (!value.empty()) table.Add({name, value + (detail.empty() ? "" : " (" + detail + ")")});
  };
  const auto unless_zero = [](int count) { return count > 0 ? AmountText(count) : ""; };
  add("Network", r.name());
  add("Format", FormatName(static_cast<Format>(r.format())));
  add("Nodes", AmountText(r.nodes()));
  add("Star nodes", unless_zero(r.star_nodes()), "each joins the edges of one device");
  add("Edges", AmountText(r.edges()),
      Counts({{r.directed_edges(), "directed"},
              {r.edges() - r.directed_edges(), "undirected"},
              {r.unrated_edges(), "unrated"},
              {r.self_loops(), "from a node to itself"}}));
  if (r.edges() > r.unrated_edges())
    add("Rated capacity", AmountText(r.total_capacity(), r.unit()));
  add("Closed switches", unless_zero(r.switches()));
  add("DC links", unless_zero(r.dc_links()));
  if (r.generators() > 0 || r.load() != 0) {
    add("Generators", AmountText(r.generators()),
        AmountText(r.generation(), r.unit()) +
            (r.unlimited_generators() > 0
                 ? ", and " + AmountText(r.unlimited_generators(), "unlimited")
                 : ""));
    add("Load", AmountText(r.load(), r.unit()),
        r.negative_load() > 0
            ? "net of " + AmountText(r.negative_load(), r.unit()) + " that negative loads give"
            : "");
  }
  if (r.edges_with_reactance() > 0) {
    add("Reactances",
        r.edges_with_reactance() == r.edges()
            ? "on every edge"
            : "on " + AmountText(r.edges_with_reactance()) + " edges; DC questions need all",
        Counts({{r.phase_shifters(), "with a phase shift"},
                {r.emergency_ratings(), "with an emergency rating"}}));
    add("Scheduled", AmountText(r.scheduled_generation(), r.unit()), "by the generators");
    if (r.shunt_load() != 0) add("Shunts", AmountText(r.shunt_load(), r.unit()));
    add("Reference buses", AmountText(r.reference_buses()));
  }
  add("Delays", r.edges_with_delay() > 0 ? "on " + Counted(r.edges_with_delay(), "edge") : "");
  add("Failure groups", unless_zero(r.groups()));
  add("Partial states",
      r.edges_with_states() > 0 ? "on " + Counted(r.edges_with_states(), "edge") : "");
  add("Islands", AmountText(r.islands()));
  if (r.nodes_out_of_service() + r.edges_out_of_service() > 0) {
    add("Out of service",
        Counted(r.nodes_out_of_service(), "node") + ", " +
            Counted(r.edges_out_of_service(), "edge"),
        "not counted above");
  }
  add("Sources", r.sources().empty() ? "none (pass --source)" : Listed(r.sources()));
  add("Sinks", r.sinks().empty() ? "none (pass --sink)" : Listed(r.sinks()));
  add("No capacity", unless_zero(r.edges_without_capacity()),
      "pass --capacity for questions about flow");
  add("No probability", unless_zero(r.edges_without_probability()),
      "pass --outages or --probability");
  table.Print(out);
}

void PrintIslands(const Response& r, std::ostream& out) {
  if (r.islands() < 2) return;
  const bool grid = r.generators() > 0 || r.load() != 0;
  std::vector<std::string> headings = {"Island of", ">Nodes", ">Generation", ">Load"};
  headings.resize(grid ? 4 : 2);
  Table table(headings);
  for (const Response::Island& island : r.largest_islands()) {
    std::vector<std::string> row = {island.first_node(), AmountText(island.nodes()),
                                    AmountText(island.generation(), r.unit()),
                                    AmountText(island.load(), r.unit())};
    row.resize(headings.size());
    table.Add(row);
  }
  out << '\n';
  table.Print(out);
  if (r.islands() > r.largest_islands_size())
    out << "and " << r.islands() - r.largest_islands_size() << " more\n";
}

void PrintColumns(const Response::TableColumns& table, std::ostream& out) {
  if (table.used().empty() && table.ignored().empty()) return;
  std::vector<std::string> used;
  for (const Response::Column& column : table.used()) {
    used.push_back(column.heading() == column.field()
                       ? column.field()
                       : Quoted(column.heading()) + " as " + column.field());
  }
  out << '\n' << Printable(table.file()) << '\n';
  if (!used.empty()) out << "  used:    " << Join(used) << '\n';
  if (!table.ignored().empty()) out << "  ignored: " << Printable(Listed(table.ignored())) << '\n';
}

class InfoCommand final : public Command {
  void Declare(Flags& flags) override { input_.Declare(flags); }

  absl::Status Run(Session& session, std::ostream& out) override {
    Response response;
    SUREFLOW_RETURN_IF_ERROR(input_.Import(session, /*summary_only=*/true, response));
    if (session.json()) {
      out << ToJson(response);
      return absl::OkStatus();
    }
    PrintCounts(response, out);
    PrintIslands(response, out);
    for (const Response::TableColumns& table : response.tables()) PrintColumns(table, out);
    const std::pair<const char*, const Texts&> remarks[] = {
        {"Note", response.notes()},
        {"Assumed", response.assumptions()},
        {"Warning", response.warnings()},
        {"Stops DC questions", response.electrical_faults()}};
    const char* gap = "\n";
    for (const auto& [kind, texts] : remarks) {
      for (const std::string& text : texts)
        out << std::exchange(gap, "") << kind << ": " << Printable(text) << '\n';
    }
    return absl::OkStatus();
  }

  NetworkInput input_;
};

}  // namespace

std::unique_ptr<Command> MakeInfo() { return std::make_unique<InfoCommand>(); }

}  // namespace sureflow::cli
