#include "core/key_edges/carried_prices.h"

#include <algorithm>
#include <cstdlib>
#include <optional>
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

// The one link of an element that carries flow, if that is all that its loss costs and cuts off.
std::optional<int> FeederOf(const FlowProblem& problem, const EdgeLoss& loss) {
  const int element = Index(loss.edge);
  const Amount lost = problem.demand - loss.flow_after;
  if (lost == 0 || loss.cut_off.total != lost || CarriedBy(problem, element) != lost) {
    return std::nullopt;
  }
  for (const int link : LinksOf(problem.graph, element)) {
    if (std::abs(problem.flow[link]) == lost) return link;
  }
  return std::nullopt;
}

// The weight of the flow over `feeder` and beyond it. Nullopt unless all that it feeds is cut off
// with `element`: a load that no generator reaches may still be reached by a negative load.
std::optional<double> WeightBeyond(const FlowProblem& problem, int element, int feeder) {
  const FlowGraph& graph = problem.graph;
  Residual rest(graph);
  for (const int link : LinksOf(graph, element)) rest.SetLink(link, 0);
  const std::vector<bool> reached = rest.ReachableFrom(problem.source);
  const auto is_beyond = [&](int link) {
    return !reached[problem.flow[link] > 0 ? graph.link(link).tail : graph.link(link).head];
  };
  if (is_beyond(feeder)) return std::nullopt;
  LinkFlow beyond(graph.num_links());
  Amount served = 0;
  for (int link = 0; link < graph.num_links(); ++link) {
    if (link != feeder && !is_beyond(link)) continue;
    beyond[link] = problem.flow[link];
    if (graph.link(link).head == problem.sink) served += beyond[link];
  }
  if (served != std::abs(problem.flow[feeder])) return std::nullopt;
  return graph.WeightOf(beyond);
}

}  // namespace

CarriedPrices::CarriedPrices(const FlowProblem& problem, std::span<const EdgeLoss> losses)
    : weight_(2 * problem.graph.WeightOf(problem.flow)) {
  if (weight_ == 0 || !ServesAllLoads(problem)) return;
  for (const EdgeLoss& loss : losses.first(std::min(losses.size(), kMostLossesWithStandIns))) {
    const std::optional<int> feeder = FeederOf(problem, loss);
    const std::optional<double> beyond =
        feeder ? WeightBeyond(problem, Index(loss.edge), *feeder) : std::nullopt;
    if (!beyond) continue;
    const Amount amount = problem.flow[*feeder];
    const Link& link = problem.graph.link(*feeder);
    const int start = amount > 0 ? link.tail : link.head;
    if (start == problem.source) continue;
    needed_[loss.edge] = {problem.graph.num_links() + static_cast<int>(stand_ins_.size()), *beyond};
    stand_ins_.push_back({problem.source, start, std::abs(amount), false, {}, weight_});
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
    const auto [link, beyond] = entry->second;
    bound = prices.base + prices.if_used[link] - (weight_ + beyond) * (1 + 1e-12);
  }
  return std::max(bound, 0.0);
}

}  // namespace sureflow::internal
