#include "core/reliability/grid/floors.h"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

namespace sureflow::internal {
namespace {

// A search gives up at this many buses. Larger islands are left to the samples.
constexpr size_t kLargestIsland = 256;

// Takes every branch as undirected and every generator as running, which finds too few islands
// rather than too many.
class IslandSearch {
 public:
  explicit IslandSearch(const RiskElements& elements)
      : elements_(elements),
        network_(elements.network()),
        edges_at_(network_.num_nodes()),
        is_terminal_(network_.num_nodes()),
        is_source_(network_.num_nodes()),
        removed_by_(network_.num_edges(), -1),
        reached_in_(network_.num_nodes(), -1) {
    for (const NodeId node : network_.sinks()) is_terminal_[Index(node)] = true;
    for (const NodeId node : network_.sources()) {
      is_terminal_[Index(node)] = is_source_[Index(node)] = true;
    }
    for (int edge = 0; edge < network_.num_edges(); ++edge) {
      if (!elements[edge].present) continue;
      for (const int end : EndsOf(edge)) edges_at_[end].push_back(edge);
    }
  }

  std::vector<int> LoadsLostWith(int index) {
    std::vector<int> loads = elements_[index].loads;
    if (elements_.physics() == Physics::kCopperPlate) return loads;
    const std::vector<int> edges = EdgesOf(elements_[index].what);
    for (const int edge : edges) removed_by_[edge] = index;
    const int64_t first_search = searches_;
    for (const int edge : edges) {
      for (const int end : EndsOf(edge)) {
        if (!is_terminal_[end] && reached_in_[end] < first_search) Search(end, index, loads);
      }
    }
    std::ranges::sort(loads);
    loads.erase(std::ranges::unique(loads).begin(), loads.end());
    return loads;
  }

 private:
  std::array<int, 2> EndsOf(int edge) const {
    return {Index(network_.edges()[edge].from), Index(network_.edges()[edge].to)};
  }

  std::vector<int> EdgesOf(Named what) const {
    if (what.kind == Named::kEdge) return {what.index};
    if (what.kind == Named::kNode) return edges_at_[what.index];
    std::vector<int> edges;
    const Group& group = network_.groups()[what.index];
    for (const EdgeId edge : group.edges) edges.push_back(Index(edge));
    for (const NodeId node : group.nodes) {
      edges.insert(edges.end(), edges_at_[Index(node)].begin(), edges_at_[Index(node)].end());
    }
    return edges;
  }

  // Adds the loads of the island round `start`, unless it has a generator.
  void Search(int start, int element, std::vector<int>& loads) {
    const int64_t search = searches_++;
    const size_t before = loads.size();
    queue_ = {start};
    reached_in_[start] = search;
    for (size_t i = 0; i < queue_.size(); ++i) {
      for (const int edge : edges_at_[queue_[i]]) {
        if (removed_by_[edge] == element) continue;
        const int other = EndsOf(edge)[0] + EndsOf(edge)[1] - queue_[i];
        if (is_source_[other] || queue_.size() > kLargestIsland) return loads.resize(before);
        if (!elements_[edge].loads.empty()) loads.push_back(edge);
        if (!is_terminal_[other] && std::exchange(reached_in_[other], search) != search) {
          queue_.push_back(other);
        }
      }
    }
  }

  const RiskElements& elements_;
  const Network& network_;
  std::vector<std::vector<int>> edges_at_;
  std::vector<bool> is_terminal_;
  std::vector<bool> is_source_;
  std::vector<int> removed_by_;
  std::vector<int64_t> reached_in_;
  int64_t searches_ = 0;
  std::vector<int> queue_;
};

}  // namespace

std::vector<Islanding> FindIslandings(const RiskElements& elements, const Budget& budget) {
  IslandSearch search(elements);
  std::vector<std::pair<double, Islanding>> found;
  BudgetPoll poll(budget, 16);
  for (int element = 0; element < elements.size() && !poll.Expired(); ++element) {
    if (!elements[element].present) continue;
    Islanding islanding{element, search.LoadsLostWith(element)};
    if (islanding.loads.empty()) continue;
    const double load = SumOf(islanding.loads, elements.standing());
    found.emplace_back(load, std::move(islanding));
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& item) { return item.first; });
  std::vector<Islanding> islandings;
  islandings.reserve(found.size());
  for (auto& item : found) islandings.push_back(std::move(item.second));
  return islandings;
}

Floors::Floors(const RiskElements& elements, const GridConditions& conditions,
               const CopperPlate::View& plate, std::span<const Islanding> islandings, bool in_use)
    : plate_(plate),
      in_use_(in_use),
      load_(elements.LoadIn(conditions)),
      cut_of_(elements.size(), -1) {
  for (const Islanding& islanding : in_use ? islandings : islandings.first(0)) {
    const RiskElement& element = elements[islanding.element];
    cut_of_[islanding.element] = static_cast<int>(cuts_.size());
    cuts_.push_back({element.chance, SumOf(islanding.loads, conditions),
                     element.supplies.empty() && element.chance.down > 0});
  }
}

double Floors::DeficitOf(const Cut& cut, LoadLevel level) const {
  const double deficit = level.demand - level.factor * (load_ - cut.load);
  return deficit > kShortMargin ? deficit : 0;  // An unlimited load gives no number, and so 0.
}

bool Floors::IsVital(int element, LoadLevel level) const {
  return cut_of_[element] >= 0 && DeficitOf(cuts_[cut_of_[element]], level) > 0;
}

FloorRisk Floors::RiskAt(LoadLevel level) const {
  if (!in_use_) return {.generation = {.most = {{0, 1}, level.demand}}};
  ShortRisk islands;
  for (const Cut& cut : cuts_) {
    const double deficit = cut.counts ? DeficitOf(cut, level) : 0;
    if (deficit == 0) continue;
    islands.deficit += islands.holds.up * cut.chance.down * deficit;
    islands.holds = Both(islands.holds, cut.chance);
  }
  FloorRisk risk{.generation = plate_.RiskAt(level.demand)};
  const ShortRisk& least = risk.generation.least;
  const double enough = risk.generation.most.holds.up;
  risk.islanding_chance = enough * islands.holds.down;
  risk.islanding_deficit = enough * islands.deficit;
  risk.total = {{std::max(0.0, least.holds.up - enough) + enough * islands.holds.up,
                 least.holds.down + risk.islanding_chance},
                least.deficit + risk.islanding_deficit};
  return risk;
}

void Floors::SetState(std::span<const ElementFault> faults) {
  losses_ = plate_.LossesIn(faults, scratch_);
  struck_.clear();
  for (const auto [element, level] : faults) {
    const int cut = cut_of_[element];
    if (cut >= 0 && cuts_[cut].counts && level == ElementFault::kOut) struck_.push_back(cut);
  }
  std::ranges::sort(struck_);
}

StateFloor Floors::FloorAt(LoadLevel level) const {
  StateFloor floor{.true_generation = plate_.Deficit(losses_.exact, level.demand)};
  if (!in_use_) return floor;
  floor.generation = plate_.Deficit(losses_.least, level.demand);
  if (plate_.Deficit(losses_.most, level.demand) > 0) return floor;
  for (size_t i = 0; i < struck_.size() && floor.islanding == 0; ++i) {
    floor.islanding = DeficitOf(cuts_[struck_[i]], level);
  }
  return floor;
}

}  // namespace sureflow::internal
