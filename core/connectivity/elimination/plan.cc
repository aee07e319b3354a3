#include "core/connectivity/elimination/plan.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "core/connectivity/elimination/orders.h"
#include "core/connectivity/memberships.h"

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

// The graph with a node for each group, joined to all that must meet it.
Topology WithGroupsAsNodes(const Topology& topology) {
  Topology graph{topology.nodes, topology.links};
  for (const Group& group : topology.groups) {
    const int guard = graph.num_nodes();
    graph.nodes.emplace_back();
    for (const int node : group.nodes) graph.links.push_back({guard, node});
    for (const int link : group.links) {
      graph.links.push_back({guard, topology.links[link].from});
      graph.links.push_back({guard, topology.links[link].to});
    }
  }
  return graph;
}

// Puts each group right after the step of its last member, unless `order` has it later.
void PlaceGroups(const Topology& topology, std::vector<int>& order) {
  std::vector<int> rank(topology.num_nodes() + topology.num_groups());
  for (int i = 0; i < order.size(); ++i) rank[order[i]] = i;
  for (int guard = topology.num_nodes(); const Group& group : topology.groups) {
    int& last = rank[guard++];
    for (const int node : group.nodes) last = std::max(last, rank[node]);
    for (const int link : group.links) {
      last =
          std::max(last, std::min(rank[topology.links[link].from], rank[topology.links[link].to]));
    }
  }
  order.resize(rank.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int node) { return rank[node]; });
}

std::optional<Plan> PlanOf(const Adjacency& adjacency, const internal::Memberships& groups,
                           const std::vector<int>& order, PlanOptions options,
                           const Budget& budget) {
  const int nodes = adjacency.num_nodes();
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
    const auto see_groups = [&](std::span<const int> held_by) {
      for (const int group : held_by) {
        assert(rank[nodes + group] > i);
        if (seen_in[nodes + group] == i) continue;
        see(nodes + group);
        grow(2);
      }
    };
    if (step.node < nodes) {
      see_groups(groups.OfNode(step.node));
      for (const Adjacency::Arm& arm : adjacency[step.node]) {
        if (rank[arm.node] < i) continue;
        step.links.push_back(arm.link);
        see(arm.node);
        see_groups(groups.OfNode(arm.node));
        see_groups(groups.Of(arm.link));
        plan.exact_work += states[i];
        grow(2);
      }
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
  const internal::Memberships groups(topology);
  const auto consider = [&](std::optional<std::vector<int>> order) {
    if (!order) return;
    if (topology.num_groups() > 0) PlaceGroups(topology, *order);
    std::optional<Plan> plan = PlanOf(adjacency, groups, *order, options, budget);
    if (plan && (!best || plan->exact_work < best->exact_work)) best = std::move(plan);
  };
  std::optional<Adjacency> with_groups;
  if (topology.num_groups() > 0) with_groups.emplace(WithGroupsAsNodes(topology));
  consider(MinimumFillOrder(with_groups ? *with_groups : adjacency, options.most_slots,
                            budget.WithShareOfTime(0.7)));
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
