#include "core/key_edges/carried_prices.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "core/flow/residual.h"
#include "core/outages/failures.h"

namespace sureflow::internal {
namespace {

// Each costs a pass over the graph, and undoes a little of the presolve.
constexpr size_t kMostLossesWithStandIns = 100;

bool ServesAllLoads(const FlowProblem& problem) {
  const FlowGraph& graph = problem.graph;
  return std::ranges::all_of(graph.steps(problem.sink), [&](FlowGraph::Step step) {
    const Link& link = graph.link(LinkOf(step.arc));
    return graph.Capacity(Reverse(step.arc)) == std::abs(problem.flow[LinkOf(step.arc)]) &&
           link.capacity < problem.demand && !link.undirected;
  });
}

// Whether the flow falls by just the loads that it lists, so that all others are still served, and
// those loads' links weigh nothing.
bool LosesJustItsLoads(const FlowProblem& problem, const EdgeLoss& loss) {
  const FlowGraph& graph = problem.graph;
  const CutOffLoads& cut_off = loss.cut_off;
  if (cut_off.total == 0 || cut_off.total != problem.demand - loss.flow_after ||
      cut_off.count > CutOffLoads::kMostListed) {
    return false;
  }
  // A load that no generator reaches may still be reached by a negative load.
  Residual rest(graph);
  const int element = Index(loss.edge);
  for (const int link : LinksOf(graph, element)) rest.SetLink(link, 0);
  const std::vector<bool> reached = rest.ReachableFrom(problem.source);
  return std::ranges::all_of(cut_off.largest, [&](EdgeId id) {
    const Link& load = graph.link(Index(id));
    return load.head == problem.sink && !reached[load.tail] && load.weight == 0 &&
           graph.groups_of(Index(id)).empty();
  });
}

}  // namespace

CarriedPrices::CarriedPrices(const FlowProblem& problem, std::span<const EdgeLoss> losses)
    : weight_(2 * problem.graph.WeightOf(problem.flow)) {
  if (weight_ == 0 || !ServesAllLoads(problem)) return;
  absl::flat_hash_map<EdgeId, int> link_of_load;
  for (const EdgeLoss& loss : losses.first(std::min(losses.size(), kMostLossesWithStandIns))) {
    if (!LosesJustItsLoads(problem, loss)) continue;
    for (const EdgeId id : loss.cut_off.largest) {
      const int next = problem.graph.num_links() + static_cast<int>(stand_ins_.size());
      const auto [entry, is_new] = link_of_load.try_emplace(id, next);
      needed_[loss.edge].push_back(entry->second);
      const Link& load = problem.graph.link(Index(id));
      if (is_new)
        stand_ins_.push_back({problem.source, load.tail, load.capacity, false, {}, weight_});
    }
  }
}

FlowProblem CarriedPrices::WithStandIns(const FlowProblem& problem) const {
  if (stand_ins_.empty()) return problem;
  std::vector<Link> links = problem.graph.links();
  links.insert(links.end(), stand_ins_.begin(), stand_ins_.end());
  LinkFlow flow = problem.flow;
  flow.resize(links.size());
  return {FlowGraph(problem.graph.num_nodes(), std::move(links), problem.graph.groups()),
          problem.source, problem.sink, problem.demand, std::move(flow)};
}

double CarriedPrices::Bound(const FlowProblem& problem, const LinkPrices& prices,
                            const EdgeLoss& loss) const {
  if (prices.if_used.empty()) return 0;
  double bound = 0;
  if (loss.flow_after == problem.demand) {
    const int element = Index(loss.edge);
    for (const int link : LinksOf(problem.graph, element)) {
      bound = std::max(bound, prices.base + prices.if_unused[link]);
    }
  } else if (const auto entry = needed_.find(loss.edge); entry != needed_.end()) {
    bound = prices.base;
    for (const int link : entry->second) bound += prices.if_used[link] - weight_ * (1 + 1e-12);
  }
  return std::max(bound, 0.0);
}

}  // namespace sureflow::internal
