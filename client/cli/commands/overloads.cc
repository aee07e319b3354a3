#include <algorithm>
#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "client/cli/power_text.h"
#include "client/cli/question.h"
#include "sureflow/v1/overloads.pb.h"

namespace sureflow::cli {
namespace {

constexpr size_t kShortOverloadRows = 20;
constexpr size_t kLinesPerOutage = 2;

// "90%" or "0.9". A bare 90 could mean either, and is refused.
absl::StatusOr<double> ThresholdOf(const std::string& text) {
  absl::string_view digits = absl::StripAsciiWhitespace(text);
  const bool percent = absl::ConsumeSuffix(&digits, "%");
  double value = 0;
  if (absl::SimpleAtod(digits, &value) && (percent || value <= 2)) {
    return percent ? value / 100 : value;
  }
  return BadInput("--threshold is %s; use a percentage of the rating such as 90%%, or 0.9",
                  Quoted(text));
}

double Growth(const v1::BranchOverload& line) {
  return std::min(line.excess(), std::abs(line.flow()) - std::abs(line.flow_before()));
}

// The load that an outage loses beyond what the intact grid does.
std::string LostText(const v1::OutageOverloads& row, const v1::OutageOverloads& intact,
                     const NetworkIndex& index) {
  std::string text = "loses " + PowerText(row.load_lost() - intact.load_lost(), "MW") +
                     (intact.load_lost() > 0 ? " more load" : " of load");
  int others = row.lost_load_count() - 1;
  const v1::ShortLoad* first = nullptr;
  for (const v1::ShortLoad& load : row.lost_loads()) {
    const auto as_before = [&](const v1::ShortLoad& old) {
      return old.edge() == load.edge() && old.unserved() > load.unserved() - 1e-4;
    };
    if (std::ranges::any_of(intact.lost_loads(), as_before)) {
      --others;
    } else if (first == nullptr) {
      first = &load;
    }
  }
  if (first == nullptr) return text;
  return text + " " + index.Ends(first->edge()) +
         (others > 0 ? " and " + AmountText(others) + " more" : "");
}

class OverloadsCommand final : public Question<v1::OverloadsRequest, v1::OverloadsResponse> {
  void DeclareOwn(Flags& flags) override {
    flags.Integer("--order", "The most outages at once: 0, 1 or 2 (default: 1)", 0,
                  [this](int order) { request_.set_order(order); });
    flags.Integer("--top", "How many outages to list (default: 20, or all of --list)", 1,
                  [this](int top) { request_.set_top(top); });
    flags.Enum("--by", "What makes an outage worse (default: severity)",
               v1::OverloadRanking_descriptor(),
               [this](int by) { request_.set_by(v1::OverloadRanking(by)); });
    flags.List("--edges", "Only these edges, nodes or groups may fail",
               [this](const std::string& id) { request_.add_edges(id); });
    flags.Switch("--branches-only", "Generators do not fail",
                 [this](bool on) { request_.set_branches_only(on); });
    input().DeclareList(flags);
    flags.List("--monitor", "Only these branches can be overloaded",
               [this](const std::string& id) { request_.add_monitor(id); });
    flags.Switch("--emergency-ratings", "After an outage, hold branches to their emergency ratings",
                 [this](bool on) { request_.set_emergency_ratings(on); });
    flags.Text("--threshold", "The loading that counts as an overload, such as 90% (default: 100%)",
               Into(threshold_));
    flags.Enum("--physics", "Only dc is possible here; the others are refused",
               v1::Physics_descriptor(),
               [this](int physics) { request_.set_physics(v1::Physics(physics)); });
    flags.Switch("--all", "Print every outage, and every line that it overloads", Into(all_));
  }

  absl::Status Prepare(Session& /*session*/) override {
    *request_.mutable_list() = input().list();
    request_.set_with_flows(writes_report());
    if (threshold_) {
      SUREFLOW_ASSIGN_OR_RETURN(const double share, ThresholdOf(*threshold_));
      request_.set_threshold(share);
    }
    return absl::OkStatus();
  }

  void Print(const v1::OverloadsResponse& response, std::ostream& out) const override {
    const NetworkIndex index(request_.network());
    const std::string& name = request_.network().name();
    out << "Overloads" << (name.empty() ? "" : " of " + Printable(name)) << " as it runs now\n";
    Summary(response, index).Print(out);
    if (response.intact().overload_count() > 0) {
      out << "\nOverloaded with no outage\n";
      IntactTable(response.intact(), index).Print(out, all_ ? SIZE_MAX : kShortTableRows / 2);
    }
    if (!response.contingencies().empty()) PrintOutages(response, index, out);
    if (!response.has_missed_severity_bound()) return;
    out << "\n?: an outage that was not reached may come before it.";
    if (std::isfinite(response.missed_severity_bound())) {
      out << " None has a " << (by_risk() ? "risk" : "severity") << " above "
          << AmountText(response.missed_severity_bound(), "MW") << '.';
    }
    out << '\n';
  }

  bool by_risk() const { return request_.by() == v1::OVERLOAD_RANKING_RISK; }

  Table Summary(const v1::OverloadsResponse& response, const NetworkIndex& index) const {
    const v1::OutageOverloads& intact = response.intact();
    std::string state = intact.overload_count() == 0
                            ? "no overload"
                            : AmountText(intact.overload_count()) + " overloaded, by " +
                                  PowerText(intact.overload(), "MW") + " in all";
    if (intact.has_most_loaded()) {
      const v1::BranchOverload& line = intact.most_loaded();
      state += "; the most loaded is " + index.EdgeName(line.edge(), line.flow()) + " at " +
               LoadingText(line.flow(), line.rating());
    }
    Table summary;
    summary.Add({"Intact grid", state});
    AddUnserved(summary, response);
    if (!request_.has_order() || request_.order() > 0) {
      summary.Add(
          {request_.list().empty() ? "Single outages" : "Listed outages",
           AmountText(response.harmful_singles()) + " of " +
               AmountText(response.singles_examined()) +
               (intact.severity() > 0 ? " make it worse" : " overload a branch or lose load")});
    }
    if (request_.order() == 2) {
      summary.Add(
          {"Pairs",
           AmountText(response.pairs_examined()) + " solved" +
               (response.has_missed_severity_bound() ? "" : "; bounds rule out all the others")});
    }
    if (request_.has_threshold() || request_.emergency_ratings()) {
      const double share = request_.has_threshold() ? request_.threshold() : 1;
      summary.Add(
          {"Limit",
           AmountText(100 * share) + " % of the rating" +
               (request_.emergency_ratings() ? "; after an outage, of the emergency rating" : "")});
    }
    if (!response.mismatches().empty() && std::abs(response.mismatches(0).mismatch()) >= 0.05) {
      const v1::IslandMismatch& island = response.mismatches(0);
      summary.Add({"Mismatch",
                   (island.generator().empty() ? "the generators give "
                                               : index.EdgeName(island.generator()) + " gives ") +
                       PowerText(std::abs(island.mismatch()), "MW") +
                       (island.mismatch() > 0 ? " more" : " less") + " than scheduled"});
    }
    return summary;
  }

  static Table IntactTable(const v1::OutageOverloads& intact, const NetworkIndex& index) {
    Table table({"Branch", ">Flow MW", ">Rating", ">Loading"});
    for (const v1::BranchOverload& line : intact.overloads()) {
      table.Add({index.EdgeName(line.edge(), line.flow()), PowerText(std::abs(line.flow())),
                 PowerText(line.rating()), LoadingText(line.flow(), line.rating())});
    }
    return table;
  }

  // What an outage does, a line each: the text, and the loading before and after.
  std::vector<std::vector<std::string>> Effects(const v1::OutageOverloads& row,
                                                const v1::OutageOverloads& intact,
                                                const NetworkIndex& index) const {
    std::vector<std::vector<std::string>> effects;
    if (row.load_lost() > intact.load_lost() + 1e-3)
      effects.push_back({LostText(row, intact, index), "", ""});
    // Lines that were overloaded before, and are no worse, are not this outage's doing.
    std::vector<v1::BranchOverload> lines;
    for (const v1::BranchOverload& line : row.overloads()) {
      if (Growth(line) > 1e-4) lines.push_back(line);
    }
    std::ranges::stable_sort(lines, std::greater(), Growth);
    const size_t shown = all_ ? lines.size() : std::min(lines.size(), kLinesPerOutage);
    for (size_t i = 0; i < shown; ++i) {
      const v1::BranchOverload& line = lines[i];
      const size_t more = i + 1 == shown ? lines.size() - shown : 0;
      effects.push_back({"overloads " + index.EdgeName(line.edge(), line.flow()) +
                             (more > 0 ? " and " + AmountText(more) + " more" : ""),
                         LoadingText(line.flow_before(), line.rating()),
                         LoadingText(line.flow(), line.rating())});
    }
    if (effects.empty())
      effects.push_back({row.severity() > 0 ? "nothing new" : "harmless", "", ""});
    return effects;
  }

  void PrintOutages(const v1::OverloadsResponse& response, const NetworkIndex& index,
                    std::ostream& out) const {
    const bool listed = !request_.list().empty();
    const int shown = all_ || request_.has_top()
                          ? response.contingencies_size()
                          : std::min<int>(response.contingencies_size(), kShortOverloadRows);
    std::vector<std::string> headings = {">Place", "Outage", ">Severity"};
    if (by_risk()) headings.emplace_back(">Risk");
    const size_t leading = headings.size();
    headings.insert(headings.end(), {"Effect", ">Before", ">After"});
    Table table(std::move(headings));
    for (int place = 0; place < shown; ++place) {
      const v1::OutageOverloads& row = response.contingencies(place);
      const std::vector<std::string> names = MemberNames(row, index, listed);
      const std::vector<std::vector<std::string>> effects = Effects(row, response.intact(), index);
      for (size_t i = 0; i < std::max(names.size(), effects.size()); ++i) {
        std::vector<std::string> cells(leading + 3);
        if (i == 0) {
          cells[0] = std::to_string(place + 1) + (row.proven() ? "" : "?");
          cells[2] = PowerText(row.severity());
          if (by_risk())
            cells[3] = row.has_risk() ? absl::StrFormat("%.3g", row.risk()) : "unknown";
        }
        if (i < names.size()) cells[1] = names[i];
        if (i < effects.size()) std::ranges::copy(effects[i], cells.begin() + leading);
        table.Add(std::move(cells));
      }
    }
    out << "\nWorst outages (severity: MW above the limits, plus MW of load lost";
    if (response.intact().severity() > 0) {
      out << "; the intact grid's is " << PowerText(response.intact().severity());
    }
    out << ")\n";
    table.Print(out);
    if (shown < response.contingencies_size()) {
      out << "  ... and " << AmountText(response.contingencies_size() - shown)
          << " more; --all shows them\n";
    }
  }

  // A line for each member, so that a pair stays narrow.
  static std::vector<std::string> MemberNames(const v1::OutageOverloads& row,
                                              const NetworkIndex& index, bool listed) {
    constexpr size_t kMostNames = 3;
    std::vector<std::string> names;
    for (const std::string& id : row.groups()) names.push_back("group " + id);
    for (const std::string& id : row.edges()) names.push_back(index.EdgeName(id));
    for (const std::string& id : row.nodes()) names.push_back("node " + index.NodeName(id));
    if (names.size() > kMostNames) {
      names[kMostNames - 1] = AmountText(names.size() - kMostNames + 1) + " more";
      names.resize(kMostNames);
    }
    for (size_t i = 1; i < names.size(); ++i) names[i] = "+ " + names[i];
    if (listed) {
      if (names.empty()) names.emplace_back("nothing");
      names[0] = row.name() + ": " + names[0];
    }
    return names;
  }

  std::optional<std::string> threshold_;
  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeOverloads() { return std::make_unique<OverloadsCommand>(); }

}  // namespace sureflow::cli
