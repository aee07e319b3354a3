#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/commands/risk_text.h"
#include "client/cli/question.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::cli {
namespace {

std::string CauseText(v1::RiskCause cause) {
  return cause == v1::RISK_CAUSE_GENERATION ? "Lack of generation"
         : cause == v1::RISK_CAUSE_NETWORK  ? "Islanding and ratings"
                                            : "Loop flow";
}

class ReliabilityCommand final : public Question<v1::ReliabilityRequest, v1::ReliabilityResponse> {
  void DeclareOwn(Flags& flags) override {
    DeclarePhysics(flags);
    DeclareSampling(flags, "the unreliability is", request_);
    flags.Unsigned("--samples", "Draw exactly this many samples", [this](uint64_t value) {
      request_.set_samples(
          static_cast<int64_t>(std::min<uint64_t>(value, std::numeric_limits<int64_t>::max())));
    });
    flags.Switch("--importance",
                 "Rank edges and groups by the reliability gained if each never failed",
                 [this](bool value) { request_.set_importance(value); });
    flags.Integer("--top", "Report only this many of them; implies --importance", 1,
                  [this](int value) { request_.set_top(value); });
    flags.List("--edges", "Report only these edges; implies --importance",
               [this](const std::string& id) { request_.add_edges(id); });
    flags.Switch("--include-noise", "Also list what does not stand out from the samples' noise",
                 [this](bool value) { request_.set_include_noise(value); });
    flags.Switch("--skip-shortfall", "Leave out the expected shortfall",
                 [this](bool value) { request_.set_skip_shortfall(value); });
    flags.Switch("--all", "Print every row of the ranking", Into(all_));
  }

  void Print(const v1::ReliabilityResponse& response, std::ostream& out) const override {
    const std::string unit = Printable(request_.network().unit());
    Table figures;
    if (response.physics() != v1::PHYSICS_TRANSPORT) {
      figures.Add({"Physics", PhysicsText(response.physics())});
    }
    figures.Add({"Demand", AmountText(response.demand(), unit)});
    figures.Add({"Reliability", EstimateText(response.reliability(), response.method())});
    figures.Add({"Unreliability", EstimateText(response.unreliability(), response.method())});
    AddUnserved(figures, response);
    if (response.has_expected_shortfall()) {
      figures.Add({unit.empty() ? "Expected shortfall" : "Expected shortfall, " + unit,
                   EstimateText(response.expected_shortfall(), response.shortfall_method())});
    }
    if (response.samples() > 0) {
      figures.Add({"Samples", AmountText(static_cast<double>(response.samples()))});
    }
    figures.Print(out);
    const NetworkIndex index(request_.network());
    PrintCauses(response, unit, out);
    PrintBinding(response, index, out);
    if (response.importance_method() != v1::METHOD_UNSPECIFIED) {
      PrintRankings(response, index, out);
    } else if (!request_.network().groups().empty()) {
      out << "\n--importance shows which groups carry the most risk.\n";
    }
  }

  static void PrintCauses(const v1::ReliabilityResponse& response, const std::string& unit,
                          std::ostream& out) {
    double sum = 0;
    v1::Method method = v1::METHOD_EXACT;
    for (const v1::RiskPart& part : response.causes()) {
      sum += part.unreliability().value();
      method = std::max(method, part.method());
    }
    // The midpoints of bounds that are far apart would be no shares of anything.
    const v1::Estimate& whole = response.unreliability();
    if (sum == 0 || whole.upper() > 2 * whole.lower()) return;
    std::vector<std::string> headings = {"Cause", ">Share", "Unreliability"};
    if (response.has_expected_shortfall()) {
      headings.push_back(unit.empty() ? "Expected shortfall" : "Expected shortfall, " + unit);
    }
    Table causes(headings);
    for (const v1::RiskPart& part : response.causes()) {
      std::vector<std::string> row = {CauseText(part.cause()),
                                      PercentText(part.unreliability().value() / sum),
                                      BriefEstimate(part.unreliability())};
      if (part.has_expected_shortfall()) row.push_back(BriefEstimate(part.expected_shortfall()));
      causes.Add(std::move(row));
    }
    out << "\nWhere the risk comes from (" << IntervalsText(method) << "):\n";
    causes.Print(out);
  }

  void PrintBinding(const v1::ReliabilityResponse& response, const NetworkIndex& index,
                    std::ostream& out) const {
    if (response.binding_branches().empty()) return;
    Table branches({"Edge", "Where", "Chance that it holds load back"});
    for (const v1::BindingBranch& item : response.binding_branches()) {
      branches.Add({item.edge(), index.Ends(item.edge()), BriefEstimate(item.probability())});
    }
    out << "\nBranches that bind most often (" << IntervalsText(response.binding_method())
        << "):\n";
    branches.Print(out, all_ ? SIZE_MAX : 5);
  }

  void PrintRankings(const v1::ReliabilityResponse& response, const NetworkIndex& index,
                     std::ostream& out) const {
    const v1::Method method = response.importance_method();
    out << "\nWhat to improve (" << IntervalsText(method);
    if (response.importance_samples() > 0) {
      out << " from " << AmountText(static_cast<double>(response.importance_samples()))
          << " samples of every element";
    }
    out << (method == v1::METHOD_EXACT ? "" : "; ? marks a rank that they leave open") << "):\n";

    const bool chosen = all_ || request_.top() > 0 || !request_.edges().empty();
    const bool sampled = response.importance_samples() > 0;
    const char* gap = "";
    const auto print = [&](const auto& items, std::vector<std::string> headings,
                           const auto& names) {
      if (items.empty()) return;
      headings.insert(headings.begin(), ">Rank");
      headings.insert(headings.end(), {"Gain if it never failed", "Importance"});
      if (sampled) headings.emplace_back(">Trials");
      Table table(headings);
      for (const v1::ElementImportance& item : items) {
        std::vector<std::string> row = names(item.id());
        row.insert(row.begin(), !item.stands_out() ? "noise"
                                                   : std::to_string(item.rank()) +
                                                         (item.rank_settled() ? " " : "?"));
        row.insert(row.end(), {BriefEstimate(item.gain()), BriefEstimate(item.importance())});
        if (sampled) {
          row.push_back(item.samples() > 0 ? AmountText(static_cast<double>(item.samples())) : "-");
        }
        table.Add(std::move(row));
      }
      out << std::exchange(gap, "\n");
      table.Print(out, chosen ? SIZE_MAX : kShortTableRows);
    };
    using Names = std::vector<std::string>;
    print(response.edges(), {"Edge", "Where"},
          [&](const std::string& id) { return Names{id, index.Ends(id)}; });
    print(response.nodes(), {"Node"},
          [&](const std::string& id) { return Names{index.NodeName(id)}; });
    if (!response.groups().empty()) {
      out << std::exchange(gap, "") << "Groups, by the risk that they carry:\n";
    }
    print(response.groups(), {"Group"}, [](const std::string& id) { return Names{id}; });
    if (response.left_out_as_noise() == 0) return;
    out << "\n"
        << AmountText(response.left_out_as_noise())
        << absl::StrFormat(
               " elements do not stand out from the noise; their gains may reach %.2g.\n"
               "%s tells more apart, and --include-noise lists them.\n",
               response.most_gain_left_out(),
               request_.samples() > 0 ? "A larger --samples"
               : response.termination() == v1::TERMINATION_TARGET_REACHED
                   ? "A smaller --relative-error"
                   : "A longer --time-limit");
  }

  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeReliability() { return std::make_unique<ReliabilityCommand>(); }

}  // namespace sureflow::cli
