#include "core/design/design.h"

#include <algorithm>
#include <limits>
#include <memory>
#include <utility>

#include "core/base/status.h"
#include "core/connectivity/assess.h"
#include "core/connectivity/connectivity.h"
#include "core/connectivity/node_finder.h"
#include "core/design/candidates.h"
#include "core/design/multi_path.h"
#include "core/design/obstacle.h"
#include "core/design/search.h"
#include "core/design/target.h"

namespace sureflow {
namespace design {
namespace {

using connectivity::Equipment;

constexpr int kFirstRebuilds = 20;
// To build every candidate is a last resort, and past this many it would take too long to check.
constexpr int kMostBuiltUnchosen = 10'000;
constexpr double kShareForSearch = 0.85;  // The rest is for the check, and the figures around it.

class Designer {
 public:
  Designer(const Network& network, const DesignOptions& options, const ProgressSink& progress)
      : network_(network),
        options_(options),
        equipment_(network),
        finder_(network),
        best_(survey_.site, progress) {}

  absl::StatusOr<Design> Run(const Budget& budget) {
    const Budget search = budget.WithShareOfTime(kShareForSearch);
    SUREFLOW_RETURN_IF_ERROR(ReadGoal());
    SUREFLOW_ASSIGN_OR_RETURN(survey_, SurveySite(network_, equipment_, options_, search));
    SUREFLOW_ASSIGN_OR_RETURN(const Termination termination, Search(*MakeRequirement(), search));

    Choice choice = *best_.choice();
    std::ranges::sort(choice);
    const Site& site = survey_.site;
    Design design{.edges = Describe(network_, equipment_, options_, survey_, choice),
                  .cost = site.CostOf(choice),
                  .proved_least = best_.proved(),
                  .candidates = site.num_candidates(),
                  .termination = best_.proved() ? Termination::kOptimal : termination,
                  .warnings = IgnoredFeatures(network_, equipment_, false)};
    design.cost_bound = design.proved_least ? design.cost : best_.bound();
    design.warnings.insert(design.warnings.end(), survey_.warnings.begin(), survey_.warnings.end());
    design.warnings.insert(design.warnings.end(), finder_.warnings().begin(),
                           finder_.warnings().end());
    if (options_.goal == DesignGoal::kMultiPath && site.existing.num_groups() > 0) {
      design.warnings.emplace_back(
          "a required degree counts edges, whatever groups they share; only the figures before and "
          "after allow for the groups");
    }
    const auto& existing = network_.spec().edges;
    if (std::ranges::any_of(existing, [](const EdgeSpec& edge) { return edge.cost > 0; })) {
      design.warnings.emplace_back(
          "edges of the network have costs, but count as built and free; list them as candidates "
          "if they are not");
    }
    const bool known_before =
        std::ranges::all_of(equipment_.edge_ids,
                            [&](EdgeId id) { return existing[Index(id)].chance.has_value(); }) &&
        std::ranges::all_of(equipment_.group_ids, [&](GroupId id) {
          return network_.spec().groups[Index(id)].chance.has_value();
        });
    const bool known_after =
        known_before &&
        std::ranges::all_of(design.edges, [](const auto& edge) { return edge.chance.has_value(); });
    if (known_before && !known_after && !existing.empty()) {
      design.warnings.emplace_back(
          "the new edges have no probabilities, so the reliability after is unknown; set "
          "`candidate_probability`");
    }
    design.names = equipment_.NamesIn(network_);
    for (const EdgeSpec& edge : design.edges) design.names.links.push_back(edge.id);
    const Topology built = site.With(choice);
    design.after = Examine(built, known_after, budget.WithShareOfTime(0.5));
    SUREFLOW_RETURN_IF_ERROR(Check(built, design.after));
    design.before = Examine(site.existing, known_before, budget.WithShareOfTime(0.8));
    for (const NetworkHealth* health : {&design.before, &design.after}) {
      if (!health->reliability || health->reliability->fault.empty()) continue;
      return absl::InternalError("a design's reliability failed its check: " +
                                 health->reliability->fault);
    }
    if (!design.before.structure.least || !design.after.structure.least) {
      design.warnings.emplace_back(
          "the connectivities are those of the smallest cuts found in time, and may be lower");
    }
    return design;
  }

 private:
  absl::Status ReadGoal() {
    const int nodes = equipment_.topology.num_nodes();
    const int fewest = options_.goal == DesignGoal::kGuaranteedAgainstNodes ? 3 : 2;
    if (nodes < fewest) {
      return BadInput("the network has %d nodes in service; this goal needs %d or more", nodes,
                      fewest);
    }
    if (options_.terminals.size() == 1) {
      return BadInput("terminals names only %s; name a second node, or none for all of them",
                      Quoted(options_.terminals[0]));
    }
    SUREFLOW_ASSIGN_OR_RETURN(const std::vector<NodeId> terminals,
                              finder_.Terminals(options_.terminals));
    for (const NodeId id : terminals) {
      SUREFLOW_ASSIGN_OR_RETURN(terminals_.emplace_back(), InService(id));
    }
    if (options_.goal == DesignGoal::kTarget &&
        !(options_.target.valid() && options_.target.down < 1)) {
      return BadInput("the target reliability is %s; use a value above 0, up to 1",
                      Decimal(options_.target.up));
    }
    if (options_.goal != DesignGoal::kMultiPath) return absl::OkStatus();
    if (options_.degree < 0) return BadInput("degree is %d; use 0 or more", options_.degree);
    degrees_.assign(nodes, options_.degree);
    std::vector<bool> named(nodes);
    for (const auto& [name, degree] : options_.node_degrees) {
      if (degree < 0)
        return BadInput("the degree of %s is %d; use 0 or more", Quoted(name), degree);
      SUREFLOW_ASSIGN_OR_RETURN(const NodeId id, finder_.Node("a key of node_degrees", name));
      SUREFLOW_ASSIGN_OR_RETURN(const int node, InService(id));
      if (named[node]) {
        return BadInput("node_degrees names the node %s twice; name it once",
                        Quoted(network_.name(id)));
      }
      named[node] = true;
      degrees_[node] = degree;
    }
    return absl::OkStatus();
  }

  absl::StatusOr<int> InService(NodeId id) const {
    const int node = equipment_.node_of[Index(id)];
    if (node != Equipment::kAbsent) return node;
    return BadInput("node %s is out of service or never works; leave it out of the goal",
                    Quoted(network_.name(id)));
  }

  std::unique_ptr<Requirement> MakeRequirement() {
    const Site& site = survey_.site;
    if (options_.goal == DesignGoal::kMultiPath) return std::make_unique<MultiPath>(site, degrees_);
    if (options_.goal != DesignGoal::kTarget) {
      return std::make_unique<Guaranteed>(site, options_.goal != DesignGoal::kGuaranteed);
    }
    auto target = std::make_unique<Target>(site, terminals_, options_.target);
    most_unreliability_ = target->limit();
    return target;
  }

  absl::StatusOr<Termination> Search(const Requirement& requirement, const Budget& budget) {
    const Site& site = survey_.site;
    const auto too_late = [&] { return OutOfBudget(budget, "looking for a first design"); };
    if (requirement.Test({}, budget) == Verdict::kMet) {
      best_.Offer({}, "building");
      return Termination::kOptimal;
    }
    if (budget.Expired()) return too_late();
    const Obstacles obstacles{network_, equipment_, options_, survey_};
    SUREFLOW_RETURN_IF_ERROR(obstacles.CheckBorders(requirement));
    if (budget.Expired()) return too_late();
    const Verdict lavish = requirement.Test(site.Everything(), budget.WithShareOfTime(0.3));
    if (lavish == Verdict::kUnmet) return obstacles.TargetOutOfReach(terminals_, budget);

    const Budget first = budget.WithShareOfTime(options_.greedy_only ? 1 : 0.4);
    const std::optional<Choice> constructed = requirement.Construct(
        options_.goal == DesignGoal::kTarget ? budget.WithShareOfTime(0.7) : first);
    if (constructed) best_.Offer(*constructed, "building");
    if (!constructed || options_.goal == DesignGoal::kTarget) {
      Build(requirement, {}, site.costs, first, "building", best_);
    }
    Termination termination = budget.Expired() ? budget.reason() : Termination::kUnproved;
    if (!options_.greedy_only && site.num_candidates() > 0) {
      if (!best_.choice()) Build(requirement, {}, site.costs, budget, "building", best_);
      Rebuild(requirement, kFirstRebuilds, first.WithShareOfTime(0.2), best_);
      termination = BranchAndCut(requirement, budget.WithShareOfTime(0.7), best_);
      if (termination == Termination::kTimeLimit) {
        Rebuild(requirement, std::numeric_limits<int64_t>::max(), budget, best_);
        termination = budget.reason();
      }
    }
    if (best_.choice()) return termination;
    if (lavish != Verdict::kMet || site.num_candidates() > kMostBuiltUnchosen) {
      return too_late();
    }
    best_.Offer(site.Everything(), "building");
    survey_.warnings.emplace_back(
        "there was no time to choose, so the design builds every candidate");
    return termination;
  }

  NetworkHealth Examine(const Topology& topology, bool has_probabilities,
                        const Budget& budget) const {
    NetworkHealth health{.parts = static_cast<int>(Parts(topology).size()),
                         .least_degree = topology.num_links(),
                         .structure = AnalyseStructure(topology, budget.WithShareOfTime(0.5))};
    const connectivity::Adjacency adjacency(topology);
    for (int node = 0; node < topology.num_nodes(); ++node) {
      health.least_degree = std::min(health.least_degree, static_cast<int>(adjacency[node].size()));
    }
    if (has_probabilities)
      health.reliability = Assess(topology, {.terminals = terminals_}, {}, budget);
    return health;
  }

  absl::Status Check(const Topology& built, NetworkHealth& health) const {
    if (best_.contradicted())
      return absl::InternalError("a design costs less than the proved bound");
    bool met = health.parts == 1;
    if (options_.goal == DesignGoal::kGuaranteed) met = health.structure.guaranteed;
    if (options_.goal == DesignGoal::kGuaranteedAgainstNodes) {
      met = health.structure.guaranteed_against_nodes;
    }
    const connectivity::Adjacency adjacency(built);
    for (int node = 0; node < degrees_.size(); ++node) {
      met = met && adjacency[node].size() >= degrees_[node];
    }
    if (options_.goal == DesignGoal::kTarget) {
      // The search proved the target. A second run may have had too little time to do so again, but
      // it must not disagree.
      met = internal::ConfirmTarget(most_unreliability_, *health.reliability);
    }
    return met ? absl::OkStatus() : absl::InternalError("a design failed its own check");
  }

  const Network& network_;
  const DesignOptions& options_;
  Equipment equipment_;
  internal::NodeFinder finder_;
  std::vector<int> terminals_;
  std::vector<int> degrees_;
  double most_unreliability_ = 1;
  Survey survey_;
  Incumbent best_;
};

}  // namespace
}  // namespace design

absl::StatusOr<Design> DesignNetwork(const Network& network, const DesignOptions& options,
                                     const Budget& budget, const ProgressSink& progress) {
  return design::Designer(network, options, progress).Run(budget);
}

}  // namespace sureflow
