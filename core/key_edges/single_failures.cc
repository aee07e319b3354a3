#include "core/key_edges/single_failures.h"

#include <algorithm>
#include <atomic>
#include <memory>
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
// Of a whole ranking, so many come first, to have an answer if the time runs out.
constexpr int kFirstRows = 20;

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

// The weight that the flow has gained since `mark`, when it was problem.flow. With groups it may
// be less than this.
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
    if (problem.flow[link] != 0) continue;
    for (const int group : problem.graph.groups_of(link)) {
      added += problem.graph.groups()[group].weight;
    }
  }
  return added;
}

}  // namespace

absl::StatusOr<SingleFailures> internal::FlowsAfterEach(const Network& network,
                                                        const FailureModel& model,
                                                        std::span<const int> elements, int top,
                                                        const Budget& budget) {
  const FlowGraph& graph = model.problem().graph;
  std::vector<std::pair<Amount, int>> order;  // The least that each element leaves.
  order.reserve(elements.size());
  std::vector<Amount> least = model.LeastLeft(elements, budget);
  model.LiftOverTheTop(elements, top > 0 ? top : kFirstRows, budget, least);
  for (size_t i = 0; i < elements.size(); ++i) order.emplace_back(least[i], elements[i]);
  std::ranges::sort(order);

  constexpr Amount kNotComputed = kUnlimited;
  std::vector<EdgeLoss> losses(order.size(), {.flow_after = kNotComputed});
  LowestFlows lowest(top);
  std::atomic<size_t> next = 0;
  const int threads = ThreadsFor(order.size(), budget);
  std::vector<absl::Status> statuses(threads);
  RunOnThreads(threads, [&](int worker) {
    const std::unique_ptr<FailureProbe> probe =
        model.NewProbe(budget.WithMemory(budget.memory_bytes() / threads));
    CutOffFinder finder(network, model.problem());
    for (size_t i = next++; i < order.size(); i = next++) {
      const auto& [least_left, element] = order[i];
      if (least_left > lowest.limit() || budget.Expired()) return;
      const bool settled = least_left >= model.MostLeft();
      const Amount flow = settled ? least_left : probe->FlowWithout({&element, 1});
      statuses[worker] = probe->status();
      if (!statuses[worker].ok()) return;
      losses[i] = {.edge = EdgeId(element),
                   .flow_after = flow,
                   .cut_off = finder.Without(LinksOf(graph, element)),
                   .group = GroupOf(graph, element),
                   .binding = settled ? std::vector<EdgeId>() : probe->Binding()};
      lowest.Offer(flow);
    }
  });
  for (const absl::Status& status : statuses) {
    if (absl::IsInternal(status)) return status;
  }

  SingleFailures result;
  Amount most = std::min(lowest.limit(), model.MostLeft());
  const auto gap = std::ranges::find(losses, kNotComputed, &EdgeLoss::flow_after);
  if (gap != losses.end() && order[gap - losses.begin()].first <= most) {
    result.complete_below = order[gap - losses.begin()].first;
    most = *result.complete_below - 1;
  }
  std::erase_if(losses, [&](const EdgeLoss& loss) { return loss.flow_after > most; });
  std::ranges::stable_sort(losses, {}, &EdgeLoss::flow_after);
  result.losses = std::move(losses);
  return result;
}

SingleFailures FlowsAfterSingleFailures(const Network& network, const FlowProblem& problem,
                                        std::vector<EdgeId> edges, int top, const Budget& budget) {
  std::vector<int> links(edges.size());
  std::ranges::transform(edges, links.begin(), [](EdgeId edge) { return Index(edge); });
  // Repairs never fail as INTERNAL.
  return *FlowsAfterEach(network, internal::FailureModel(problem), links, top, budget);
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
      const int element = Index(losses[i].edge);
      if (internal::CarriedBy(problem, element) == 0) {
        after.Narrow(LogReliability::Between(-weight, 0));
      } else if (!after.exact() && !budget.Expired()) {
        internal::FailElement(problem.graph, element, repair);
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
  const std::span<const int> links = internal::LinksOf(problem.graph, link);
  FlowRepair repair(problem, budget);
  for (const int link : links) repair.Fail(link);
  const Amount value = repair.value();
  if (repair.interrupted()) return std::nullopt;
  FlowProblem rest{problem.graph, problem.source, problem.sink, value, repair.Flow()};
  CancelCycles(rest.graph, rest.flow);
  for (const int lost : links) {
    rest.graph.SetCapacity(lost, 0);
    rest.graph.SetChance(lost, {});
  }
  for (int other = 0; other < rest.graph.num_links(); ++other) {
    rest.graph.SetCapacity(other, std::min(rest.graph.link(other).capacity, value));
  }
  return rest;
}

}  // namespace sureflow
