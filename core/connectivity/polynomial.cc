#include "core/connectivity/polynomial.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/connectivity/assess.h"
#include "core/connectivity/counting.h"
#include "core/connectivity/elimination/elimination.h"

namespace sureflow::connectivity {
namespace {

enum class Failing { kLinks, kNodes };

// A copy in which one kind of element has `chance`, or its own if that is unset, and the other
// never fails. It has no groups.
Topology Only(Failing kind, Topology topology, std::optional<Chance> chance) {
  topology.groups.clear();
  for (Link& link : topology.links) {
    link.chance = kind == Failing::kLinks ? chance.value_or(link.chance) : Chance();
  }
  for (Chance& node : topology.nodes) {
    node = kind == Failing::kNodes ? chance.value_or(node) : Chance();
  }
  return topology;
}

// Keeps only the term with the fewest failures of each sum.
struct LowestTerms {
  using Value = LeadingTerm;
  static constexpr int kNoTerm = std::numeric_limits<int>::max() / 4;
  static Value Zero() { return {kNoTerm, 0, 0}; }
  static Value One() { return {0, 1, 1}; }
  static Value MultiplyAdd(const Value& a, const Value& b, const Value& c) {
    const Value product{a.order + b.order, a.cuts * b.cuts, a.unreliability * b.unreliability};
    if (product.order != c.order) return product.order < c.order ? product : c;
    return {c.order, product.cuts + c.cuts, product.unreliability + c.unreliability};
  }
  Value Input(int element, bool up) const {
    return up ? One() : Value{1, 1, topology.ChanceOf(element).down};
  }
  const Topology& topology;
};

class Expansion {
 public:
  Expansion(const Topology& topology, Polynomial& result) : topology_(topology), result_(result) {}

  std::optional<LeadingTerm> Lead(Failing kind, int order, const Budget& budget) {
    // With failures this rare, the threshold drops just the states that have too many.
    const Chance rare = Chance::Failing(std::clamp(std::pow(10, -250.0 / (order + 1)), 1e-9, 0.5));
    const double threshold =
        std::pow(rare.down, order) * std::pow(rare.up, topology_.num_elements()) / 2;
    const Core core = Core::AllTerminal(Only(kind, topology_, rare));
    const std::optional<Plan> plan = PlanElimination(core, budget);
    if (!plan) return GiveUp(budget, Termination::kUnproved);
    Circuit circuit(core.topology);
    if (!Record(core, *plan, threshold, budget, circuit)) return std::nullopt;
    std::vector<LeadingTerm> wires;
    BudgetPoll poll(budget, 4096);
    if (!circuit.Run(LowestTerms{topology_}, wires, poll)) return GiveUp(budget, budget.reason());
    return wires[circuit.failure()];
  }

  std::optional<StateCounts> Count(Failing kind, const Budget& budget) {
    const int nodes = topology_.num_nodes();
    const int elements = kind == Failing::kLinks ? topology_.num_links() : nodes;
    const int most_failures =
        std::clamp(elements - (kind == Failing::kLinks ? nodes - 1 : 2), 0, elements);
    if (elements > kMostCountedElements) return GiveUp(budget, Termination::kUnproved);
    const Core core = Core::AllTerminal(Only(kind, topology_, Chance::Failing(0.5)));
    const std::optional<Plan> plan = PlanElimination(core, budget);
    if (!plan) return GiveUp(budget, Termination::kUnproved);
    Circuit circuit(core.topology);
    if (!Record(core, *plan, 0, budget, circuit)) return std::nullopt;
    constexpr double kLeastSecondsPerGate = 1e-9;
    const double gates = CountingRuns(elements, most_failures) * circuit.num_gates();
    if (gates * kLeastSecondsPerGate > budget.SecondsLeft()) return GiveUp(budget, budget.reason());
    std::optional<StateCounts> counts = CountStates(circuit, elements, most_failures, budget);
    if (!counts) return GiveUp(budget, budget.reason());
    return counts;
  }

  // The chance that the network works given that one kind never fails, or a lower bound on it.
  double WorksWithOnly(Failing kind, const Budget& budget) {
    const Precision precision{.approach = Approach::kExact,
                              .relative_error = Precision::kDefaultForBounds};
    const Assessment found = Assess(Only(kind, topology_, std::nullopt), {}, precision, budget);
    if (found.termination > Termination::kTargetReached) GiveUp(budget, found.termination);
    if (!found.fault.empty()) result_.fault = found.fault;
    return found.reliability.lower;
  }

 private:
  std::nullopt_t GiveUp(const Budget& budget, Termination reason) {
    result_.termination = budget.Expired() ? budget.reason() : reason;
    return std::nullopt;
  }

  bool Record(const Core& core, const Plan& plan, double threshold, const Budget& budget,
              Circuit& circuit) {
    const std::optional<Pass> pass = Eliminate(core, plan, {threshold}, budget, &circuit);
    if (pass && !pass->out_of_memory) return true;
    GiveUp(budget, Termination::kMemoryLimit);
    return false;
  }

  const Topology& topology_;
  Polynomial& result_;
};

}  // namespace

Polynomial ExpandPolynomial(const Topology& topology, const Structure& structure,
                            const Budget& budget) {
  Polynomial result;
  Expansion expansion(topology, result);
  const auto share = [&](double of_time_left) { return budget.WithShareOfTime(of_time_left); };

  double all_links = 1;
  double all_nodes = 1;
  for (const Link& link : topology.links) all_links *= link.chance.up;
  for (const Chance& node : topology.nodes) all_nodes *= node.up;
  const double links_only = expansion.WorksWithOnly(Failing::kLinks, share(0.3));
  const double nodes_only = expansion.WorksWithOnly(Failing::kNodes, share(0.3));
  // The state without failures is in both products, if it works.
  const double intact = structure.link_cut.size() > 0 ? all_links * all_nodes : 0;
  result.lower_bound =
      std::max(links_only * all_nodes, intact) + std::max(nodes_only * all_links - intact, 0.0);
  for (const Group& group : topology.groups) result.lower_bound *= group.chance.up;

  result.link_term = expansion.Lead(Failing::kLinks, structure.link_cut.size(), share(0.3));
  result.node_term = expansion.Lead(Failing::kNodes, structure.node_cut.size(), share(0.3));
  if (std::optional<StateCounts> counts = expansion.Count(Failing::kLinks, share(0.6))) {
    result.connected_subgraphs.assign(counts->working.rbegin(), counts->working.rend());
    result.link_cuts = std::move(counts->failing);
  }
  if (std::optional<StateCounts> counts = expansion.Count(Failing::kNodes, budget)) {
    result.node_cuts = std::move(counts->failing);
  }
  return result;
}

}  // namespace sureflow::connectivity
