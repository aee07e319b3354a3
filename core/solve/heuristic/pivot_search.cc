#include "core/solve/heuristic/pivot_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/solve/group_weights.h"
#include "core/solve/heuristic/merit_order.h"

namespace sureflow::internal {
namespace {

// In median weights. More heat leaves deeper local optima, and needs more moves to settle again.
constexpr double kFirstHeat = 0.4;
constexpr double kLastHeat = 0.08;
// How much of its weight the hint takes off a link at first. Higher: closer to the relaxation.
constexpr double kTrustInHint = 0.5;
constexpr double kMostHintedWeight = 4;  // Of a heavier link, only so much counts for that.
constexpr double kFrozenShare = 0.05;    // Of the work, at the end, without heat.
constexpr int kNoiseBits = 12;

const float* GumbelQuantiles() {
  static const auto kQuantiles = [] {
    std::array<float, 1 << kNoiseBits> quantiles{};
    for (size_t i = 0; i < quantiles.size(); ++i) {
      quantiles[i] = static_cast<float>(
          -std::log(-std::log((static_cast<double>(i) + 0.5) / (1 << kNoiseBits))));
    }
    return quantiles;
  }();
  return kQuantiles.data();
}

}  // namespace

PivotSearch::PivotSearch(const FlowGraph& graph, uint64_t seed)
    : graph_(graph), random_(seed, 2), noise_(GumbelQuantiles()), up_(graph.num_nodes()) {
  const double unit = MedianWeight(graph);
  for (int link = 0; link < graph.num_links(); ++link) {
    weights_.push_back(WeightWithShares(graph, link) / unit);
  }
  for (std::vector<int>& path : paths_) path.resize(graph.num_nodes() + 1);
}

// Takes links that can carry more or less first, then full ones, then the likeliest unused ones.
void PivotSearch::Plant(const LinkFlow& flow, const std::vector<double>& hint) {
  std::vector<std::pair<double, int>> order;
  for (int link = 0; link < graph_.num_links(); ++link) {
    const double unused = 2 + weights_[link] * (hint.empty() ? 1 : 1.1 - std::min(hint[link], 1.0));
    const bool full = std::abs(flow[link]) == graph_.link(link).capacity;
    order.emplace_back(flow[link] == 0 ? unused : full ? 1 : 0, link);
  }
  std::ranges::sort(order);
  const auto way = [&](int arc) {
    const Amount amount = IsBackward(arc) ? -flow[LinkOf(arc)] : flow[LinkOf(arc)];
    return Way{amount, -graph_.Capacity(Reverse(arc)), graph_.Capacity(arc), arc};
  };
  DisjointSets sets(graph_.num_nodes());
  std::vector<bool> in_tree(graph_.num_links());
  loose_.clear();
  for (const auto& [key, link] : order) {
    const Link& ends = graph_.link(link);
    in_tree[link] = sets.Find(ends.tail) != sets.Find(ends.head);
    sets.Join(ends.tail, ends.head);
    if (!in_tree[link]) loose_.push_back({ends.tail, ends.head, way(2 * link)});
  }
  std::ranges::sort(loose_, {}, [](const Loose& loose) { return loose.way.arc; });

  // Each tree hangs from its busiest node, which keeps the paths up short.
  std::vector<int> tops(graph_.num_nodes());
  std::iota(tops.begin(), tops.end(), 0);
  std::swap(tops[0], *std::ranges::max_element(
                         tops, {}, [&](int node) { return graph_.steps(node).size(); }));
  rungs_.assign(graph_.num_nodes(), {});
  search_ = 0;
  std::vector<int> waiting;
  for (const int top : tops) {
    if (rungs_[top].parent >= 0) continue;
    rungs_[top].parent = top;
    up_[top] = {};
    for (waiting = {top}; !waiting.empty();) {
      const int node = waiting.back();
      waiting.pop_back();
      for (const auto [arc, child] : graph_.steps(node)) {
        if (!in_tree[LinkOf(arc)] || rungs_[child].parent >= 0) continue;
        rungs_[child].parent = node;
        up_[child] = way(Reverse(arc));
        waiting.push_back(child);
      }
    }
  }
  work_ += 60 * int64_t{graph_.num_links()};
}

void PivotSearch::SetPrices(const std::vector<double>& hint, double trust) {
  const auto set = [&](Way& way) {
    if (way.arc < 0) return;
    const int link = LinkOf(way.arc);
    const double favour = hint.empty() ? 0 : std::min(hint[link], 1.0);
    way.price = static_cast<float>(weights_[link] -
                                   trust * favour * std::min(weights_[link], kMostHintedWeight));
  };
  for (Way& way : up_) set(way);
  for (Loose& loose : loose_) set(loose.way);
  work_ += 3 * int64_t{graph_.num_links()};
}

// Climbs from both ends in turn, until one comes where the other has been.
void PivotSearch::FindCycle(const Loose& entering) {
  search_ += 2;
  int at[2] = {entering.to, entering.from};
  for (int length = 0;; ++length) {
    for (int side = 0; side < 2; ++side) {
      Rung& rung = rungs_[at[side]];
      paths_[side][length] = at[side];
      if (rung.seen == search_ + 1 - side) {
        const int* other = paths_[1 - side].data();
        lengths_[side] = length;
        lengths_[1 - side] =
            static_cast<int>(std::find(other, other + length + 1, at[side]) - other);
        work_ += 25 + 2 * length + 3 * (lengths_[0] + lengths_[1]);
        return;
      }
      rung.seen = search_ + side;
      at[side] = rung.parent;
    }
  }
}

// Each stop saves the prices of the links that are empty there. The one that saves most, give or
// take noise, wins: that draws it with the odds exp(saving / heat).
PivotSearch::Stop PivotSearch::ChooseStop(const Way& entering, float heat) {
  Stop low{entering.least - entering.flow};
  Stop high{entering.most - entering.flow};
  for (int side = 0; side < 2; ++side) {
    for (int i = 0; i < lengths_[side]; ++i) {
      const Way& way = up_[paths_[side][i]];
      const Amount least = side == 0 ? way.least - way.flow : way.flow - way.most;
      const Amount most = side == 0 ? way.most - way.flow : way.flow - way.least;
      if (least > low.amount) low = {least, side, i};
      if (most < high.amount) high = {most, side, i};
    }
  }

  uint64_t draws = random_.Next();
  const auto noise = [&] {
    draws = draws * 6364136223846793005U + 1442695040888963407U;
    return heat * noise_[draws >> (64 - kNoiseBits)];
  };
  Stop best;
  float best_score = -HUGE_VALF;
  const auto offer = [&](const Stop& stop, float saving) {
    const float score = saving + noise();
    if (score <= best_score) return;
    best_score = score;
    best = stop;
  };
  // Links in line carry the same amount, and so are empty together.
  Stop stay;
  float stay_saving = 0;
  float stay_luck = -HUGE_VALF;
  Stop run;
  float run_saving = 0;
  const auto add = [&](const Stop& empty, float price) {
    if (empty.amount == 0) {
      stay_saving += price;
      const float luck = noise();
      if (luck > stay_luck) stay = empty;
      stay_luck = std::max(stay_luck, luck);
    } else if (empty.amount == run.amount) {
      run_saving += price;
    } else if (empty.amount >= low.amount && empty.amount <= high.amount) {
      if (run.amount != 0) offer(run, run_saving);
      run = empty;
      run_saving = price;
    }
  };
  for (int i = lengths_[1] - 1; i >= 0; --i) {
    add({up_[paths_[1][i]].flow, 1, i}, up_[paths_[1][i]].price);
  }
  add({-entering.flow}, entering.price);
  for (int i = 0; i < lengths_[0]; ++i) {
    add({-up_[paths_[0][i]].flow, 0, i}, up_[paths_[0][i]].price);
  }
  if (run.amount != 0) offer(run, run_saving);
  offer(stay, stay_saving);
  for (const Stop& full : {low, high}) offer(full, full.amount == 0 ? stay_saving : 0);
  return best;
}

void PivotSearch::Move(Loose& entering, Stop stop) {
  entering.way.flow += stop.amount;
  for (int side = 0; side < 2 && stop.amount != 0; ++side) {
    const Amount more = side == 0 ? stop.amount : -stop.amount;
    for (int i = 0; i < lengths_[side]; ++i) up_[paths_[side][i]].flow += more;
  }
  if (stop.side < 0) return;
  // The path up to the leaving link turns round, and hangs from the entering one.
  Way way = stop.side == 0 ? entering.way.Reversed() : entering.way;
  int parent = stop.side == 0 ? entering.from : entering.to;
  for (int i = 0; i <= stop.index; ++i) {
    const int node = paths_[stop.side][i];
    entering = {node, std::exchange(rungs_[node].parent, parent), std::exchange(up_[node], way)};
    way = entering.way.Reversed();
    parent = node;
  }
}

LinkFlow PivotSearch::Anneal(LinkFlow flow, const std::vector<double>& hint, int64_t work,
                             const Budget& budget) {
  constexpr int kPriceChanges = 16;
  constexpr size_t kMovesPerLook = 256;
  Plant(flow, hint);
  const int64_t start = work_;
  const double seconds = budget.SecondsLeft();
  const Stopwatch watch;
  int priced_at = -1;
  for (size_t next = 0; !loose_.empty() && !budget.Expired() && search_ < 1U << 31;) {
    // The clock has no say until much of the time is gone, so that a search repeats itself.
    const double late = 1.03 * watch.Seconds() / seconds;
    const double done = std::max(static_cast<double>(work_ - start) / static_cast<double>(work),
                                 late > 0.2 ? late : 0);
    if (!(done < 1)) break;
    const double warm = std::max(0.0, 1 - done / (1 - kFrozenShare));
    const int stage = static_cast<int>(std::ceil(kPriceChanges * warm));
    if (std::exchange(priced_at, stage) != stage) SetPrices(hint, kTrustInHint * warm);
    const auto heat =
        static_cast<float>(warm == 0 ? 1e-3 : kLastHeat + warm * (kFirstHeat - kLastHeat));
    for (size_t move = 0; move < kMovesPerLook; ++move) {
      Loose& entering = loose_[next];
      next = next + 1 < loose_.size() ? next + 1 : 0;
      FindCycle(entering);
      Move(entering, ChooseStop(entering.way, heat));
    }
  }
  const auto write = [&](const Way& way) {
    if (way.arc >= 0) flow[LinkOf(way.arc)] = IsBackward(way.arc) ? -way.flow : way.flow;
  };
  for (const Way& way : up_) write(way);
  for (const Loose& loose : loose_) write(loose.way);
  return flow;
}

}  // namespace sureflow::internal
