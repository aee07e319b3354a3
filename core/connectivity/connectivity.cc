#include "core/connectivity/connectivity.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/base/status.h"
#include "core/connectivity/assess.h"

namespace sureflow {
namespace {

using connectivity::Assessment;
using connectivity::Criterion;
using connectivity::Equipment;
using connectivity::Topology;

absl::Status CheckOptions(const ConnectivityOptions& options) {
  if (options.survivors && (options.root || options.max_hops || !options.terminals.empty())) {
    return BadInput("survivors is a question of its own; leave out terminals, root and max_hops");
  }
  if (options.survivors && *options.survivors < 1) {
    return BadInput("survivors is %d; use 1 or more", *options.survivors);
  }
  if (options.max_hops && *options.max_hops < 1) {
    return BadInput("max_hops is %d; use 1 or more", *options.max_hops);
  }
  if (options.terminals.size() == 1 &&
      options.root.value_or(options.terminals[0]) == options.terminals[0]) {
    return BadInput("terminals names only %s; name a second node, or none for all of them",
                    Quoted(options.terminals[0]));
  }
  const std::optional<double> error = options.precision.relative_error;
  if (error && !(*error > 0 && *error < 1)) {
    return BadInput("relative_error is %s; use a value between 0 and 1, such as 0.01",
                    Decimal(*error));
  }
  return absl::OkStatus();
}

// Returns nothing, with a warning, if a node that must survive never works.
absl::StatusOr<std::optional<Criterion>> CriterionOf(const Network& network,
                                                     const ConnectivityOptions& options,
                                                     ConnectivityResult& result) {
  Criterion criterion{.max_hops = options.max_hops, .survivors = options.survivors};
  bool possible = true;
  const auto place = [&](NodeId id) {
    const int node = result.equipment.node_of[Index(id)];
    if (node == Equipment::kAbsent && std::exchange(possible, false)) {
      result.warnings.push_back("the reliability is 0: node " + Quoted(network.name(id)) +
                                " is out of service or never works");
    }
    return node;
  };
  SUREFLOW_ASSIGN_OR_RETURN(const std::vector<NodeId> terminals,
                            FindTerminals(network, options.terminals));
  for (const NodeId id : terminals) criterion.terminals.push_back(place(id));
  if (options.root) {
    SUREFLOW_ASSIGN_OR_RETURN(const NodeId root, FindEquipmentNode(network, "root", *options.root));
    criterion.root = place(root);
  }
  return possible ? std::optional(std::move(criterion)) : std::nullopt;
}

// Says what stands in the way even with everything working.
void Diagnose(const Criterion& criterion, ConnectivityResult& result) {
  const Topology& topology = result.equipment.topology;
  if (criterion.root) {
    const connectivity::Adjacency adjacency(topology);
    const std::vector<char> reached =
        connectivity::Judge(topology, adjacency, criterion, Budget()).Reach(*criterion.root);
    for (int node = 0; node < topology.num_nodes(); ++node) {
      if (!reached[node]) result.unreachable.push_back(node);
    }
  }
  if (!result.parts.empty()) {
    result.warnings.push_back(absl::StrFormat(
        "the network is in %d parts even with everything working", result.parts.size()));
  }
}

std::string WhyZero(const Topology& topology, const Criterion& criterion, const Budget& budget) {
  const connectivity::Adjacency adjacency(topology);
  connectivity::Judge judge(topology, adjacency, criterion, budget);
  if (judge.Works(std::vector(topology.num_elements(), connectivity::Status::kUp))) {
    return "the reliability is below 1e-300, and is given as 0";
  }
  if (judge.expired()) return "the reliability is 0, or below 1e-300";
  return "the reliability is 0: the network does not qualify even with everything working";
}

// A worse reason replaces a better one.
void Note(Termination reason, Assessment& assessment) {
  assessment.termination = std::max(assessment.termination, reason);
}

// An edge that always or never works leaves no trace in the main pass, so each gets a run of its
// own in the opposite state.
void RankEdges(const Network& network, const std::optional<Criterion>& criterion,
               connectivity::Precision precision, const Budget& budget,
               ConnectivityResult& result) {
  const Equipment& equipment = result.equipment;
  Assessment& base = result.assessment;
  precision.importance = false;
  int link = 0;
  for (int i = 0; i < network.num_edges(); ++i) {
    const Edge& edge = network.edges()[i];
    if (network.node(edge.from).kind == NodeKind::kGridTerminal ||
        network.node(edge.to).kind == NodeKind::kGridTerminal) {
      continue;
    }
    EdgeImportance& item =
        result.importance.emplace_back(EdgeImportance{EdgeId(i), {}, Method::kExact});
    const int from = equipment.node_of[Index(edge.from)];
    const int to = equipment.node_of[Index(edge.to)];
    if (!criterion || from == Equipment::kAbsent || to == Equipment::kAbsent || from == to)
      continue;
    const bool present = edge.chance.up > 0;
    link += present;
    if (edge.chance.uncertain()) {
      item.importance = base.importance[link - 1];
      item.method = base.method;
      continue;
    }
    if (budget.Expired()) {
      item = {EdgeId(i), {0, 0, 1}, Method::kBounds};
      Note(budget.reason(), base);
      continue;
    }
    Topology changed = equipment.topology;
    if (present) {
      changed.links.erase(changed.links.begin() + (link - 1));
    } else {
      changed.links.push_back({from, to, Chance(), edge.directed});
    }
    const Assessment other = Assess(changed, *criterion, precision, budget.WithShareOfTime(0.25));
    const Estimate& without = present ? other.unreliability : base.unreliability;
    const Estimate& with = present ? base.unreliability : other.unreliability;
    item.importance = {std::max(0.0, without.value - with.value),
                       std::max(0.0, without.lower - with.upper),
                       std::max(0.0, without.upper - with.lower)};
    item.method = std::max(base.method, other.method);
    Note(other.termination, base);
  }
  std::ranges::stable_sort(result.importance, std::greater(),
                           [](const EdgeImportance& item) { return item.importance.value; });
}

void AddPolynomial(const Budget& budget, ConnectivityResult& result) {
  const connectivity::Polynomial& polynomial = result.polynomial.emplace(
      ExpandPolynomial(result.equipment.topology, *result.structure, budget));
  Note(polynomial.termination, result.assessment);
  const auto warn_unless = [&](bool finished, const char* what) {
    if (finished) return;
    result.warnings.push_back(absl::StrFormat(
        "the polynomial lacks its %s: the network is too large for the time and memory allowed, or "
        "has more than %d elements to count",
        what, connectivity::kMostCountedElements));
  };
  warn_unless(!polynomial.link_cuts.empty(), "counts of subgraphs and edge cuts");
  warn_unless(!polynomial.node_cuts.empty(), "counts of node cuts");
  warn_unless(polynomial.link_term && polynomial.node_term, "leading terms, or one of them");
}

}  // namespace

void ExcuseGenerators(NetworkSpec& spec) {
  const auto suspect = [](const EdgeSpec& edge) {
    return !edge.chance && (edge.from == kGenerationNode || edge.kind == EdgeKind::kGenerator);
  };
  if (std::ranges::none_of(spec.edges, suspect)) return;
  // Only a checked network knows whether it is a grid.
  const absl::StatusOr<Network> checked =
      Network::Create(spec, {.flow = false, .probabilities = false});
  for (size_t i = 0; checked.ok() && i < spec.edges.size(); ++i) {
    const bool fed = checked->node(checked->edges()[i].from).kind == NodeKind::kGridTerminal;
    if (fed && !spec.edges[i].chance) spec.edges[i].chance = Chance();
  }
}

absl::StatusOr<Network> CreateForConnectivity(NetworkSpec spec, bool needs_probabilities) {
  ExcuseGenerators(spec);
  return Network::Create(std::move(spec), {.flow = false, .probabilities = needs_probabilities});
}

absl::StatusOr<NodeId> FindEquipmentNode(const Network& network, const std::string& field,
                                         const std::string& name) {
  const std::optional<NodeId> id = network.FindNode(name);
  if (!id) {
    return BadInput("%s is %s, which is not a node of the network; use a node's id%s", field,
                    Quoted(name),
                    network.nodes().empty() ? "" : ", such as " + Quoted(network.name(NodeId(0))));
  }
  if (network.node(*id).kind == NodeKind::kGridTerminal) {
    return BadInput("%s is %s, which only stands for the grid's generation or load; name a bus",
                    field, Quoted(name));
  }
  return *id;
}

absl::StatusOr<std::vector<NodeId>> FindTerminals(const Network& network,
                                                  const std::vector<std::string>& names) {
  std::vector<NodeId> ids;
  std::vector<char> listed(network.num_nodes());
  for (const std::string& name : names) {
    const std::string field = absl::StrFormat("terminals[%d]", ids.size());
    SUREFLOW_ASSIGN_OR_RETURN(const NodeId id, FindEquipmentNode(network, field, name));
    if (std::exchange(listed[Index(id)], true)) {
      return BadInput("%s repeats %s; name each node once", field, Quoted(name));
    }
    ids.push_back(id);
  }
  return ids;
}

std::vector<std::string> IgnoredFeatures(const Network& network, const Equipment& equipment,
                                         bool follows_direction) {
  std::vector<std::string> warnings;
  const auto arcs =
      std::ranges::count(equipment.topology.links, true, &connectivity::Link::directed);
  if (arcs > 0 && !follows_direction) {
    warnings.push_back(absl::StrFormat(
        "%d directed edges count as undirected; only the reliability from a root follows direction",
        arcs));
  }
  if (const auto closed = std::ranges::count(network.nodes(), true, &Node::no_transit)) {
    warnings.push_back(
        absl::StrFormat("%d nodes forbid transit, which connectivity does not heed", closed));
  }
  const auto absent = std::ranges::count_if(network.nodes(), [](const Node& node) {
    return node.kind != NodeKind::kGridTerminal && node.chance.up == 0;
  });
  if (absent > 0) {
    warnings.push_back(absl::StrFormat(
        "%d nodes are out of service or never work, and need not be connected", absent));
  }
  return warnings;
}

absl::StatusOr<ConnectivityResult> AssessConnectivity(const Network& network,
                                                      const ConnectivityOptions& options,
                                                      const Budget& budget,
                                                      const ProgressSink& progress) {
  SUREFLOW_RETURN_IF_ERROR(CheckOptions(options));
  ConnectivityResult result{.equipment = Equipment(network)};
  const Topology& topology = result.equipment.topology;
  const bool structure = options.structure || options.polynomial;
  result.warnings = IgnoredFeatures(network, result.equipment, options.root && !structure);
  SUREFLOW_ASSIGN_OR_RETURN(const std::optional<Criterion> criterion,
                            CriterionOf(network, options, result));
  result.parts = Parts(topology);
  if (result.parts.size() < 2) result.parts.clear();
  Diagnose(criterion.value_or(Criterion()), result);
  if (structure) result.structure = AnalyseStructure(topology, budget.WithShareOfTime(0.3));

  const Budget share = budget.WithShareOfTime(options.polynomial ? 0.4 : 1);
  if (criterion) {
    result.assessment = Assess(topology, *criterion, options.precision, share, progress);
    if (result.assessment.reliability.upper == 0) {
      result.warnings.push_back(WhyZero(topology, *criterion, budget));
    }
  } else {
    result.assessment = Hopeless(topology, options.precision);
  }
  if (options.precision.importance) RankEdges(network, criterion, options.precision, share, result);
  if (structure && !result.structure->least) {
    Note(budget.reason(), result.assessment);
    result.warnings.emplace_back("the cuts are the smallest found in time; smaller ones may exist");
  }
  if (options.polynomial) AddPolynomial(budget, result);
  return result;
}

}  // namespace sureflow
