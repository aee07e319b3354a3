#include "core/states/splitter.h"

#include <algorithm>
#include <cstdlib>

namespace sureflow {
namespace {

constexpr int kUnreached = -1;
constexpr int kStart = -2;

}  // namespace

Splitter::Splitter(const FlowProblem& problem)
    : graph_(&problem.graph),
      state_(problem.graph.num_links(), LinkState::kFree),
      flow_(problem.flow),
      touched_by_(problem.graph.num_links()),
      arc_into_(problem.graph.num_nodes(), kUnreached) {
  for (int link = 0; link < graph_->num_links(); ++link) {
    if (graph_->link(link).capacity == 0) {
      state_[link] = LinkState::kDown;
    } else if (graph_->link(link).chance.down == 0) {
      state_[link] = LinkState::kUp;
    } else {
      order_.push_back(link);
    }
  }
  std::ranges::stable_sort(order_, std::greater(),
                           [&](int link) { return graph_->link(link).weight; });
}

std::vector<int> Splitter::Pivots() const {
  std::vector<int> pivots;
  for (const int link : order_) {
    if (IsPivot(link)) pivots.push_back(link);
  }
  return pivots;
}

int Splitter::PutVitalPivotsFirst(const Budget& budget) {
  std::vector<bool> vital(graph_->num_links());
  const size_t mark = Mark();
  for (const int pivot : Pivots()) {
    const Outcome outcome = SetDown(pivot, budget);
    Undo(mark);
    if (outcome == Outcome::kOutOfBudget) break;
    vital[pivot] = outcome == Outcome::kFails;
  }
  const auto others = std::ranges::stable_partition(order_, [&](int link) { return vital[link]; });
  return static_cast<int>(others.begin() - order_.begin());
}

void Splitter::SetUpPivotsBefore(int pivot) {
  for (const int link : order_) {
    if (link == pivot) return;
    if (IsPivot(link)) SetUp(link);
  }
}

Splitter::Outcome Splitter::SetDown(int link, const Budget& budget) {
  return Empty(link, /*may_open=*/true, budget);
}

// The links that may carry flow only get fewer, so a pivot that cannot be spared stays so.
void Splitter::Lean(const Budget& budget) {
  for (const int link : order_) {
    if (!IsPivot(link)) continue;
    const size_t mark = Mark();
    const Outcome outcome = Empty(link, /*may_open=*/false, budget);
    if (outcome == Outcome::kCarries) {
      Change(link, LinkState::kFree, 0);
      continue;
    }
    Undo(mark);
    if (outcome == Outcome::kOutOfBudget) return;
  }
}

void Splitter::Undo(size_t mark) {
  for (; trail_.size() > mark; trail_.pop_back()) {
    const Saved& saved = trail_.back();
    state_[saved.link] = saved.state;
    flow_[saved.link] = saved.flow;
  }
}

std::vector<Splitter::LinkAmount> Splitter::ChangesSince(size_t mark) const {
  std::vector<LinkAmount> changes;
  for (const Saved& saved : std::span(trail_).subspan(mark)) {
    if (saved.flow != flow_[saved.link]) changes.push_back({saved.link, flow_[saved.link]});
  }
  std::ranges::sort(changes, {}, &LinkAmount::link);
  const auto repeats = std::ranges::unique(changes, {}, &LinkAmount::link);
  changes.erase(repeats.begin(), repeats.end());
  return changes;
}

void Splitter::SetDownAsBefore(int link, std::span<const LinkAmount> changes) {
  Change(link, LinkState::kDown, 0);
  for (const auto [changed, amount] : changes) Change(changed, state_[changed], amount);
}

Amount Splitter::Spare(int arc) const {
  const int link = LinkOf(arc);
  if (state_[link] == LinkState::kDown) return 0;
  return graph_->Capacity(arc) + (IsBackward(arc) ? flow_[link] : -flow_[link]);
}

void Splitter::Change(int link, LinkState state, Amount flow) {
  trail_.push_back({link, state_[link], flow_[link]});
  state_[link] = state;
  flow_[link] = flow;
}

// Two flows of one value differ by cycles. So there is a flow without `link` exactly if its amount
// fits through the residual graph from where it entered the link to where it left.
Splitter::Outcome Splitter::Empty(int link, bool may_open, const Budget& budget) {
  const int used = 2 * link + (flow_[link] < 0 ? 1 : 0);
  const int from = graph_->From(used);
  const int to = graph_->To(used);
  Amount left = std::abs(flow_[link]);
  Change(link, LinkState::kDown, 0);
  ++empties_;
  while (left > 0) {
    if (budget.Expired()) return Outcome::kOutOfBudget;
    if (!FindPath(from, to, may_open)) return Outcome::kFails;
    Amount amount = left;
    for (int node = to; node != from; node = graph_->From(arc_into_[node])) {
      amount = std::min(amount, Spare(arc_into_[node]));
    }
    for (int node = to; node != from; node = graph_->From(arc_into_[node])) {
      const int arc = arc_into_[node];
      const int on = LinkOf(arc);
      touched_by_[on] = empties_;
      Change(on, state_[on], flow_[on] + (IsBackward(arc) ? -amount : amount));
    }
    left -= amount;
  }
  return Outcome::kCarries;
}

// Dijkstra's method, where only a free link without flow costs its weight. Most arcs cost nothing,
// and those are searched breadth first without the heap.
bool Splitter::FindPath(int from, int to, bool may_open) {
  for (const int node : reached_) arc_into_[node] = kUnreached;
  reached_.assign(1, from);
  arc_into_[from] = kStart;
  openings_.clear();
  double cost = 0;
  for (size_t next = 0; arc_into_[to] == kUnreached;) {
    if (next == reached_.size()) {
      if (openings_.empty()) return false;
      std::ranges::pop_heap(openings_);
      const auto [minus_cost, arc] = openings_.back();
      openings_.pop_back();
      if (arc_into_[graph_->To(arc)] != kUnreached) continue;
      cost = -minus_cost;
      arc_into_[graph_->To(arc)] = arc;
      reached_.push_back(graph_->To(arc));
      continue;
    }
    for (const auto [arc, neighbour] : graph_->steps(reached_[next++])) {
      if (arc_into_[neighbour] != kUnreached || Spare(arc) == 0) continue;
      const int link = LinkOf(arc);
      if (state_[link] == LinkState::kUp || flow_[link] != 0 || touched_by_[link] == empties_) {
        arc_into_[neighbour] = arc;
        reached_.push_back(neighbour);
        if (neighbour == to) return true;
      } else if (may_open) {
        openings_.emplace_back(-cost - graph_->link(link).weight, arc);
        std::ranges::push_heap(openings_);
      }
    }
  }
  return true;
}

}  // namespace sureflow
