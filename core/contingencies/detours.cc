#include "core/contingencies/detours.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <utility>

#include "core/outages/failures.h"

namespace sureflow::internal {

Detours::Detours(const FlowProblem& problem, const std::vector<int>& candidates,
                 std::span<const int> wanted, const Budget& budget)
    : problem_(problem),
      loss_(NumElements(problem.graph), -1),
      first_crossing_(problem.graph.num_links() + 1, 0) {
  const FlowGraph& graph = problem.graph;
  std::vector<std::pair<int, Crossing>> found;
  const size_t most_found = budget.memory_bytes() / 8 / sizeof(found[0]);
  std::vector<int> last_at(graph.num_links(), -1);  // The element that last crossed each link.
  FlowRepair repair(problem, budget);
  const FlowRepair::Mark intact = repair.mark();
  for (const int& element : wanted) {
    const Amount left = FailElement(graph, element, repair);
    if (repair.interrupted() || found.size() > most_found || budget.Expired()) break;
    loss_[element] = problem.demand - left;
    for (const int link : LinksOf(graph, element)) last_at[link] = element;
    repair.ForEachChange(intact, [&](int link) {
      const Amount change = repair.flow(link) - problem.flow[link];
      if (std::exchange(last_at[link], element) != element && change != 0) {
        found.push_back({link, {element, false, change}});
      }
    });
    repair.Undo(intact);
  }
  for (const int& element : candidates) {
    for (const int link : LinksOf(graph, element)) {
      found.push_back({link, {element, true, -problem.flow[link]}});
    }
    const Amount cost = loss_[element] >= 0 ? loss_[element] : CarriedBy(problem, element);
    if (cost > 0) by_cost_.push_back({cost, element});
  }
  std::ranges::sort(by_cost_, std::greater(), &Cost::most);
  for (const auto& [link, crossing] : found) ++first_crossing_[link];
  std::partial_sum(first_crossing_.begin(), first_crossing_.end(), first_crossing_.begin());
  crossings_.resize(found.size());
  for (const auto& [link, crossing] : found) crossings_[--first_crossing_[link]] = crossing;
}

Detours::Reader::Reader(const Detours& detours)
    : detours_(detours),
      link_seen_(detours.problem_.graph.num_links()),
      excess_(detours.loss_.size(), -1) {}

const std::vector<Detours::Cost>& Detours::Reader::Costs(const FlowRepair& repair,
                                                         const FlowRepair::Mark& intact,
                                                         double least) {
  repair.ForEachChange(intact, [&](int link) {
    if (std::exchange(link_seen_[link], 1) == 0) links_.push_back(link);
  });
  for (const int link : links_) {
    link_seen_[link] = 0;
    const Amount flow = repair.flow(link);
    for (int i = detours_.first_crossing_[link]; i < detours_.first_crossing_[link + 1]; ++i) {
      const auto [element, own, change] = detours_.crossings_[i];
      const Amount room = repair.spare(2 * link + static_cast<int>(change < 0));
      const Amount over = own ? std::abs(flow + change) : std::abs(change) - room;
      if (over <= 0) continue;
      if (excess_[element] < 0) met_.push_back(element);
      excess_[element] = std::min(std::max<Amount>(excess_[element], 0) + over, kLargestTotal);
    }
  }
  links_.clear();

  costs_.clear();
  for (const Cost cost : detours_.by_cost_) {
    if (static_cast<double>(cost.most) < least) break;
    if (excess_[cost.element] < 0) costs_.push_back(cost);
  }
  for (const int element : met_) {
    const Amount loss = detours_.loss_[element];
    const Amount excess = std::exchange(excess_[element], -1);
    const Amount carried =
        CarriedBy(detours_.problem_.graph, element, [&](int link) { return repair.flow(link); });
    const Amount most = loss < 0 ? carried : std::min(carried, loss + excess);
    if (most > 0 && static_cast<double>(most) >= least) costs_.push_back({most, element});
  }
  met_.clear();
  return costs_;
}

}  // namespace sureflow::internal
