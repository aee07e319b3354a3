#include "core/connectivity/connectivity.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status.h"
#include "core/connectivity/assess.h"
#include "core/connectivity/importance.h"
#include "core/connectivity/node_finder.h"

namespace sureflow {
namespace {

using connectivity::Assessment;
using connectivity::Criterion;
using connectivity::Equipment;
using connectivity::Topology;

absl::Status CheckOptions(const ConnectivityOptions& options) {
  if (options.survivors &&
      (options.root || options.max_hops || options.max_delay || !options.terminals.empty())) {
    return BadInput(
        "survivors is a question of its own; leave out `terminals`, `root`, `max_hops` and "
        "`max_delay`");
  }
  if (options.survivors && *options.survivors < 1) {
    return BadInput("survivors is %d; use 1 or more", *options.survivors);
  }
  if (options.max_hops && *options.max_hops < 1) {
    return BadInput("max_hops is %d; use 1 or more", *options.max_hops);
  }
  if (options.max_delay && !(*options.max_delay >= 0 && std::isfinite(*options.max_delay))) {
    return BadInput("`max_delay` is %s; use a finite number, 0 or more",
                    Decimal(*options.max_delay));
  }
  const std::optional<double> error = options.precision.relative_error;
  if (error && !(*error > 0 && *error < 1)) {
    return BadInput("relative_error is %s; use a value between 0 and 1, such as 0.01",
                    Decimal(*error));
  }
  return absl::OkStatus();
}

absl::Status RequireDelays(const Network& network, const Equipment& equipment) {
  const auto lacks = [&](EdgeId id) { return !network.spec().edges[Index(id)].delay; };
  const auto first = std::ranges::find_if(equipment.edge_ids, lacks);
  if (first == equipment.edge_ids.end()) return absl::OkStatus();
  return BadInput(
      "`max_delay` is set, but %d of %d edges have no delay, the first being %s; give each one, in "
      "a column \"delay\"",
      std::ranges::count_if(equipment.edge_ids, lacks), equipment.edge_ids.size(),
      Quoted(network.name(*first)));
}

absl::Status Contradiction(const std::string& fault) {
  if (fault.empty()) return absl::OkStatus();
  return absl::InternalError("the reliability failed its check: " + fault + "; please report this");
}

// Returns nothing, with a warning, if a node that must survive never works.
absl::StatusOr<std::optional<Criterion>> CriterionOf(const Network& network,
                                                     const ConnectivityOptions& options,
                                                     ConnectivityResult& result) {
  Criterion criterion{
      .max_hops = options.max_hops, .survivors = options.survivors, .max_delay = options.max_delay};
  if (options.max_delay) SUREFLOW_RETURN_IF_ERROR(RequireDelays(network, result.equipment));
  bool possible = true;
  const auto place = [&](NodeId id) {
    const int node = result.equipment.node_of[Index(id)];
    if (node == Equipment::kAbsent && std::exchange(possible, false)) {
      result.warnings.push_back("the reliability is 0: node " + Quoted(network.name(id)) +
                                " is out of service or never works");
    }
    return node;
  };
  internal::NodeFinder finder(network);
  SUREFLOW_ASSIGN_OR_RETURN(const std::vector<NodeId> terminals,
                            finder.Terminals(options.terminals));
  for (const NodeId id : terminals) criterion.terminals.push_back(place(id));
  std::optional<NodeId> root;
  if (options.root) {
    SUREFLOW_ASSIGN_OR_RETURN(root, finder.Node("root", *options.root));
    criterion.root = place(*root);
  }
  if (terminals.size() == 1 && root.value_or(terminals[0]) == terminals[0]) {
    return BadInput("terminals names only %s; name a second node, or none for all of them",
                    Quoted(options.terminals[0]));
  }
  result.warnings.insert(result.warnings.end(), finder.warnings().begin(), finder.warnings().end());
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
  return internal::NodeFinder(network).Node(field, name);
}

absl::StatusOr<std::vector<NodeId>> FindTerminals(const Network& network,
                                                  const std::vector<std::string>& names) {
  return internal::NodeFinder(network).Terminals(names);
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
    warnings.push_back(absl::StrFormat("%d %s, and need not be connected", absent,
                                       absent == 1 ? "node is out of service or never works"
                                                   : "nodes are out of service or never work"));
  }
  const auto derated = std::ranges::count_if(
      network.spec().edges, [](const EdgeSpec& edge) { return !edge.states.empty(); });
  if (derated > 0) {
    warnings.push_back(absl::StrFormat(
        "the partial states of %d edge%s play no part: a derated edge still connects", derated,
        derated == 1 ? "" : "s"));
  }
  const auto possible = std::ranges::count_if(
      network.groups(), [](const Group& group) { return group.chance.up > 0; });
  if (const auto idle = possible - equipment.topology.num_groups(); idle > 0) {
    warnings.push_back(absl::StrFormat(
        "groups that hold only generators, loads or what is out of service play no part (%d)",
        idle));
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
  if (options.precision.importance) {
    Note(internal::RankCauses(network, criterion, options.precision, share, result),
         result.assessment);
  }
  SUREFLOW_RETURN_IF_ERROR(Contradiction(result.assessment.fault));
  if (structure && topology.num_groups() > 0) {
    result.warnings.push_back(absl::StrFormat(
        "the connectivities and their cuts%s count single edges and nodes, and leave the groups "
        "out",
        options.polynomial ? ", and the polynomial's counts and leading terms," : ""));
  }
  if (structure && !result.structure->least) {
    Note(budget.reason(), result.assessment);
    result.warnings.emplace_back("the cuts are the smallest found in time; smaller ones may exist");
  }
  if (options.polynomial) {
    AddPolynomial(budget, result);
    SUREFLOW_RETURN_IF_ERROR(Contradiction(result.polynomial->fault));
  }
  return result;
}

}  // namespace sureflow
