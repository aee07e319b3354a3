#include <algorithm>
#include <functional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/question.h"
#include "sureflow/v1/connectivity.pb.h"

namespace sureflow::cli {
namespace {

using Ids = google::protobuf::RepeatedPtrField<std::string>;

constexpr int kShortList = 12;
constexpr int kFewNodes = 6;  // With their labels,
constexpr int kFewEdges = 3;  // and with their ends.

std::string ClassText(v1::RootedClass rooted_class) {
  if (rooted_class == v1::ROOTED_CLASS_ORC) return "ORC";
  if (rooted_class == v1::ROOTED_CLASS_IRC) return "IRC";
  return rooted_class == v1::ROOTED_CLASS_GENERAL ? "neither ORC nor IRC" : "unreachable";
}

std::string TermText(const v1::LeadingTerm& term) {
  return absl::StrFormat("unreliability about %.6g, from %.15g cuts of size %d",
                         term.unreliability(), term.cuts(), term.order());
}

// A group's risk is negative if the loss of its nodes mends more than it breaks.
std::string SignedText(const v1::Estimate& estimate, v1::Method method) {
  if (estimate.lower() >= 0) return EstimateText(estimate, method);
  if (method == v1::METHOD_EXACT) return absl::StrFormat("%.6g (exact)", estimate.value());
  return absl::StrFormat("%.6g (%s %.6g to %.6g)", estimate.value(),
                         method == v1::METHOD_SAMPLED ? "sampled; 95 % interval" : "proved from",
                         estimate.lower(), estimate.upper());
}

std::string GainText(const v1::Edge& edge, const v1::ConnectivityImportance& item) {
  if (edge.out_of_service()) return "";
  const double fails = edge.has_probability() ? 1 - edge.probability() : edge.failure_probability();
  return absl::StrFormat("%.3g", fails * item.importance().value());
}

class ConnectivityCommand final
    : public Question<v1::ConnectivityRequest, v1::ConnectivityResponse> {
  bool CarriesFlow() const override { return false; }

  void DeclareOwn(Flags& flags) override {
    flags.List("--terminals", "The nodes that must be connected (default: all that survive)",
               [this](const std::string& id) { request_.add_terminals(id); });
    flags.Text("--root", "This node must reach them, along the edges' directions",
               [this](const std::string& id) { request_.set_root(id); });
    flags.Integer("--max-hops", "Each path may have this many edges at most", 1,
                  [this](int hops) { request_.set_max_hops(hops); });
    flags.Number("--max-delay", "The delays of each path's edges may add up to this at most",
                 [this](double delay) { request_.set_max_delay(delay); });
    flags.Integer("--survivors", "Instead, some connected part must have this many nodes", 1,
                  [this](int nodes) { request_.set_survivors(nodes); });
    flags.Enum("--method", "auto samples only where proved bounds stay wide",
               v1::ConnectivityMethod_descriptor(),
               [this](int method) { request_.set_method(v1::ConnectivityMethod(method)); });
    flags.Number("--relative-error", "Stop at this precision (default: 4e-10, or 0.01 if sampled)",
                 [this](double error) { request_.set_relative_error(error); });
    flags.Unsigned("--seed", "For sampling", [this](uint64_t seed) { request_.set_seed(seed); });
    flags.Switch("--importance", "Also give each edge's importance and each group's risk",
                 [this](bool on) { request_.set_importance(on); });
    flags.Switch("--structure", "Also give the smallest cuts, the bridges and the cut nodes",
                 [this](bool on) { request_.set_structure(on); });
    flags.Switch("--polynomial", "Also give the reliability polynomial",
                 [this](bool on) { request_.set_polynomial(on); });
    flags.Switch("--all", "Print every row and every id", Into(all_));
  }

  void Print(const v1::ConnectivityResponse& response, std::ostream& out) const override {
    const NetworkIndex index(request_.network());
    Table summary;
    summary.Add({"Works if", CriterionText(index)});
    summary.Add({"Reliability", EstimateText(response.reliability(), response.method())});
    summary.Add({"Unreliability", EstimateText(response.unreliability(), response.method())});
    AddUnserved(summary, response);
    if (response.rooted_class() != v1::ROOTED_CLASS_UNSPECIFIED) {
      summary.Add({"Class", ClassText(response.rooted_class())});
    }
    if (!response.unreachable().empty()) {
      summary.Add({"Unreachable", Nodes(index, response.unreachable())});
    }
    summary.Print(out);

    Table parts({">Nodes", "Part"});
    for (const v1::NetworkPart& part : response.parts()) {
      parts.Add({absl::StrCat(part.nodes_size()), Nodes(index, part.nodes())});
    }
    PrintIfAny(parts, out);
    if (response.has_structure()) PrintStructure(index, response.structure(), out);
    if (response.has_polynomial()) PrintPolynomial(response.polynomial(), out);

    Table edges({"Edge", "From", "To", "Importance", ">Gain if it never failed"});
    for (const v1::ConnectivityImportance& item : response.edges()) {
      const v1::Edge& edge = index.edge(item.edge());
      edges.Add({item.edge(), index.NodeName(edge.from()), index.NodeName(edge.to()),
                 EstimateText(item.importance(), item.method()), GainText(edge, item)});
    }
    PrintIfAny(edges, out);

    Table groups({"Group", "Adds to the unreliability"});
    for (const v1::ConnectivityGroupRisk& item : response.groups()) {
      groups.Add({item.group(), SignedText(item.risk(), item.method())});
    }
    PrintIfAny(groups, out);
  }

  std::string CriterionText(const NetworkIndex& index) const {
    if (request_.has_survivors()) {
      return absl::StrCat("some connected part has ", request_.survivors(), " nodes or more");
    }
    const bool named = !request_.terminals().empty();
    const std::string nodes = named ? Nodes(index, request_.terminals()) : "all nodes";
    std::string limits;
    if (request_.has_max_hops()) limits = absl::StrCat(" within ", request_.max_hops(), " hops");
    if (request_.has_max_delay()) {
      limits += (limits.empty() ? " within a delay of " : " and a delay of ") +
                AmountText(request_.max_delay());
    }
    if (request_.has_root()) return index.NodeName(request_.root()) + " reaches " + nodes + limits;
    return (named || !limits.empty() ? nodes : "all surviving nodes") + " are connected" + limits;
  }

  void PrintStructure(const NetworkIndex& index, const v1::NetworkStructure& structure,
                      std::ostream& out) const {
    const auto cut_text = [&](int size, const v1::NetworkCut& cut) {
      std::string text = absl::StrCat(structure.cuts_proved_least() ? "" : "at most ", size);
      if (!cut.nodes().empty()) text += " (nodes: " + Nodes(index, cut.nodes()) + ")";
      if (!cut.edges().empty()) text += " (edges: " + Edges(index, cut.edges()) + ")";
      return text;
    };
    Table table;
    table.Add({"Node connectivity", cut_text(structure.node_connectivity(), structure.node_cut())});
    table.Add({"Edge connectivity", cut_text(structure.edge_connectivity(), structure.edge_cut())});
    table.Add(
        {"Mixed connectivity", cut_text(structure.mixed_connectivity(), structure.mixed_cut())});
    table.Add({"Redundancy", absl::StrFormat("%.4g", structure.redundancy())});
    table.Add({"Bridges", Edges(index, structure.bridges())});
    table.Add({"Cut nodes", Nodes(index, structure.cut_nodes())});
    const bool groups = request_.network().groups_size() > 0;
    if (groups)
      table.Add(
          {"Splitting groups", List(structure.splitting_groups(), kShortList, std::identity())});
    const char* against = structure.guaranteed_against_nodes()
                              ? (groups ? "edge, node or group" : "edge or node")
                              : (groups ? "edge or group" : "edge");
    table.Add(
        {"Guaranteed", structure.guaranteed() ? absl::StrCat("against any one ", against) : "no"});
    table.Print(out << '\n');
  }

  void PrintPolynomial(const v1::ReliabilityPolynomial& polynomial, std::ostream& out) const {
    Table terms;
    if (polynomial.has_edge_term())
      terms.Add({"Leading term, edges", TermText(polynomial.edge_term())});
    if (polynomial.has_node_term())
      terms.Add({"Leading term, nodes", TermText(polynomial.node_term())});
    terms.Add({"Lower bound", ProbabilityText(polynomial.lower_bound())});
    terms.Print(out << '\n');

    const int edges = polynomial.edge_cuts_size() - 1;
    Table counts({">i", ">Edge cuts B(i)", ">Connected A(m-i)", ">Node cuts C(i)"});
    const auto at = [](const Ids& list, int i) { return i >= 0 && i < list.size() ? list[i] : ""; };
    for (int i = 0; i <= edges || i < polynomial.node_cuts_size(); ++i) {
      counts.Add({absl::StrCat(i), at(polynomial.edge_cuts(), i),
                  at(polynomial.connected_subgraphs(), edges - i), at(polynomial.node_cuts(), i)});
    }
    PrintIfAny(counts, out);
  }

  void PrintIfAny(const Table& table, std::ostream& out) const {
    if (table.size() > 0) table.Print(out << '\n', all_ ? SIZE_MAX : kShortList);
  }

  template <typename Name>
  std::string List(const Ids& ids, int few, const Name& name) const {
    const int shown = all_ ? ids.size() : std::min(ids.size(), few);
    std::string text = ids.empty() ? "none" : "";
    for (int i = 0; i < shown; ++i) absl::StrAppend(&text, i > 0 ? ", " : "", name(ids[i]));
    if (shown < ids.size()) absl::StrAppend(&text, " and ", ids.size() - shown, " more");
    return text;
  }
  std::string Nodes(const NetworkIndex& index, const Ids& ids) const {
    return List(ids, kFewNodes, [&](const std::string& id) { return index.NodeName(id); });
  }
  std::string Edges(const NetworkIndex& index, const Ids& ids) const {
    return List(ids, kFewEdges, [&](const std::string& id) { return index.EdgeName(id); });
  }

  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeConnectivity() { return std::make_unique<ConnectivityCommand>(); }

}  // namespace sureflow::cli
