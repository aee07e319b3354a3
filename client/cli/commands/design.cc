#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/question.h"
#include "sureflow/v1/design.pb.h"

namespace sureflow::cli {
namespace {

std::string CostText(double cost) { return absl::StrFormat("%.10g", cost); }

std::string ProofText(const v1::DesignResponse& response) {
  if (response.proved_least()) return "proved least";
  if (response.cost_bound() == 0) return "not proved least";
  return "not proved least; none costs less than " + CostText(response.cost_bound());
}

class DesignCommand final : public Question<v1::DesignRequest, v1::DesignResponse> {
  bool CarriesFlow() const override { return false; }

  void DeclareOwn(Flags& flags) override {
    flags.Choice("--guaranteed",
                 "Goal: no single group or edge, or node, splits it (default: edge)",
                 {"edge", "node"}, [this](const std::string& kind) {
                   Goal(v1::DesignRequest::kGuaranteed)
                       .mutable_guaranteed()
                       ->set_against_nodes(kind == "node");
                 });
    flags.Integer("--degree", "Goal: it is connected, and each node has this many edges", 0,
                  [this](int degree) {
                    Goal(v1::DesignRequest::kMultiPath).mutable_multi_path()->set_degree(degree);
                  });
    flags.List("--node-degree", "The same goal for single nodes, as NODE=DEGREE",
               [this](const std::string& pair) {
                 Goal(v1::DesignRequest::kMultiPath).mutable_multi_path();
                 node_degrees_.push_back(pair);
               });
    flags.Number("--target", "Goal: the connectivity reliability reaches this", [this](double p) {
      Goal(v1::DesignRequest::kTarget).mutable_target()->set_reliability(p);
    });
    flags.Number("--target-unreliability", "Goal: the unreliability falls to this",
                 [this](double q) {
                   Goal(v1::DesignRequest::kTarget).mutable_target()->set_unreliability(q);
                 });
    flags.List("--terminals", "The nodes whose connection is the reliability (default: all)",
               [this](const std::string& id) { request_.add_terminals(id); });
    flags.Enum("--algorithm", "greedy stops at the first design, and proves nothing",
               v1::DesignAlgorithm_descriptor(),
               [this](int algorithm) { request_.set_algorithm(v1::DesignAlgorithm(algorithm)); });
    flags.Switch("--all", "Print every new edge", Into(all_));

    flags.Group("Candidates (default: made from the nodes' positions)");
    input().DeclareCandidates(flags);
    flags.Number("--cost-per-distance", "For candidates without a cost (default: 1)",
                 [this](double cost) { request_.set_cost_per_distance(cost); });
    flags.Number("--candidate-probability", "For candidates without a probability",
                 [this](double p) { request_.set_candidate_probability(p); });
    flags.Switch("--allow-parallel", "Also make candidates beside existing edges",
                 [this](bool on) { request_.set_allow_parallel(on); });
  }

  // Notes whether another flag has set a goal that this one would replace.
  v1::DesignRequest& Goal(v1::DesignRequest::GoalCase goal) {
    const v1::DesignRequest::GoalCase earlier = request_.goal_case();
    several_goals_ |= earlier != v1::DesignRequest::GOAL_NOT_SET &&
                      (earlier != goal || goal != v1::DesignRequest::kMultiPath);
    return request_;
  }

  absl::Status Prepare(Session& session) override {
    if (several_goals_) {
      return BadInput(
          "there are several goals; give one of --guaranteed, --degree, --target and "
          "--target-unreliability");
    }
    for (const std::string& pair : node_degrees_) {
      const size_t sign = pair.rfind('=');
      int degree = 0;
      if (sign == std::string::npos || !absl::SimpleAtoi(pair.substr(sign + 1), &degree)) {
        return BadInput("--node-degree is %s; use NODE=DEGREE, such as A=3", Quoted(pair));
      }
      (*request_.mutable_multi_path()->mutable_node_degrees())[pair.substr(0, sign)] = degree;
    }
    SUREFLOW_ASSIGN_OR_RETURN(const std::vector<v1::Edge> candidates,
                              input().LoadCandidates(session));
    request_.mutable_candidates()->Add(candidates.begin(), candidates.end());
    return absl::OkStatus();
  }

  void Print(const v1::DesignResponse& response, std::ostream& out) const override {
    Table summary;
    summary.Add({"Build", absl::StrCat(response.edges_size(), " of ", response.candidates(),
                                       " candidates")});
    summary.Add({"Cost", CostText(response.cost()) + " (" + ProofText(response) + ")"});
    AddUnserved(summary, response);
    summary.Print(out);

    const NetworkIndex index(request_.network());
    Table edges({"Edge", "From", "To", ">Cost"});
    for (const v1::Edge& edge : response.edges()) {
      edges.Add({edge.id(), index.NodeName(edge.from()), index.NodeName(edge.to()),
                 CostText(edge.cost())});
    }
    if (edges.size() > 0) edges.Print(out << '\n', all_ ? SIZE_MAX : kShortTableRows);

    using Health = const v1::DesignConnectivity&;
    Table change({"", "Before", "After"});
    const auto add = [&](const char* name, const auto& figure) {
      change.Add(
          {name, absl::StrCat(figure(response.before())), absl::StrCat(figure(response.after()))});
    };
    add("Parts", [](Health h) { return h.parts(); });
    add("Least degree", [](Health h) { return h.least_degree(); });
    add("Edge connectivity", [](Health h) { return h.structure().edge_connectivity(); });
    add("Node connectivity", [](Health h) { return h.structure().node_connectivity(); });
    add("Bridges", [](Health h) { return h.structure().bridges_size(); });
    add("Cut nodes", [](Health h) { return h.structure().cut_nodes_size(); });
    if (request_.network().groups_size() > 0) {
      add("Splitting groups", [](Health h) { return h.structure().splitting_groups_size(); });
    }
    add("Reliability", [](Health h) {
      return h.has_reliability() ? EstimateText(h.reliability(), h.method()) : "unknown";
    });
    change.Print(out << '\n');
  }

  std::vector<std::string> node_degrees_;
  bool several_goals_ = false;
  bool all_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeDesign() { return std::make_unique<DesignCommand>(); }

}  // namespace sureflow::cli
