#include "core/connectivity/elimination/plan.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/connectivity/elimination/orders.h"

namespace sureflow::connectivity {
namespace {

// A plan this cheap runs in less time than the search for a better one takes.
constexpr double kCheapWorkPerNode = 200;

// The states of k boundary nodes. A planar network has Catalan(k) partitions; real ones are close.
std::vector<double> MostStates(PlanOptions options) {
  std::vector<double> counts = {1};
  for (int k = 0; k < options.most_slots; ++k) {
    counts.push_back(counts.back() * options.growth * (4 * k + 2) / (k + 2));
  }
  return counts;
}

void AssignSlots(Plan& plan) {
  plan.slot.resize(plan.steps.size());
  std::vector<char> taken;
  for (auto step = plan.steps.rbegin(); step != plan.steps.rend(); ++step) {
    taken.assign(plan.slots + 1, false);
    for (const int node : step->boundary) taken[plan.slot[node]] = true;
    const int slot = static_cast<int>(std::ranges::find(taken, false) - taken.begin());
    plan.slot[step->node] = slot;
    plan.slots = std::max(plan.slots, slot + 1);
  }
}

std::optional<Plan> PlanOf(const Adjacency& adjacency, const std::vector<int>& order,
                           PlanOptions options, const Budget& budget) {
  const std::vector<double> most_states = MostStates(options);
  std::vector<int> rank(order.size());
  for (int i = 0; i < order.size(); ++i) rank[order[i]] = i;
  Plan plan{.steps = std::vector<Step>(order.size())};
  std::vector<double> states(order.size(), 1);
  std::vector<int> seen_in(order.size(), -1);
  BudgetPoll poll(budget);

  for (int i = 0; i < order.size(); ++i) {
    Step& step = plan.steps[i];
    step.node = order[i];
    seen_in[step.node] = i;
    const auto see = [&](int node) {
      if (std::exchange(seen_in[node], i) != i) step.boundary.push_back(node);
    };
    const auto grow = [&](double factor) {
      const size_t in_view = std::min(step.boundary.size() + 1, most_states.size() - 1);
      states[i] = std::min(states[i] * factor, most_states[in_view]);
    };
    std::ranges::stable_sort(step.children, {}, [&](int child) { return states[child]; });
    for (const int child : step.children) {
      for (const int node : plan.steps[child].boundary) see(node);
      plan.exact_work += states[i] * states[child];
      grow(states[child]);
    }
    for (const Adjacency::Arm& arm : adjacency[step.node]) {
      if (rank[arm.node] < i) continue;
      step.links.push_back(arm.link);
      see(arm.node);
      plan.exact_work += states[i];
      grow(2);
    }
    if (step.boundary.size() >= options.most_slots || poll.Expired()) return std::nullopt;
    plan.exact_work += states[i];
    states[i] = std::min(states[i], most_states[step.boundary.size()]);
    std::ranges::sort(step.boundary, {}, [&](int node) { return rank[node]; });
    if (!step.boundary.empty()) plan.steps[rank[step.boundary[0]]].children.push_back(i);
  }
  AssignSlots(plan);
  return plan;
}

}  // namespace

std::optional<Plan> ChoosePlan(const Topology& topology, PlanOptions options,
                               const Budget& budget) {
  const Adjacency adjacency(topology);
  std::optional<Plan> best;
  const auto consider = [&](const std::optional<std::vector<int>>& order) {
    if (!order) return;
    std::optional<Plan> plan = PlanOf(adjacency, *order, options, budget);
    if (plan && (!best || plan->exact_work < best->exact_work)) best = std::move(plan);
  };
  consider(MinimumFillOrder(adjacency, options.most_slots, budget.WithShareOfTime(0.7)));
  if (best && best->exact_work <= kCheapWorkPerNode * topology.num_nodes()) return best;

  // Sweeps start at the network's far ends, each found from the one before.
  int start = 0;
  for (int sweep = 0; sweep < 3 && !budget.Expired(); ++sweep) {
    const std::vector<int> by_distance = adjacency.BreadthFirst(start);
    start = sweep < 2 ? by_distance.back() : by_distance[by_distance.size() / 2];
    consider(SweepOrder(adjacency, start, best ? best->slots + 4 : options.most_slots, budget));
  }
  return best;
}

}  // namespace sureflow::connectivity
