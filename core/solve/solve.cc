#include "core/solve/solve.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <limits>
#include <utility>

#include "core/base/status.h"
#include "core/flow/check_flow.h"
#include "core/flow/fold_groups.h"
#include "core/solve/auto_engine.h"
#include "core/solve/published/alternatives.h"
#include "core/solve/published/nwce.h"
#include "core/solve/published/sdba.h"
#include "core/solve/published/spca.h"
#include "core/solve/published/spea.h"

namespace sureflow {
namespace {

// Kept back from the search, to wind it up and to check and write its answer within the budget.
// Higher: fewer late answers, from a shorter search.
constexpr double kSecondsKeptPerLink = 1.5e-6;
constexpr double kLargestShareKept = 0.03;

Budget ForSearch(const Budget& budget, const FlowProblem& problem) {
  const double left = budget.SecondsLeft();
  return budget.WithinSeconds(
      left - std::min(kLargestShareKept * left, kSecondsKeptPerLink * problem.graph.num_links()));
}

absl::Status Validate(const SolveOptions& options) {
  if (options.beta && !(*options.beta > 0 && *options.beta <= 1)) {
    return BadInput("beta is %s; use a share of the best reliability above 0 and at most 1",
                    Decimal(*options.beta));
  }
  const std::optional<double>& target = options.target_log_reliability;
  if (target && !(*target <= 0 && std::isfinite(*target))) {
    return BadInput(
        "target_log_reliability is %s; use the logarithm of a probability above 0, "
        "which is at most 0",
        Decimal(*target));
  }
  if ((options.beta || target) && options.algorithm != SolveAlgorithm::kSpeaP &&
      options.algorithm != SolveAlgorithm::kAuto) {
    return BadInput(
        "%s is set, but only the algorithms spea-p and auto stop at a target; choose "
        "one of those, or leave it out",
        options.beta ? "beta" : "a target reliability");
  }
  if (!(options.tolerance >= 0 && options.tolerance < 1)) {
    return BadInput("`tolerance` is %s; use a share from 0 to below 1, such as 0.01",
                    Decimal(options.tolerance));
  }
  if (options.tolerance > 0 && options.algorithm != SolveAlgorithm::kAuto) {
    return BadInput(
        "`tolerance` is set, but only the algorithm auto takes one; choose that, or leave it out");
  }
  if (options.alternatives < 0 || options.alternatives > kMostAlternatives) {
    return BadInput("alternatives is %d; use a number from 0 to %d", options.alternatives,
                    kMostAlternatives);
  }
  if (target && options.alternatives > 0) {
    return BadInput(
        "a target reliability cannot be combined with alternatives, which are ranked "
        "against each other; leave one out, or use beta");
  }
  return absl::OkStatus();
}

Target TargetOf(const SolveOptions& options) {
  Target target;
  if (options.target_log_reliability) {
    target.weight = -*options.target_log_reliability;
  } else if (options.algorithm == SolveAlgorithm::kSpeaP) {
    target.gap = -std::log(kDefaultBeta);
  }
  if (options.beta) target.gap = -std::log(*options.beta);
  return target;
}

RegionSolver SolverFor(SolveAlgorithm algorithm, Target target, double tolerance) {
  return [=](const FlowProblem& problem, double known_bound, double cutoff, const Budget& budget,
             const ProgressSink& progress) {
    switch (algorithm) {
      case SolveAlgorithm::kSpca:
        return SolveSpca(problem, budget, progress);
      case SolveAlgorithm::kSdba:
        return SolveSdba(problem, budget, progress);
      case SolveAlgorithm::kNwce:
        return SolveNwce(problem, budget, progress);
      case SolveAlgorithm::kSpeaT:
        return SolveSpeaT(problem, budget, progress);
      case SolveAlgorithm::kSpeaP:
        return SolveSpeaP(problem, target, budget, progress);
      case SolveAlgorithm::kAuto:
        break;
    }
    return SolveAuto(problem,
                     {.known_bound = known_bound,
                      .target_weight = target.weight,
                      .target_bound = cutoff,
                      .target_gap = target.gap,
                      .tolerance = tolerance},
                     budget, progress);
  };
}

// The papers' methods know only links that fail on their own, so each group must become one.
absl::StatusOr<FlowProblem> WithoutGroups(const Network& network, const FlowProblem& problem,
                                          const SolveOptions& options) {
  internal::FoldedProblem folded = internal::FoldGroups(problem);
  if (!folded.group_origin.empty()) {
    return BadInput(
        "the published methods take a group only if its members are parallel edges, or arcs with "
        "one tail or one head, and it does not cut across another group; group %s is not so; set "
        "`algorithm` to auto",
        Quoted(network.name(GroupId(folded.group_origin[0]))));
  }
  if (options.alternatives > 0 && folded.problem.flow.size() > problem.flow.size()) {
    return BadInput(
        "the published methods cannot list `alternatives` on a network with groups; set "
        "`algorithm` to auto");
  }
  return std::move(folded.problem);
}

absl::StatusOr<PlanList> SearchPlans(const FlowProblem& problem, const SolveOptions& options,
                                     const Budget& budget, const ProgressSink& progress) {
  const Target target = TargetOf(options);
  const RegionSolver method = SolverFor(options.algorithm, target, options.tolerance);
  absl::Status fault;
  const RegionSolver solver = [&](const auto&... arguments) {
    SearchResult found = method(arguments...);
    if (found.bound > found.weight * (1 + 4 * kOptimalityTolerance)) {
      fault = absl::InternalError(absl::StrFormat(
          "the search proved that no flow has a log reliability above %s, and found one of %s; "
          "please report this",
          Decimal(-found.bound), Decimal(-found.weight)));
    }
    return found;
  };
  PlanList list;
  if (options.alternatives > 0) {
    list = FindPlans(problem, options.alternatives, target.gap, solver, budget, progress,
                     options.tolerance);
  } else {
    SearchResult found =
        solver(problem, 0, std::numeric_limits<double>::infinity(), budget, progress);
    list = {{{std::move(found.flow), {}, found.weight, found.bound}},
            found.termination,
            std::move(found.work)};
  }
  SUREFLOW_RETURN_IF_ERROR(fault);
  return list;
}

// Restates a flow on the network, and takes its reliability from the independent checker.
absl::StatusOr<Alternative> Check(const Network& network, const FlowModel& model,
                                  const LinkFlow& flow, double weight, double bound,
                                  std::vector<GroupId>* groups) {
  Alternative plan;
  plan.flow = model.ToEdgeFlow(flow);
  SUREFLOW_ASSIGN_OR_RETURN(const CheckedFlow checked,
                            CheckFlow(network, plan.flow, model.problem().demand));
  const double checked_weight = -checked.log_reliability;
  const double rounding = 4 * kOptimalityTolerance * weight;
  if (checked_weight > weight + rounding || checked_weight < bound - rounding) {
    return absl::InternalError(
        absl::StrFormat("the flow's log reliability is %s, but the search put it between %s and %s",
                        Decimal(checked.log_reliability), Decimal(-weight), Decimal(-bound)));
  }
  if (groups != nullptr) *groups = checked.groups;
  plan.proven = bound >= weight;
  plan.log_reliability = checked.log_reliability;
  plan.log_reliability_bound =
      plan.proven ? plan.log_reliability : std::max(0.0 - bound, plan.log_reliability);
  return plan;
}

ElementSet OnlyIn(const Plan& plan, const Plan& other, const FlowModel& model) {
  std::vector<int> links;
  std::ranges::set_difference(plan.links, other.links, std::back_inserter(links));
  ElementSet elements;
  for (const int link : links) {
    if (const auto edge = model.EdgeOfLink(link)) elements.edges.push_back(*edge);
    if (const auto node = model.NodeOfLink(link)) elements.nodes.push_back(*node);
    if (const auto edge = model.RungOfLink(link)) elements.edges.push_back(*edge);
  }
  std::ranges::sort(elements.edges);
  elements.edges.erase(std::ranges::unique(elements.edges).begin(), elements.edges.end());
  return elements;
}

const char* WhatGrows(const SolveOptions& options) {
  if (options.alternatives > 0) return "the plans and the parts still to search";
  switch (options.algorithm) {
    case SolveAlgorithm::kAuto:
      return "the search tree";
    case SolveAlgorithm::kSpca:
      return "the list of simple paths";
    case SolveAlgorithm::kSdba:
      return "the stack of intervals";
    default:
      return "the cycles and communities";
  }
}

void AddWarnings(const SolveOptions& options, const Budget& budget, SolveAnswer& answer) {
  if (answer.termination == Termination::kMemoryLimit) {
    answer.warnings.push_back(absl::StrFormat(
        "the search stopped because %s would take more than the memory limit of %d bytes",
        WhatGrows(options), budget.memory_bytes()));
  }
  const std::optional<double>& target = options.target_log_reliability;
  if (target && answer.log_reliability < *target - kOptimalityTolerance * std::abs(*target)) {
    answer.warnings.push_back(absl::StrFormat(
        "%s the target reliability of %.9g (log %.9g)",
        answer.log_reliability_bound < *target ? "no flow reaches" : "this flow falls short of",
        std::exp(*target), *target));
  }
  const size_t found = answer.alternatives.size();
  if (found < options.alternatives) {
    const bool all = answer.termination == Termination::kOptimal;
    answer.warnings.push_back(absl::StrFormat(
        "%d of the %d plans asked for %s", found, options.alternatives,
        all ? "can be listed: there is no other" : "could be found within the limits"));
  }
}

}  // namespace

absl::StatusOr<SolveAnswer> Solve(const Network& network, const SolveOptions& options,
                                  const Budget& budget, const ProgressSink& progress) {
  SUREFLOW_RETURN_IF_ERROR(Validate(options));
  SUREFLOW_ASSIGN_OR_RETURN(const FlowModel model, FlowModel::Create(network, budget));
  SUREFLOW_RETURN_IF_ERROR(model.RequireDemandMet(network));
  std::optional<FlowProblem> folded;
  if (options.algorithm != SolveAlgorithm::kAuto && network.num_groups() > 0) {
    SUREFLOW_ASSIGN_OR_RETURN(folded, WithoutGroups(network, model.problem(), options));
  }
  SUREFLOW_ASSIGN_OR_RETURN(PlanList list,
                            SearchPlans(folded ? *folded : model.problem(), options,
                                        ForSearch(budget, model.problem()), progress));

  SolveAnswer answer = {.flow_value = model.problem().demand,
                        .termination = list.termination,
                        .work = std::move(list.work),
                        .warnings = model.warnings()};
  for (const Plan& plan : list.plans) {
    SUREFLOW_ASSIGN_OR_RETURN(Alternative checked,
                              Check(network, model, plan.flow, plan.weight, plan.bound,
                                    answer.alternatives.empty() ? &answer.groups : nullptr));
    checked.added = OnlyIn(plan, list.plans.front(), model);
    checked.dropped = OnlyIn(list.plans.front(), plan, model);
    answer.alternatives.push_back(std::move(checked));
  }
  std::ranges::stable_sort(answer.groups, std::greater(),
                           [&](GroupId id) { return network.group(id).chance.down; });
  const Alternative& best = answer.alternatives.front();
  answer.flow = best.flow;
  answer.log_reliability = best.log_reliability;
  answer.log_reliability_bound = best.log_reliability_bound;
  if (options.alternatives == 0) answer.alternatives.clear();
  AddWarnings(options, budget, answer);
  return answer;
}

}  // namespace sureflow
