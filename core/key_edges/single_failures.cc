#include "core/key_edges/single_failures.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <mutex>
#include <queue>
#include <utility>

#include "core/base/parallel.h"
#include "core/flow/cycles.h"
#include "core/flow/repair.h"

namespace sureflow {
namespace {

// With fewer edges than this for each, a thread costs more to start than it saves.
constexpr int kEdgesPerThread = 256;

int ThreadsFor(size_t edges, const Budget& budget) {
  return std::min(budget.threads(), 1 + static_cast<int>(edges / kEdgesPerThread));
}

// The `top`-th lowest of the flows offered so far. Any thread may call it.
class LowestFlows {
 public:
  explicit LowestFlows(int top) : top_(top) {}

  Amount limit() const { return limit_.load(std::memory_order_relaxed); }
  void Offer(Amount flow) {
    if (top_ == 0 || flow >= limit()) return;
    const std::lock_guard lock(mutex_);
    flows_.push(flow);
    if (flows_.size() > top_) flows_.pop();
    if (flows_.size() == top_) limit_ = flows_.top();
  }

 private:
  size_t top_;
  std::mutex mutex_;
  std::priority_queue<Amount> flows_;
  std::atomic<Amount> limit_ = kUnlimited;
};

// The weight that the flow has gained since `mark`, when it was problem.flow.
double AddedWeight(const FlowProblem& problem, const FlowRepair& repair,
                   const FlowRepair::Mark& mark, std::vector<int>& switched) {
  switched.clear();
  repair.ForEachChange(mark, [&](int link) {
    if ((repair.flow(link) == 0) != (problem.flow[link] == 0)) switched.push_back(link);
  });
  std::ranges::sort(switched);
  switched.erase(std::unique(switched.begin(), switched.end()), switched.end());
  double added = 0;
  for (const int link : switched) {
    added += (problem.flow[link] == 0 ? 1 : -1) * problem.graph.link(link).weight;
  }
  return added;
}

}  // namespace

SingleFailures FlowsAfterSingleFailures(const Network& network, const FlowProblem& problem,
                                        std::vector<EdgeId> edges, int top, const Budget& budget) {
  const auto least_left = [&](EdgeId edge) {
    return problem.demand - std::abs(problem.flow[Index(edge)]);
  };
  std::ranges::stable_sort(edges, {}, least_left);

  constexpr Amount kNotComputed = kUnlimited;
  std::vector<EdgeLoss> losses(edges.size(), {.flow_after = kNotComputed});
  LowestFlows lowest(top);
  std::atomic<size_t> next = 0;
  RunOnThreads(ThreadsFor(edges.size(), budget), [&](int /*worker*/) {
    FlowRepair repair(problem, budget);
    CutOffFinder finder(network, problem);
    for (size_t i = next++; i < edges.size(); i = next++) {
      if (least_left(edges[i]) > lowest.limit() || budget.Expired()) return;
      const int link = Index(edges[i]);
      const Amount flow = repair.ValueWithout(link);
      if (repair.interrupted()) return;
      losses[i] = {.edge = edges[i], .flow_after = flow, .cut_off = finder.Without({&link, 1})};
      lowest.Offer(flow);
    }
  });

  SingleFailures result;
  Amount most = std::min(lowest.limit(), problem.demand);
  const auto gap = std::ranges::find(losses, kNotComputed, &EdgeLoss::flow_after);
  if (gap != losses.end() && least_left(edges[gap - losses.begin()]) <= most) {
    result.complete_below = least_left(edges[gap - losses.begin()]);
    most = *result.complete_below - 1;
  }
  std::erase_if(losses, [&](const EdgeLoss& loss) { return loss.flow_after > most; });
  std::ranges::stable_sort(losses, {}, &EdgeLoss::flow_after);
  result.losses = std::move(losses);
  return result;
}

void BoundByRepair(const FlowProblem& problem, std::span<EdgeLoss> losses, const Budget& budget) {
  const double weight = problem.graph.WeightOf(problem.flow);
  // Adding and taking away weights rounds, and must not make the bound too good.
  constexpr double kRounding = 1e-12;
  std::atomic<size_t> next = 0;
  RunOnThreads(ThreadsFor(losses.size(), budget), [&](int /*worker*/) {
    FlowRepair repair(problem, budget);
    const FlowRepair::Mark start = repair.mark();
    std::vector<int> scratch;
    for (size_t i = next++; i < losses.size(); i = next++) {
      LogReliability& after = losses[i].after;
      const int link = Index(losses[i].edge);
      if (problem.flow[link] == 0) {
        after.Narrow(LogReliability::Between(-weight, 0));
      } else if (!after.exact() && !budget.Expired()) {
        repair.Fail(link);
        if (repair.interrupted()) continue;
        const double added = AddedWeight(problem, repair, start, scratch);
        after.Narrow(LogReliability::Between(-weight * (1 + kRounding) - added, 0));
        repair.Undo(start);
      }
    }
  });
}

std::optional<FlowProblem> ProblemWithout(const FlowProblem& problem, int link,
                                          const Budget& budget) {
  FlowRepair repair(problem, budget);
  const Amount value = repair.Fail(link);
  if (repair.interrupted()) return std::nullopt;
  FlowProblem rest{problem.graph, problem.source, problem.sink, value, repair.Flow()};
  CancelCycles(rest.graph, rest.flow);
  rest.graph.SetCapacity(link, 0);
  rest.graph.SetChance(link, {});
  for (int other = 0; other < rest.graph.num_links(); ++other) {
    rest.graph.SetCapacity(other, std::min(rest.graph.link(other).capacity, value));
  }
  return rest;
}

}  // namespace sureflow
