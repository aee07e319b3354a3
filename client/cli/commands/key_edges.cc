#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "client/cli/outage_text.h"
#include "client/cli/question.h"
#include "sureflow/v1/key_edges.pb.h"

namespace sureflow::cli {
namespace {

// Three digits, or as many as show how far it is from 1.
std::string ShortProbabilityText(double log_probability) {
  if (log_probability > -0.1 || log_probability < -700) return LogProbabilityText(log_probability);
  return absl::StrFormat("%.3g", std::exp(log_probability));
}

std::string ReliabilityText(v1::Method method, double lower, double upper) {
  if (method == v1::METHOD_EXACT) return LogProbabilityText(lower);
  const std::string low = ShortProbabilityText(lower);
  const std::string high = ShortProbabilityText(upper);
  if (method == v1::METHOD_BOUNDS && upper == 0) {
    return std::isinf(lower) ? "not reached" : "at least " + low;
  }
  return (low == high ? low : low + " to " + high) +
         (method == v1::METHOD_SAMPLED ? " (sampled, 95 %)" : "");
}

// "L3, L4 and 2 more".
std::string MembersText(const v1::FailureGroup& group) {
  constexpr size_t kNamed = 3;
  std::vector<std::string> members(group.edges().begin(), group.edges().end());
  for (const std::string& node : group.nodes()) members.push_back("node " + node);
  std::string text;
  for (size_t i = 0; i < std::min(members.size(), kNamed); ++i)
    text += (i == 0 ? "" : ", ") + members[i];
  if (members.size() > kNamed) text += " and " + std::to_string(members.size() - kNamed) + " more";
  return text;
}

std::string Marked(const std::string& text, bool proven) { return proven ? text : text + "?"; }

class KeyEdgesCommand final : public Question<v1::KeyEdgesRequest, v1::KeyEdgesResponse> {
  void DeclareOwn(Flags& flags) override {
    DeclarePhysics(flags);
    flags.Enum("--model",
               "The reliability that breaks ties (default: the algorithm's own; capacity under dc "
               "and copper-plate)",
               v1::KeyEdgeModel_descriptor(),
               [this](int model) { request_.set_model(v1::KeyEdgeModel(model)); });
    flags.Enum("--algorithm", "Default: auto, which serves both models and prefers distribution",
               v1::KeyEdgeAlgorithm_descriptor(),
               [this](int algorithm) { request_.set_algorithm(v1::KeyEdgeAlgorithm(algorithm)); });
    flags.Integer("--top", "Work out only the first so many rows", 1,
                  [this](int top) { request_.set_top(top); });
    flags.List("--edges", "Rank only these edges and groups",
               [this](const std::string& id) { request_.add_edges(id); });
    flags.Number("--tolerance", "Count a figure as settled within this share, such as 0.01",
                 [this](double share) { request_.set_tolerance(share); });
    flags.Text("--shard", "Rank one part of the edges, such as 0/4 to 3/4", Into(shard_));
    flags.Unsigned("--seed", "For capacity reliabilities that have to be sampled",
                   [this](uint64_t seed) { request_.set_seed(seed); });
    flags.List("--compare-with", "Another ranking, the worst edge first, to show the similarity",
               [this](const std::string& id) { request_.add_compare_with(id); });
    flags.Enum("--compare-algorithm", "The same, for the ranking that this algorithm gives",
               v1::KeyEdgeAlgorithm_descriptor(), Into(other_algorithm_));
    flags.Switch("--all", "Print every row", Into(all_));
  }

  absl::Status Prepare(Session& session) override {
    if (shard_) SUREFLOW_RETURN_IF_ERROR(ParseShard(*shard_, *request_.mutable_shard()));
    return other_algorithm_ ? AskOtherAlgorithm(session) : absl::OkStatus();
  }

  absl::Status AskOtherAlgorithm(Session& session) {
    if (!request_.compare_with().empty()) {
      return BadInput("--compare-with and --compare-algorithm are both given; drop one of the two");
    }
    v1::KeyEdgesRequest other = request_;
    other.set_algorithm(v1::KeyEdgeAlgorithm(*other_algorithm_));
    // `auto` has no model of its own, and follows the algorithm that it is compared with.
    if (other.model() == v1::KEY_EDGE_MODEL_UNSPECIFIED &&
        (request_.algorithm() == v1::KEY_EDGE_ALGORITHM_BASE_FCP ||
         request_.algorithm() == v1::KEY_EDGE_ALGORITHM_SCA_FCP)) {
      other.set_model(v1::KEY_EDGE_MODEL_CAPACITY);
    }
    v1::KeyEdgesResponse response;
    SUREFLOW_RETURN_IF_ERROR(session.Ask(other, response));
    request_.set_model(response.model());
    for (const v1::KeyEdge& row : response.edges()) request_.add_compare_with(row.edge());
    return absl::OkStatus();
  }

  void Print(const v1::KeyEdgesResponse& response, std::ostream& out) const override {
    Table summary = FlowSummary(response, request_.network().unit());
    AddUnserved(summary, response);
    summary.Add({response.model() == v1::KEY_EDGE_MODEL_CAPACITY ? "Capacity reliability"
                                                                 : "Best plan's reliability",
                 ReliabilityText(response.method(), response.log_reliability_lower(),
                                 response.log_reliability_upper())});
    if (response.has_similarity()) summary.Add({"Similarity", PercentText(response.similarity())});
    summary.Print(out);
    out << '\n';
    RankingTable(response).Print(out, all_ || request_.top() > 0 ? SIZE_MAX : kShortTableRows);
    out << "\nA: the flow drops. B: only the reliability drops. C: neither "
        << (response.physics() == v1::PHYSICS_DC ? "drops" : "changes") << ".\n";
    if (response.model() == v1::KEY_EDGE_MODEL_DISTRIBUTION) {
      out << "A plan's reliability is the chance that all it uses works, not that of carrying the "
             "flow somehow.\n";
    }
    const auto open = [](const v1::KeyEdge& row) {
      return !row.rank_proven() || !row.class_proven();
    };
    if (std::ranges::any_of(response.edges(), open)) out << "?: the bounds do not settle it.\n";
  }

  Table RankingTable(const v1::KeyEdgesResponse& response) const {
    const bool any_cut_off = std::ranges::any_of(response.edges(), &v1::KeyEdge::has_cut_off);
    std::vector<std::string> headings = {">Rank",       "Edge",  "Ends",  "Class",
                                         ">Flow after", ">Lost", ">Risk", "Reliability after"};
    if (any_cut_off) headings.emplace_back("Loads cut off");
    const bool any_binds = AnyBinds(response.edges());
    if (any_binds) headings.emplace_back("Held back by");
    Table table(std::move(headings));
    const NetworkIndex index(request_.network());
    std::unordered_map<std::string, std::string> members;
    for (const v1::FailureGroup& group : request_.network().groups()) {
      members[group.id()] = MembersText(group);
    }
    for (const v1::KeyEdge& row : response.edges()) {
      const bool out = !row.is_group() && index.edge(row.edge()).out_of_service();
      if (out && request_.edges().empty()) continue;
      std::vector<std::string> cells = {
          Marked(std::to_string(row.rank()), row.rank_proven()),
          row.is_group() ? "group " + row.edge() : row.edge(),
          row.is_group() ? members[row.edge()] : index.Ends(row.edge()),
          Marked(v1::EdgeClass_Name(row.edge_class()).substr(sizeof("EDGE_CLASS")),
                 row.class_proven()),
          FlowText(row.flow_after(), response.physics()),
          FlowText(row.flow_lost(), response.physics()),
          absl::StrFormat("%.4g", row.risk()),
          ReliabilityText(row.method(), row.log_reliability_after_lower(),
                          row.log_reliability_after_upper())};
      if (any_cut_off) cells.push_back(CutOffText(row.cut_off(), request_.network().unit(), index));
      if (any_binds) cells.push_back(BindingText(row.binding(), index));
      table.Add(std::move(cells));
    }
    return table;
  }

  std::optional<std::string> shard_;
  std::optional<int> other_algorithm_;
  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeKeyEdges() { return std::make_unique<KeyEdgesCommand>(); }

}  // namespace sureflow::cli
