// The most reliable plans. A plan is a flow that can spare none of the fallible links that it uses,
// and two plans differ if those sets do. A link is fallible if it has a weight, or a group that
// has.
//
// Method: a region is the sets that hold some links and lack others. Solve the region with the
//         least bound, reduce its flow to a plan, and split the sets that do not contain that plan
//         into one region for each of its links. The split holds for any plan, so a solve that is
//         cut short only leaves weaker bounds.
// Cost:   up to one solve for each link of each plan, and more for plans that are found again.
// Source: Lawler, Management Science 18 (1972), 401-405. Zhang, Lü, Sheng and Tian (2014, section
//         5.2) suggest keeping the best flows that a search happens to meet, which can miss some.
#pragma once

#include <functional>
#include <vector>

#include "core/base/progress.h"
#include "core/flow/flow_problem.h"
#include "core/solve/search.h"

namespace sureflow {

struct Plan {
  LinkFlow flow;
  std::vector<int> links;  // The fallible ones that it uses, ascending.
  double weight = 0;
  double bound = 0;  // No plan but those before it is lighter. Equal to `weight` if proved.
};

struct PlanList {
  std::vector<Plan>
      plans;  // Lightest first; never empty. If kOptimal and short, there is no other.
  Termination termination = Termination::kOptimal;
  std::vector<WorkCount> work;  // Summed over the solves.
};

// A method for the most reliable flow. No flow is lighter than `known_bound`, and it may stop once
// it has proved that none is lighter than `cutoff`.
using RegionSolver = std::function<SearchResult(const FlowProblem&, double known_bound,
                                                double cutoff, const Budget&, const ProgressSink&)>;

// Finds `count` plans, each within `gap`, or the share `tolerance` of its weight, of the weight
// that its rank could have.
PlanList FindPlans(const FlowProblem& problem, int count, double gap, const RegionSolver& solver,
                   const Budget& budget, const ProgressSink& progress = {}, double tolerance = 0);

}  // namespace sureflow
