#include "core/design/candidates.h"

#include <algorithm>
#include <cmath>
#include <unordered_set>
#include <utility>

#include "core/base/status.h"
#include "core/connectivity/node_finder.h"
#include "core/design/geometry.h"

namespace sureflow::design {
namespace {

using connectivity::Equipment;

constexpr int kMostNodesForAllPairs = 150;
constexpr int kSpareNeighbours = 8;
constexpr double kMostCandidates = 4e6;
constexpr double kLargestCost = 1e100;  // Keeps every sum and ratio finite.

std::string IdOf(const EdgeSpec& candidate, size_t index) {
  return candidate.id.empty() ? "new" + std::to_string(index + 1) : candidate.id;
}

class Surveyor {
 public:
  Surveyor(const Network& network, const Equipment& equipment, const DesignOptions& options,
           const Budget& budget)
      : network_(network), equipment_(equipment), options_(options), budget_(budget) {
    survey_.site.existing = equipment.topology;
  }

  absl::StatusOr<Survey> Run() && {
    if (!(options_.cost_per_distance > 0 && std::isfinite(options_.cost_per_distance))) {
      return BadInput("cost_per_distance is %s; use a finite number above 0",
                      Decimal(options_.cost_per_distance));
    }
    const std::optional<Chance> chance = options_.candidate_chance;
    if (chance && !(chance->valid() && chance->up > 0)) {
      return BadInput("candidate_probability is %s; use a value above 0, up to 1",
                      Decimal(chance->up));
    }
    SUREFLOW_RETURN_IF_ERROR(options_.candidates.empty() ? MakeFromPositions() : TakeListed());
    return std::move(survey_);
  }

 private:
  absl::StatusOr<Position> PositionOf(int node, const std::string& remedy) {
    const NodeSpec& spec = network_.spec().nodes[Index(equipment_.node_ids[node])];
    if (!spec.position) return BadInput("node %s has no position; %s", Quoted(spec.id), remedy);
    if (geographic_.value_or(spec.position->geographic) != spec.position->geographic) {
      return BadInput("node %s mixes geographic and plane positions; use one kind for all nodes",
                      Quoted(spec.id));
    }
    geographic_ = spec.position->geographic;
    if (*geographic_ && std::abs(spec.position->y) > 90) {
      return BadInput("node %s has the latitude %s; use degrees from -90 to 90", Quoted(spec.id),
                      Decimal(spec.position->y));
    }
    return *spec.position;
  }

  absl::Status Add(int from, int to, std::optional<Chance> chance, double cost) {
    const auto ends = [&] {
      return Quoted(network_.name(equipment_.node_ids[from])) + " to " +
             Quoted(network_.name(equipment_.node_ids[to]));
    };
    if (!(cost >= 0 && cost <= kLargestCost)) {
      return BadInput("the candidate from %s costs %s; use a number from 0 to %s", ends(),
                      Decimal(cost), Decimal(kLargestCost));
    }
    if (!chance) chance = options_.candidate_chance;
    if (!chance && options_.goal == DesignGoal::kTarget) {
      return BadInput(
          "the candidate from %s has no probability; give each one, or set "
          "`candidate_probability`",
          ends());
    }
    survey_.site.candidates.push_back({from, to, chance.value_or(Chance())});
    survey_.site.costs.push_back(cost);
    return absl::OkStatus();
  }

  absl::Status TakeListed() {
    std::unordered_set<std::string> ids;
    BudgetPoll poll(budget_);
    internal::NodeFinder finder(network_);
    int useless = 0;
    for (size_t i = 0; i < options_.candidates.size(); ++i) {
      if (poll.Expired()) return OutOfBudget(budget_, "reading the candidates");
      const EdgeSpec& edge = options_.candidates[i];
      const std::string place = absl::StrFormat("candidates[%d]", i);
      if (const std::string id = IdOf(edge, i); network_.FindEdge(id) || !ids.insert(id).second) {
        return BadInput("%s has the id %s, as another edge does; give each its own", place,
                        Quoted(id));
      }
      if (edge.chance && !edge.chance->valid()) {
        return BadInput("%s: probability is %s; use a value in [0, 1]", place,
                        Decimal(edge.chance->up));
      }
      SUREFLOW_ASSIGN_OR_RETURN(const NodeId a, finder.Node(place + ".from", edge.from));
      SUREFLOW_ASSIGN_OR_RETURN(const NodeId b, finder.Node(place + ".to", edge.to));
      const int from = equipment_.node_of[Index(a)];
      const int to = equipment_.node_of[Index(b)];
      if (from == to || from == Equipment::kAbsent || to == Equipment::kAbsent ||
          edge.out_of_service || (edge.chance && edge.chance->up == 0)) {
        ++useless;
        continue;
      }
      std::optional<double> cost = edge.cost;
      if (!cost) {
        const std::string remedy = "give it one, or give " + place + " a cost";
        SUREFLOW_ASSIGN_OR_RETURN(const Position start, PositionOf(from, remedy));
        SUREFLOW_ASSIGN_OR_RETURN(const Position end, PositionOf(to, remedy));
        cost = options_.cost_per_distance * Distance(start, end);
      }
      SUREFLOW_RETURN_IF_ERROR(Add(from, to, edge.chance, *cost));
      survey_.listed_at.push_back(static_cast<int>(i));
    }
    survey_.warnings = finder.warnings();
    if (useless > 0) {
      survey_.warnings.push_back(absl::StrFormat(
          "%d candidates were left out: they are self-loops, never work, or end at a node that is "
          "out of service",
          useless));
    }
    return absl::OkStatus();
  }

  absl::Status MakeFromPositions() {
    const int nodes = equipment_.topology.num_nodes();
    std::vector<Position> positions;
    for (int node = 0; node < nodes; ++node) {
      SUREFLOW_ASSIGN_OR_RETURN(
          positions.emplace_back(),
          PositionOf(node,
                     "give every node one in `nodes`, or list the edges that could be built in "
                     "`candidates`"));
    }
    int degree = std::max(options_.degree, 2);
    for (const auto& [name, wanted] : options_.node_degrees) degree = std::max(degree, wanted);
    const int nearest = nodes <= kMostNodesForAllPairs
                            ? nodes - 1
                            : std::min(degree, nodes - 1 - kSpareNeighbours) + kSpareNeighbours;
    if (1.0 * nearest * nodes > kMostCandidates) {
      return absl::ResourceExhaustedError(absl::StrFormat(
          "%d nodes with %d neighbours each make more than %.0f candidates; list fewer in "
          "`candidates`",
          nodes, nearest, kMostCandidates));
    }
    if (nearest < nodes - 1) {
      survey_.warnings.push_back(absl::StrFormat(
          "the candidates join each node to its %d nearest and along one round tour; the bound on "
          "the cost holds among those",
          nearest));
    }
    const auto pairs = NearbyPairs(positions, nearest, budget_);
    if (!pairs) return OutOfBudget(budget_, "making candidates");
    const connectivity::Adjacency existing(equipment_.topology);
    std::vector<int> joined_to(nodes, -1);
    for (int marked = -1; const auto& [from, to] : *pairs) {
      if (!options_.allow_parallel && std::exchange(marked, from) != from) {
        for (const auto& arm : existing[from]) joined_to[arm.node] = from;
      }
      if (joined_to[to] == from) continue;
      const double cost = options_.cost_per_distance * Distance(positions[from], positions[to]);
      SUREFLOW_RETURN_IF_ERROR(Add(from, to, std::nullopt, cost));
    }
    return absl::OkStatus();
  }

  const Network& network_;
  const Equipment& equipment_;
  const DesignOptions& options_;
  const Budget& budget_;
  Survey survey_;
  std::optional<bool> geographic_;
};

}  // namespace

absl::StatusOr<Survey> SurveySite(const Network& network, const Equipment& equipment,
                                  const DesignOptions& options, const Budget& budget) {
  return Surveyor(network, equipment, options, budget).Run();
}

std::vector<EdgeSpec> Describe(const Network& network, const Equipment& equipment,
                               const DesignOptions& options, const Survey& survey,
                               const Choice& choice) {
  std::vector<EdgeSpec> edges;
  size_t unnamed = 0;
  for (const int candidate : choice) {
    EdgeSpec& edge = edges.emplace_back();
    if (options.candidates.empty()) {
      while (network.FindEdge(IdOf(edge, unnamed))) ++unnamed;
      edge = {.id = IdOf(edge, unnamed++), .directed = false};
    } else {
      edge = options.candidates[survey.listed_at[candidate]];
      edge.id = IdOf(edge, survey.listed_at[candidate]);
    }
    edge.from = network.name(equipment.node_ids[survey.site.candidates[candidate].from]);
    edge.to = network.name(equipment.node_ids[survey.site.candidates[candidate].to]);
    if (!edge.chance) edge.chance = options.candidate_chance;
    edge.cost = survey.site.costs[candidate];
  }
  return edges;
}

}  // namespace sureflow::design
