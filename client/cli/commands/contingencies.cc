#include <algorithm>

#include "client/cli/outage_text.h"
#include "client/cli/question.h"
#include "sureflow/v1/contingencies.pb.h"

namespace sureflow::cli {
namespace {

class ContingenciesCommand final
    : public Question<v1::ContingenciesRequest, v1::ContingenciesResponse> {
  void DeclareOwn(Flags& flags) override {
    DeclarePhysics(flags);
    flags.Integer("--order", "The most failures at once: 1, 2 or 3 (default: 2)", 1,
                  [this](int order) { request_.set_order(order); });
    flags.Integer("--top", "How many sets to list (default: 20)", 1,
                  [this](int top) { request_.set_top(top); });
    flags.Enum("--by", "What makes a set worse (default: flow-lost)", v1::Severity_descriptor(),
               [this](int severity) { request_.set_severity(v1::Severity(severity)); });
    flags.List("--edges", "Only these edges and groups may fail",
               [this](const std::string& id) { request_.add_edges(id); });
    flags.Switch("--branches-only", "Generators do not fail",
                 [this](bool on) { request_.set_branches_only(on); });
    flags.Switch("--include-nodes", "Nodes that have a failure probability may fail too",
                 [this](bool on) { request_.set_include_nodes(on); });
    flags.Text("--shard", "Search one part of the sets, such as 0/4 to 3/4", Into(shard_));
  }

  absl::Status Prepare(Session& /*session*/) override {
    return shard_ ? ParseShard(*shard_, *request_.mutable_shard()) : absl::OkStatus();
  }

  void Print(const v1::ContingenciesResponse& response, std::ostream& out) const override {
    const std::string& unit = request_.network().unit();
    Table summary = FlowSummary(response, unit);
    AddUnserved(summary, response);
    summary.Print(out);
    out << '\n';
    if (!response.contingencies().empty()) {
      SetsTable(response).Print(out);
    } else if (!response.has_missed_severity_bound()) {
      out << "No set of up to " << (request_.has_order() ? request_.order() : 2)
          << " of the possible failures" << (shard_ ? " in this shard" : "")
          << " lowers the flow.\n";
    }
    if (!response.has_missed_severity_bound()) return;
    out << "\n?: a set that was not reached may come before it. ";
    if (response.missed_severity_bound() >= response.flow_value()) {
      out << "Allow more time, or narrow the search\n   with --order, --edges or "
             "--branches-only.\n";
      return;
    }
    out << "None has a " << (request_.severity() == v1::SEVERITY_RISK ? "risk" : "loss")
        << " above " << Printable(AmountText(response.missed_severity_bound(), unit)) << ".\n";
  }

  Table SetsTable(const v1::ContingenciesResponse& response) const {
    const auto& sets = response.contingencies();
    const bool any_cut_off = std::ranges::any_of(sets, &v1::Contingency::has_cut_off);
    const bool any_chance = std::ranges::any_of(sets, &v1::Contingency::has_probability);
    std::vector<std::string> headings = {">Place", "Failures", ">Flow after", ">Lost"};
    if (any_chance) headings.insert(headings.end(), {">Probability", ">Risk"});
    if (any_cut_off) headings.emplace_back("Loads cut off");
    const bool any_binds = AnyBinds(sets);
    if (any_binds) headings.emplace_back("Held back by");
    Table table(std::move(headings));
    const NetworkIndex index(request_.network());
    for (const v1::Contingency& set : sets) {
      std::vector<std::string> cells = {
          std::to_string(table.size() + 1) + (set.proven() ? "" : "?"),
          index.OutageName(set.edges(), set.nodes(), set.groups()),
          FlowText(set.flow_after(), response.physics()),
          FlowText(set.flow_lost(), response.physics())};
      if (any_chance) {
        cells.push_back(set.has_probability() ? absl::StrFormat("%.4g", set.probability())
                                              : "unknown");
        cells.push_back(set.has_risk() ? absl::StrFormat("%.4g", set.risk()) : "unknown");
      }
      if (any_cut_off) cells.push_back(CutOffText(set.cut_off(), request_.network().unit(), index));
      if (any_binds) cells.push_back(BindingText(set.binding(), index));
      table.Add(std::move(cells));
    }
    return table;
  }

  std::optional<std::string> shard_;
};

}  // namespace

std::unique_ptr<Command> MakeContingencies() { return std::make_unique<ContingenciesCommand>(); }

}  // namespace sureflow::cli
