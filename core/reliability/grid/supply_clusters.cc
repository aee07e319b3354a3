#include "core/reliability/grid/supply_clusters.h"

#include <algorithm>
#include <utility>

namespace sureflow::internal {
namespace {

// Each open event doubles the work, and so halves the number of cells that a table can afford.
constexpr size_t kMostOpenEvents = 10;

class ClusterFinder {
 public:
  explicit ClusterFinder(const RiskElements& elements)
      : elements_(elements),
        events_of_(elements.network().num_edges()),
        left_(elements.size()),
        next_(elements.size()),
        taken_(elements.size()) {
    for (int event = elements.network().num_edges(); event < elements.size(); ++event) {
      left_[event] = static_cast<int>(elements[event].supplies.size());
      for (const int edge : elements[event].supplies) events_of_[edge].push_back(event);
    }
  }

  bool taken(int edge) const { return taken_[edge]; }

  // Goes on with the open event that is nearest to its end.
  SupplyCluster From(int edge) {
    SupplyCluster cluster;
    Take(edge, cluster);
    for (size_t loose = 0; !open_.empty() || loose < cluster.loose.size();) {
      const int event = open_.empty()
                            ? cluster.loose[loose]
                            : *std::ranges::min_element(open_, {}, [&](int e) { return left_[e]; });
      if (left_[event] == 0) {
        ++loose;
        continue;
      }
      const std::vector<int>& members = elements_[event].supplies;
      while (taken_[members[next_[event]]]) ++next_[event];
      Take(members[next_[event]], cluster);
    }
    cluster.passes += 2 * static_cast<double>(cluster.loose.size());
    return cluster;
  }

 private:
  void Take(int edge, SupplyCluster& cluster) {
    taken_[edge] = true;
    cluster.elements.push_back(edge);
    cluster.varies = cluster.varies || elements_.varies(edge);
    SupplyCluster::Step& step = cluster.steps.emplace_back(SupplyCluster::Step{edge});
    for (const int event : events_of_[edge]) {
      --left_[event];
      if (taken_[event]) continue;
      taken_[event] = true;
      if (open_.size() == kMostOpenEvents) {
        cluster.loose.push_back(event);
        continue;
      }
      open_.push_back(event);
      step.opened.push_back(event);
      cluster.elements.push_back(event);
    }
    const int tables = 1 << open_.size();
    cluster.tables = std::max(cluster.tables, tables);
    cluster.passes +=
        tables * static_cast<double>(2 + elements_[edge].partial.size() + 2 * step.opened.size());
    for (int bit = static_cast<int>(open_.size()) - 1; bit >= 0; --bit) {
      if (std::ranges::binary_search(events_of_[edge], open_[bit])) step.struck_by |= 1U << bit;
      if (left_[open_[bit]] > 0) continue;
      step.closed.push_back(bit);
      open_.erase(open_.begin() + bit);
    }
  }

  const RiskElements& elements_;
  std::vector<std::vector<int>> events_of_;
  std::vector<int> left_;  // Per event: its generators not yet taken,
  std::vector<int> next_;  // and where in its list to look for one.
  std::vector<bool> taken_;
  std::vector<int> open_;
};

}  // namespace

std::vector<SupplyCluster> FindSupplyClusters(const RiskElements& elements) {
  std::vector<int> edges = elements.supplies();
  std::ranges::stable_sort(edges, {},
                           [&](int edge) { return elements.standing().capacities[edge]; });
  ClusterFinder finder(elements);
  std::vector<SupplyCluster> clusters;
  for (const int edge : edges) {
    if (!finder.taken(edge)) clusters.push_back(finder.From(edge));
  }
  return clusters;
}

void ClusterConvolver::AddEither(Chance chance, int64_t loss, LossTable& table) {
  spare_.Clear();
  spare_.AddShifted(table, 0, chance.up);
  spare_.AddShifted(table, loss, chance.down);
  std::swap(table, spare_);
}

void ClusterConvolver::AddGenerator(int edge, bool struck, Given given, LossTable& table) {
  const RiskElement& element = elements_[edge];
  const double capacity = capacities_[edge];
  if (capacity == 0) return;
  if (struck || (given.element == edge && given.failed)) {
    return AddEither({0, 1}, measure_.Loss(capacity), table);
  }
  if (element.whole.down == 0) return;
  const double share = given.element == edge ? 1 / element.chance.up : 1;
  AddEither({share * element.whole.up, given.element == edge ? 0 : element.chance.down},
            measure_.Loss(capacity), table);
  for (const StateSpec& state : element.partial) {
    table.AddShifted(spare_, measure_.Loss(capacity, state.capacity), share * state.probability);
  }
}

void ClusterConvolver::Close(int bit, Chance chance, std::vector<LossTable>& tables) {
  const size_t low_bits = (size_t{1} << bit) - 1;
  for (size_t merged = 0; merged < tables.size() / 2; ++merged) {
    const size_t working = (merged & ~low_bits) << 1 | (merged & low_bits);
    spare_.Clear();
    spare_.AddShifted(tables[working], 0, chance.up);
    spare_.AddShifted(tables[working | (low_bits + 1)], 0, chance.down);
    std::swap(tables[merged], spare_);
  }
  tables.resize(tables.size() / 2, spare_.Emptied());
}

bool ClusterConvolver::Add(const SupplyCluster& cluster, LossTable& table, Given given) {
  if (spare_.size() == 0) spare_ = table.Emptied();
  std::vector<LossTable> tables;  // Each given the outcome of the open events that is its number.
  tables.push_back(std::move(table));
  std::vector<Chance> open;
  for (const SupplyCluster::Step& step : cluster.steps) {
    for (const int event : step.opened) {
      open.push_back(given.element == event ? Chance::Failing(given.failed ? 1 : 0)
                                            : elements_[event].chance);
      tables.reserve(2 * tables.size());
      for (size_t i = 0, count = tables.size(); i < count; ++i) tables.push_back(tables[i]);
    }
    for (size_t outcome = 0; outcome < tables.size(); ++outcome) {
      AddGenerator(step.edge, (outcome & step.struck_by) != 0, given, tables[outcome]);
    }
    if (budget_.Expired()) return false;
    for (const int bit : step.closed) {
      Close(bit, open[bit], tables);
      open.erase(open.begin() + bit);
    }
  }
  table = std::move(tables[0]);
  for (size_t i = 0; measure_.up && i < cluster.loose.size(); ++i) {
    const RiskElement& event = elements_[cluster.loose[i]];
    int64_t loss = 0;
    for (const int edge : event.supplies) loss += measure_.Loss(capacities_[edge]);
    AddEither(event.chance, loss, table);
    if (budget_.Expired()) return false;
  }
  return true;
}

}  // namespace sureflow::internal
