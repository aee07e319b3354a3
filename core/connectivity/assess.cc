#include "core/connectivity/assess.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/huge_pages.h"
#include "core/connectivity/bond_graph.h"
#include "core/connectivity/elimination/elimination.h"
#include "core/connectivity/factoring.h"
#include "core/connectivity/groups.h"
#include "core/connectivity/memberships.h"
#include "core/connectivity/reductions.h"
#include "core/connectivity/sampling.h"
#include "core/connectivity/tighten.h"

namespace sureflow::connectivity {
namespace {

bool HasArcs(const Topology& topology) {
  return std::ranges::any_of(topology.links, &Link::directed);
}

// Whether no state at all meets the criterion. False if the budget ends before that is known.
bool IsHopeless(const Topology& topology, const Criterion& criterion, const Budget& budget) {
  if (criterion.all_terminal()) {
    const internal::Memberships groups(topology);
    const auto lasts = [&](const std::vector<int>& part) {
      return std::ranges::any_of(part, [&](int node) {
        return topology.nodes[node].down == 0 && groups.OfNode(node).empty();
      });
    };
    return topology.links.empty() || std::ranges::count_if(Parts(topology), lasts) > 1;
  }
  const Adjacency adjacency(topology);
  Judge judge(topology, adjacency, criterion, budget);
  return !judge.Works(std::vector(topology.num_elements(), Status::kUp)) && !judge.expired();
}

// Whether the root must reach all nodes, by any path.
bool IsRooted(const Criterion& criterion) {
  return criterion.root && criterion.terminals.empty() && !criterion.limits_paths();
}

Assessment Unreachable(const Topology& topology, const Criterion& criterion,
                       const Precision& precision) {
  Assessment result = Hopeless(topology, precision);
  if (IsRooted(criterion)) result.rooted_class = RootedClass::kUnreachable;
  return result;
}

bool CanEliminate(const Topology& topology, const Criterion& criterion) {
  if (criterion.limits_paths() || criterion.survivors) return false;
  return !criterion.root || criterion.terminals.empty() || !HasArcs(topology);
}

// Nodes that must survive pay for that up front, with their groups, and then never fail.
Reduced Restate(const Topology& topology, const Criterion& criterion) {
  if (criterion.all_terminal()) return {Chance(), Core::AllTerminal(topology)};
  Reduced result{.core = {.required = std::vector<char>(topology.num_nodes())}};
  Core& core = result.core;
  internal::ReserveInHugePages(core.topology.nodes, topology.nodes.size());
  internal::ReserveInHugePages(core.topology.links, topology.links.size());
  core.topology = topology;
  for (const int terminal : criterion.terminals) core.required[terminal] = true;
  if (criterion.root) core.required[*criterion.root] = true;
  if (criterion.terminals.empty()) {
    core.required.assign(topology.num_nodes(), true);
    core.root = *criterion.root;
  }
  for (int node = 0; node < topology.num_nodes(); ++node) {
    if (!core.required[node]) continue;
    result.factor = Flushed(Both(result.factor, std::exchange(core.topology.nodes[node], {})));
  }
  for (Group& group : core.topology.groups) {
    if (std::ranges::none_of(group.nodes, [&](int node) { return core.required[node]; })) continue;
    result.factor = Flushed(Both(result.factor, std::exchange(group, {}).chance));
  }
  return result;
}

int Roundings(const Topology& topology) { return topology.num_elements() + 1024; }

Assessment ByElimination(const Topology& topology, const Criterion& criterion,
                         const Precision& precision, const Budget& budget,
                         const ProgressSink& progress) {
  // Importance is about the original links, so it goes without reductions.
  Reduced problem = Restate(topology, criterion);
  const auto adopt = [&](Reduced reduced) {
    if (precision.importance) return;
    problem = {Flushed(Both(problem.factor, reduced.factor)), std::move(reduced.core)};
  };
  std::optional<RootedClass> rooted_class;
  if (problem.core.root != Core::kNoRoot) {
    RootedReduction reduction = ReduceRooted(problem.core, budget);
    // Reductions that leave a chance and no node have shown that the root reaches all.
    const bool reached = reduction.reduced.core.required.empty() && reduction.reduced.factor.up > 0;
    if (!reached && IsHopeless(topology, criterion, budget))
      return Unreachable(topology, criterion, precision);
    rooted_class = reduction.rooted_class;
    if (HasArcs(topology) || rooted_class == RootedClass::kOrc) adopt(std::move(reduction.reduced));
    // Along undirected links, to reach all nodes is to be connected, which takes fewer states.
    if (!HasArcs(problem.core.topology)) problem.core.root = Core::kNoRoot;
  }
  const Core& core = problem.core;
  if (core.root == Core::kNoRoot && !core.required.empty() && !precision.importance) {
    adopt(ReduceUndirected(core, budget));
  }

  const std::optional<Plan> plan = PlanElimination(core, budget.WithShareOfTime(0.5));
  Assessment result;
  if (plan || core.required.empty()) {
    const auto run = [&](PassLimits limits, const Budget& share) -> std::optional<Pass> {
      if (!precision.importance) return Eliminate(core, *plan, limits, share);
      Circuit circuit(core.topology);
      std::optional<Pass> pass = Eliminate(core, *plan, limits, share, &circuit);
      if (pass && !circuit.Differentiate(core.topology, share, pass->slopes)) pass.reset();
      return pass;
    };
    if (core.required.empty()) {
      result = {Estimate::Exactly(problem.factor.up),
                Estimate::Exactly(std::min(problem.factor.down, 1.0)), Method::kExact};
    } else {
      result = Tighten({core.topology, problem.factor, plan->exact_work, Roundings(topology), run},
                       precision, budget, progress);
      result.width = plan->slots - 1;
    }
  } else {
    result.reliability = Estimate::Between(0, problem.factor.up);
    result.unreliability = Estimate::Between(std::min(problem.factor.down, 1.0), 1);
    result.termination = budget.Expired() ? budget.reason() : Termination::kUnproved;
    for (int cause = 0; precision.importance && cause < topology.num_causes(); ++cause) {
      result.importance.push_back(Estimate::Between(topology.LeastImportance(cause), 1));
    }
  }
  // Without a group that was paid for up front, the reliability is 0.
  for (int group = 0; precision.importance && group < topology.num_groups(); ++group) {
    if (core.topology.groups[group].chance.down > 0) continue;
    Estimate& importance = result.importance[topology.num_links() + group] = result.reliability;
    for (double* figure : {&importance.value, &importance.lower, &importance.upper}) {
      *figure = std::min(1.0, *figure / topology.groups[group].chance.up);
    }
  }
  result.rooted_class = rooted_class;
  return result;
}

Assessment ByFactoring(const Topology& topology, const Criterion& criterion,
                       const Precision& precision, const Budget& budget,
                       const ProgressSink& progress) {
  int uncertain = 0;
  for (int i = 0; i < topology.num_elements(); ++i) uncertain += topology.ChanceOf(i).uncertain();
  // The split sets of states number far fewer than the states.
  const double exact_work = topology.num_nodes() * std::pow(1.5, uncertain);
  const auto run = [&](PassLimits limits, const Budget& share) {
    return Factor(topology, criterion, limits, share);
  };
  return Tighten({topology, Chance(), exact_work, Roundings(topology), run}, precision, budget,
                 progress);
}

double Width(const Estimate& estimate) { return estimate.upper - estimate.lower; }

// Narrows a sampled interval to what is proved. One in twenty misses the truth, so one that misses
// the bounds is no fault by itself.
void Confine(Estimate& sampled, const Estimate& proved) {
  if (sampled.upper < proved.lower || sampled.lower > proved.upper) {
    sampled = proved;
    return;
  }
  for (double* figure : {&sampled.value, &sampled.lower, &sampled.upper}) {
    *figure = std::clamp(*figure, proved.lower, proved.upper);
  }
}

Assessment AssessMerged(const Topology& topology, const Criterion& criterion,
                        const Precision& precision, const Budget& budget,
                        const ProgressSink& progress) {
  const bool reduces = IsRooted(criterion) && precision.approach != Approach::kSample &&
                       CanEliminate(topology, criterion);
  if (!reduces && IsHopeless(topology, criterion, budget))
    return Unreachable(topology, criterion, precision);
  if (precision.approach == Approach::kSample) {
    return Sample(topology, criterion, precision, budget, progress);
  }
  Assessment proved = CanEliminate(topology, criterion)
                          ? ByElimination(topology, criterion, precision, budget, progress)
                          : ByFactoring(topology, criterion, precision, budget, progress);
  if (!proved.fault.empty() || proved.rooted_class == RootedClass::kUnreachable) return proved;
  const bool enough = proved.termination == Termination::kTargetReached || !WorthSampling(proved);
  if (precision.approach == Approach::kExact || enough || budget.Expired()) return proved;

  Assessment sampled = Sample(topology, criterion, precision, budget, progress);
  if (internal::SampleRefutes(sampled, proved.unreliability)) {
    proved.fault = absl::StrFormat(
        "%d samples give an unreliability of %g, which was proved to lie from %g to %g",
        sampled.samples, sampled.unreliability.value, proved.unreliability.lower,
        proved.unreliability.upper);
    return proved;
  }
  if (Width(sampled.unreliability) >= Width(proved.unreliability)) {
    if (budget.Expired()) proved.termination = budget.reason();
    return proved;
  }
  Confine(sampled.reliability, proved.reliability);
  Confine(sampled.unreliability, proved.unreliability);
  for (size_t i = 0; i < sampled.importance.size(); ++i) {
    Confine(sampled.importance[i], proved.importance[i]);
  }
  sampled.width = proved.width;
  sampled.rooted_class = proved.rooted_class;
  sampled.proved_unreliability = proved.unreliability;
  return sampled;
}

}  // namespace

Assessment Hopeless(const Topology& topology, const Precision& precision) {
  Assessment result{Estimate::Exactly(0), Estimate::Exactly(1), Method::kExact};
  if (precision.importance) result.importance.resize(topology.num_causes());
  return result;
}

Assessment Assess(const Topology& topology, const Criterion& criterion, const Precision& precision,
                  const Budget& budget, const ProgressSink& progress) {
  if (topology.groups.empty())
    return AssessMerged(topology, criterion, precision, budget, progress);
  const internal::MergedTopology merged = internal::MergeParallelGroups(topology, criterion);
  Assessment result = AssessMerged(merged.topology, criterion, precision, budget, progress);
  if (!precision.importance) return result;
  const std::vector<Estimate> inherited = std::exchange(result.importance, {});
  for (const auto [cause, factor] : merged.heirs) {
    const Estimate heir = factor > 0 ? inherited[cause] : Estimate();
    const double least = criterion.all_terminal() ? -1 : 0;
    result.importance.push_back({std::max(least, factor * heir.value),
                                 std::max(least, factor * heir.lower),
                                 std::max(least, factor * heir.upper)});
  }
  return result;
}

}  // namespace sureflow::connectivity
