#include <algorithm>
#include <limits>

#include "absl/strings/str_format.h"
#include "client/cli/question.h"
#include "sureflow/v1/reliability.pb.h"

namespace sureflow::cli {
namespace {

// "0.0123" if it is exact, and otherwise "0.0123 (0.0119 to 0.0127)".
std::string Brief(const v1::Estimate& figure) {
  if (figure.lower() == figure.upper()) return absl::StrFormat("%.6g", figure.value());
  return absl::StrFormat("%.4g (%.4g to %.4g)", figure.value(), figure.lower(), figure.upper());
}

class ReliabilityCommand final : public Question<v1::ReliabilityRequest, v1::ReliabilityResponse> {
  void DeclareOwn(Flags& flags) override {
    flags.Enum(
        "--method", "How to find the figures (default: auto)", v1::ReliabilityMethod_descriptor(),
        [this](int value) { request_.set_method(static_cast<v1::ReliabilityMethod>(value)); });
    flags.Number("--relative-error", "Stop once the unreliability is this close (default: 0.01)",
                 [this](double value) { request_.set_relative_error(value); });
    flags.Unsigned("--seed", "Selects the samples (default: 0)",
                   [this](uint64_t value) { request_.set_seed(value); });
    flags.Unsigned("--samples", "Draw exactly this many samples", [this](uint64_t value) {
      request_.set_samples(
          static_cast<int64_t>(std::min<uint64_t>(value, std::numeric_limits<int64_t>::max())));
    });
    flags.Switch("--importance", "Rank the edges by the reliability gained if each never failed",
                 [this](bool value) { request_.set_importance(value); });
    flags.Integer("--top", "Report only this many of them; implies --importance", 1,
                  [this](int value) { request_.set_top(value); });
    flags.List("--edges", "Report only these edges; implies --importance",
               [this](const std::string& id) { request_.add_edges(id); });
    flags.Switch("--skip-shortfall", "Leave out the expected shortfall",
                 [this](bool value) { request_.set_skip_shortfall(value); });
    flags.Switch("--all", "Print every row of the ranking", Into(all_));
  }

  void Print(const v1::ReliabilityResponse& response, std::ostream& out) const override {
    const std::string unit = Printable(request_.network().unit());
    Table figures;
    figures.Add({"Demand", AmountText(response.demand(), unit)});
    figures.Add({"Reliability", EstimateText(response.reliability(), response.method())});
    figures.Add({"Unreliability", EstimateText(response.unreliability(), response.method())});
    if (response.has_expected_shortfall()) {
      figures.Add({unit.empty() ? "Expected shortfall" : "Expected shortfall, " + unit,
                   EstimateText(response.expected_shortfall(), response.shortfall_method())});
    }
    if (response.samples() > 0) {
      figures.Add({"Samples", AmountText(static_cast<double>(response.samples()))});
    }
    figures.Print(out);
    if (response.edges().empty()) return;

    const v1::Method method = response.importance_method();
    out << "\nWhat to improve ("
        << (method == v1::METHOD_EXACT    ? "exact"
            : method == v1::METHOD_BOUNDS ? "proved bounds; ? marks a rank that they leave open"
                                          : "95 % intervals; ? marks a rank that they leave open")
        << "):\n";
    PrintRankings(response, out);
  }

  void PrintRankings(const v1::ReliabilityResponse& response, std::ostream& out) const {
    const bool chosen = all_ || request_.top() > 0 || !request_.edges().empty();
    const size_t most = chosen ? SIZE_MAX : kShortTableRows;
    const auto rank = [](const v1::ElementImportance& item) {
      return std::to_string(item.rank()) + (item.rank_settled() ? " " : "?");
    };
    const NetworkIndex index(request_.network());
    Table edges({">Rank", "Edge", "From", "To", "Gain if it never failed", "Importance"});
    for (const v1::ElementImportance& item : response.edges()) {
      const v1::Edge& edge = index.edge(item.id());
      edges.Add({rank(item), item.id(), index.NodeName(edge.from()), index.NodeName(edge.to()),
                 Brief(item.gain()), Brief(item.importance())});
    }
    edges.Print(out, most);
    if (response.nodes().empty()) return;
    Table nodes({">Rank", "Node", "Gain if it never failed", "Importance"});
    for (const v1::ElementImportance& item : response.nodes()) {
      nodes.Add(
          {rank(item), index.NodeName(item.id()), Brief(item.gain()), Brief(item.importance())});
    }
    out << '\n';
    nodes.Print(out, most);
  }

  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeReliability() { return std::make_unique<ReliabilityCommand>(); }

}  // namespace sureflow::cli
