#include "client/cli/plan.h"

#include <algorithm>
#include <cmath>
#include <ostream>
#include <unordered_map>
#include <unordered_set>

#include "client/cli/power_text.h"
#include "client/cli/question.h"
#include "core/network/spec.h"

namespace sureflow::cli {
namespace {

struct Use {
  std::string id;
  const v1::Edge* edge;
  double amount;  // Negative if backwards, and 0 if the edge is idle.

  double loading() const { return amount == 0 ? 0 : std::abs(amount) / edge->capacity(); }
  double shortfall() const { return edge->capacity() - amount; }
};

struct Uses {
  std::vector<Use> generators;
  std::vector<Use> loads;
  std::vector<Use> negative_loads;
  std::vector<Use> lines;
};

Uses SortIntoKinds(const v1::Network& network, const v1::SolveResponse& response) {
  std::unordered_map<std::string_view, double> amounts;
  for (const v1::EdgeFlow& flow : response.flows()) amounts[flow.edge()] = flow.amount();
  // Between other terminals, a grid's generators and loads play no part.
  const auto is_terminal = [](const auto& terminals, const char* id) {
    return terminals.empty() || std::ranges::count(terminals, id) > 0;
  };
  const bool from_generators = is_terminal(network.sources(), kGenerationNode);
  const bool to_loads = is_terminal(network.sinks(), kLoadNode);
  std::unordered_set<std::string_view> absent;
  for (const v1::Node& node : network.nodes()) {
    if (node.out_of_service()) absent.insert(node.id());
  }
  Uses uses;
  for (int i = 0; i < network.edges_size(); ++i) {
    const v1::Edge& edge = network.edges(i);
    const std::string id = EdgeIdOf({.id = edge.id()}, i);
    const auto found = amounts.find(id);
    const Use use{id, &edge, found == amounts.end() ? 0 : found->second};
    const bool generator = !edge.undirected() && edge.from() == kGenerationNode;
    const bool load = !edge.undirected() && edge.to() == kLoadNode;
    if (edge.out_of_service() || absent.contains(edge.from()) || absent.contains(edge.to()))
      continue;
    if (generator && from_generators) {
      (edge.kind() == v1::EDGE_KIND_LOAD ? uses.negative_loads : uses.generators).push_back(use);
    } else if (load && to_loads) {
      uses.loads.push_back(use);
    } else if (use.amount != 0 || (!generator && !load)) {
      uses.lines.push_back(use);
    }
  }
  return uses;
}

std::string InUse(const std::vector<Use>& uses, size_t idle = 0) {
  const auto used = std::ranges::count_if(uses, [](const Use& use) { return use.amount != 0; });
  return AmountText(used) + " of " + AmountText(uses.size() + idle);
}

std::string Proof(const v1::SolveResponse& response) {
  if (response.log_reliability_bound() == response.log_reliability())
    return "no plan is more reliable";
  return "not proved best; no plan can exceed " +
         LogProbabilityText(response.log_reliability_bound());
}

std::string Name(const Use& use) {
  const std::string& label = use.edge->label();
  return label.empty() || label == use.id ? use.id : use.id + " " + label;
}

// That the edge has the capacity for its amount.
std::string ChanceText(const Use& use) {
  const v1::Edge& edge = *use.edge;
  double chance = edge.has_probability() ? edge.probability() : 1 - edge.failure_probability();
  for (const v1::PartialState& state : edge.states()) {
    if (state.capacity() < std::abs(use.amount)) chance -= state.probability();
  }
  return ProbabilityText(chance);
}

// A grid's load is stated net of its negative loads, as `info` has it.
std::string FlowText(const v1::Network& network, const v1::SolveResponse& response,
                     const Uses& uses) {
  const auto text = [&](double amount) { return AmountText(amount, network.unit()); };
  double load = 0;
  double negative = 0;
  double flexible = 0;
  for (const Use& use : uses.loads) {
    (use.edge->kind() == v1::EDGE_KIND_GENERATOR ? flexible : load) += use.edge->capacity();
  }
  for (const Use& use : uses.negative_loads) negative += use.edge->capacity();
  std::string flow = text(response.flow_value());
  if (uses.loads.empty() || std::isinf(load + flexible)) {
    return flow + (network.has_demand() ? ", the demand" : ", the maximum");
  }
  const bool all =
      std::ranges::all_of(uses.loads, [](const Use& use) { return use.shortfall() <= 1e-4; });
  if (negative == 0 && flexible == 0) {
    return flow + (all ? ", all of the load" : " of a load of " + text(load));
  }
  flow += (all ? ": all of the load of " : ": part of the load of ") + text(load - negative);
  if (negative > 0) flow += ", and of " + text(negative) + " that negative loads offset";
  if (flexible > 0) flow += ", and of " + text(flexible) + " that generators can take";
  return flow;
}

class Printer {
 public:
  Printer(const v1::Network& network, size_t rows, std::ostream& out)
      : network_(network), index_(network), rows_(rows), out_(out) {}

  void Summary(const v1::SolveResponse& response, const Uses& uses) const {
    out_ << "Most reliable flow"
         << (network_.name().empty() ? "" : " for " + Printable(network_.name())) << '\n';
    // `info` counts a generator that only takes power among the generators.
    const auto flexible = std::ranges::count(uses.loads, v1::EDGE_KIND_GENERATOR,
                                             [](const Use& use) { return use.edge->kind(); });
    Table summary;
    summary.Add({"Flow", FlowText(network_, response, uses)});
    summary.Add({"Reliability", LogProbabilityText(response.log_reliability()) +
                                    ", the chance that everything it uses works"});
    AddUnservedRow(summary, network_, response.unserved_load());
    if (!response.dc_overloads().empty()) {
      const v1::BranchOverload& line = response.dc_overloads(0);
      summary.Add(
          {"Under DC", "it overloads " + index_.EdgeName(line.edge(), line.flow()) + " to " +
                           LoadingText(line.flow(), line.rating()) +
                           (response.dc_overload_count() > 1
                                ? ", and " + AmountText(response.dc_overload_count() - 1) + " more"
                                : "") +
                           "; use --physics dc"});
    }
    summary.Add({"Proof", Proof(response)});
    summary.Add({"In use", uses.generators.empty()
                               ? InUse(uses.lines) + " edges"
                               : InUse(uses.generators, flexible) + " generators, " +
                                     InUse(uses.lines) + " branches"});
    summary.Print(out_);
  }

  void Generators(std::vector<Use> generators) const {
    std::ranges::stable_sort(generators, std::greater(), &Use::amount);
    Table table({"Generator", "At", Heading("Output"), Heading("Capacity"), ">Availability"});
    for (const Use& use : generators) {
      if (use.amount == 0) continue;
      table.Add({Name(use), index_.NodeName(use.edge->to()), AmountText(use.amount),
                 AmountText(use.edge->capacity()), ChanceText(use)});
    }
    Section("Generators to run, largest first", table);
  }

  void ShortLoads(std::vector<Use> loads) const {
    std::ranges::stable_sort(loads, std::greater(), &Use::shortfall);
    Table table({"Load", "At", Heading("Served"), Heading("Short")});
    for (const Use& use : loads) {
      if (use.shortfall() <= 0 || std::isinf(use.shortfall())) continue;
      table.Add({Name(use), index_.NodeName(use.edge->from()), AmountText(use.amount),
                 AmountText(use.shortfall())});
    }
    Section("Loads not served in full", table);
  }

  void Lines(std::vector<Use> lines, const std::string& noun) const {
    std::ranges::stable_sort(lines, std::greater(), [](const Use& use) {
      return std::pair(use.loading(), std::abs(use.amount));
    });
    Table table(
        {noun, "From", "To", Heading("Flow"), Heading("Capacity"), ">Loading", ">Availability"});
    for (const Use& use : lines) {
      if (use.amount == 0) continue;
      const v1::Edge& edge = *use.edge;
      table.Add({Name(use), index_.NodeName(use.amount > 0 ? edge.from() : edge.to()),
                 index_.NodeName(use.amount > 0 ? edge.to() : edge.from()),
                 AmountText(std::abs(use.amount)), AmountText(edge.capacity()),
                 std::isinf(edge.capacity())
                     ? ""
                     : PercentText(use.loading() < 1 ? std::min(use.loading(), 0.99) : 1, 0),
                 ChanceText(use)});
    }
    Section("Flows, most heavily loaded first", table);
  }

  void Groups(const v1::SolveResponse& response) const {
    Table table({"Group", ">Failure probability"});
    for (const v1::PlanGroup& group : response.groups()) {
      table.Add({group.group(), ProbabilityText(group.failure_probability())});
    }
    Section("Groups that it depends on, riskiest first", table);
  }

 private:
  std::string Heading(const std::string& name) const {
    return ">" + name + (network_.unit().empty() ? "" : " " + network_.unit());
  }

  void Section(const char* title, const Table& table) const {
    if (table.size() == 0) return;
    out_ << '\n' << title << '\n';
    table.Print(out_, rows_);
  }

  const v1::Network& network_;
  const NetworkIndex index_;
  const size_t rows_;
  std::ostream& out_;
};

// "e4, e7, node a and 3 more".
std::string ElementsText(const google::protobuf::RepeatedPtrField<std::string>& edges,
                         const google::protobuf::RepeatedPtrField<std::string>& nodes,
                         size_t most) {
  std::vector<std::string> names(edges.begin(), edges.end());
  for (const std::string& node : nodes) names.push_back("node " + node);
  std::string text;
  for (size_t i = 0; i < std::min(names.size(), most); ++i) text += (i == 0 ? "" : ", ") + names[i];
  if (names.size() > most) text += " and " + AmountText(names.size() - most) + " more";
  return text;
}

}  // namespace

void PrintAlternatives(const v1::SolveResponse& response, size_t names, std::ostream& out) {
  if (response.alternatives().empty()) return;
  Table table({">Plan", ">Reliability", ">Of the first", "Rank", "Adds", "Drops"});
  for (const v1::AlternativePlan& plan : response.alternatives()) {
    table.Add({AmountText(table.size() + 1), LogProbabilityText(plan.log_reliability()),
               PercentText(std::exp(plan.log_reliability() - response.log_reliability()), 3),
               plan.proven() ? "proved" : "not proved",
               ElementsText(plan.added_edges(), plan.added_nodes(), names),
               ElementsText(plan.dropped_edges(), plan.dropped_nodes(), names)});
  }
  out << "\nPlans, most reliable first (--json gives the flows of each)\n";
  table.Print(out);
}

void PrintPlan(const v1::Network& network, const v1::SolveResponse& response, size_t rows,
               std::ostream& out) {
  const Uses uses = SortIntoKinds(network, response);
  const Printer printer(network, rows, out);
  printer.Summary(response, uses);
  printer.Generators(uses.generators);
  printer.ShortLoads(uses.loads);
  printer.Lines(uses.lines, uses.generators.empty() ? "Edge" : "Branch");
  printer.Groups(response);
}

}  // namespace sureflow::cli
