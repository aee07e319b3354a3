#include "core/reliability/cuts.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/flow/repair.h"

namespace sureflow {
namespace {

Amount LossAt(const LevelTable& table, int level) {
  return table.capacity(table.top()) - table.capacity(level);
}

// The finest unit that keeps the convolution cheap. A cut that is likely to matter gets more time.
Amount UnitFor(const LevelProblem& problem, const WeakCut& cut) {
  Amount common = 0;
  int64_t levels = 0;
  double mean = 0;
  double variance = 0;
  for (const int link : cut.links) {
    const LevelTable& table = problem.tables[link];
    levels += table.top() + 1;
    for (int level = 0; level < table.top(); ++level) {
      if (common != 1) common = std::gcd(common, LossAt(table, level));
      const auto loss = static_cast<double>(LossAt(table, level));
      mean += table.probability(level) * loss;
      variance += table.probability(level) * loss * loss;
    }
  }
  const bool likely = mean + 8 * std::sqrt(variance) > static_cast<double>(cut.slack);
  const int64_t cells = std::clamp<int64_t>((likely ? 8'000'000 : 200'000) / levels, 1, 16'384);
  return common * (cut.slack / common / cells + 1);
}

void Assess(const LevelProblem& problem, WeakCut& cut) {
  cut.holds = {1, 0};
  cut.mean_deficit = 0;
  if (cut.links.empty()) return;
  if (cut.links.size() == 1) {
    const LevelTable& table = problem.tables[cut.links[0]];
    cut.unit = 1;
    cut.holds = {0, 0};
    for (int level = 0; level <= table.top(); ++level) {
      const Amount deficit = std::max<Amount>(0, LossAt(table, level) - cut.slack);
      (deficit > 0 ? cut.holds.down : cut.holds.up) += table.probability(level);
      cut.mean_deficit += table.probability(level) * static_cast<double>(deficit);
    }
    return;
  }
  cut.unit = UnitFor(problem, cut);
  ConvolveLosses(problem.tables, cut);
}

// Whether any outage at all makes it fall short. Other cuts gain nothing from such links.
bool HasNoReserve(const LevelProblem& problem, const WeakCut& cut) {
  return std::ranges::all_of(cut.links, [&](int link) {
    return LossAt(problem.tables[link], problem.tables[link].top() - 1) > cut.slack;
  });
}

}  // namespace

Amount internal::ValueWithout(const LevelProblem& problem, int link, FlowRepair& repair) {
  const std::span<const int> members = problem.members(link);
  if (members.empty()) return repair.ValueWithout(link);
  const FlowRepair::Mark mark = repair.mark();
  for (const int member : members) repair.Fail(member);
  const Amount value = repair.value();
  repair.Undo(mark);
  return value;
}

// Keeps the distribution of the loss up to the slack, and only the totals of what goes beyond.
void ConvolveLosses(const std::vector<LevelTable>& tables, WeakCut& cut) {
  cut.holds = {1, 0};
  cut.mean_deficit = 0;
  const int64_t cells = cut.slack / cut.unit + 1;
  std::vector<double> held = {1};
  std::vector<double> next;
  for (const int link : cut.links) {
    const LevelTable& table = tables[link];
    const double short_before = cut.holds.down;
    const int64_t size = std::ssize(held);
    next.assign(std::min(cells, size + LossAt(table, 0) / cut.unit), 0);
    for (int level = 0; level <= table.top(); ++level) {
      const int64_t step = LossAt(table, level) / cut.unit;
      const double chance = table.probability(level);
      cut.mean_deficit += short_before * chance * static_cast<double>(step * cut.unit);
      const int64_t fitting = std::clamp<int64_t>(cells - step, 0, size);
      for (int64_t i = 0; i < fitting; ++i) next[i + step] += chance * held[i];
      for (int64_t i = fitting; i < size; ++i) {
        cut.holds.down += chance * held[i];
        cut.mean_deficit +=
            chance * held[i] * static_cast<double>((i + step) * cut.unit - cut.slack);
      }
    }
    held.swap(next);
  }
  cut.holds.up = std::accumulate(held.begin(), held.end(), 0.0);
}

std::optional<WeakCut> CutAround(const LevelProblem& problem,
                                 const std::vector<bool>& source_side) {
  WeakCut cut{.slack = -problem.top.demand};
  Amount most_loss = 0;
  for (int i = 0; i < problem.top.graph.num_links(); ++i) {
    const Link& link = problem.top.graph.link(i);
    if (source_side[link.tail] == source_side[link.head]) continue;
    if (!link.undirected && !source_side[link.tail]) continue;
    cut.slack += link.capacity;
    if (cut.slack > kUnlimited) return std::nullopt;
    most_loss += LossAt(problem.tables[i], 0);
    if (problem.tables[i].top() > 0) cut.links.push_back(i);
  }
  if (most_loss <= cut.slack) return std::nullopt;
  return cut;
}

std::vector<WeakCut> ObviousCuts(const LevelProblem& problem, const Budget& budget) {
  std::vector<WeakCut> cuts;
  for (const bool round_sink : {true, false}) {
    std::vector<bool> source_side(problem.top.graph.num_nodes(), round_sink);
    source_side[problem.top.source] = true;
    source_side[problem.top.sink] = false;
    if (std::optional<WeakCut> cut = CutAround(problem, source_side))
      cuts.push_back(*std::move(cut));
  }
  FlowRepair repair(problem.top, budget);
  const int64_t most_work = 2'000'000 + 200 * std::ssize(problem.tables);
  BudgetPoll poll(budget, 4);
  for (int link = 0; link < problem.tables.size() && repair.work() < most_work; ++link) {
    if (problem.tables[link].top() == 0) continue;
    const Amount needed = problem.top.demand - internal::ValueWithout(problem, link, repair);
    if (repair.interrupted() || poll.Expired()) break;
    if (needed > problem.tables[link].capacity(0)) {
      cuts.push_back({.links = {link}, .slack = problem.top.graph.link(link).capacity - needed});
    }
  }
  return cuts;
}

CutSet::CutSet(const LevelProblem& problem, std::vector<WeakCut> candidates, const Budget& budget)
    : problem_(&problem), cut_of_link_(problem.tables.size(), -1) {
  // Returns whether the cut lost any link.
  const auto drop_counted = [&](WeakCut& cut) {
    return std::erase_if(cut.links, [&](int link) { return cut_of_link_[link] >= 0; }) > 0;
  };
  const auto take = [&](WeakCut& cut) {
    if (cut.holds.down > 0) {
      for (const int link : cut.links) cut_of_link_[link] = 0;
      cuts_.push_back(cut);
    }
    cut.links.clear();
  };
  for (const bool without_reserve : {true, false}) {
    for (WeakCut& cut : candidates) {
      if (budget.Expired()) break;
      if (without_reserve && !HasNoReserve(problem, cut)) continue;
      drop_counted(cut);
      Assess(problem, cut);
      if (without_reserve) take(cut);
    }
  }
  std::ranges::stable_sort(candidates, std::greater(),
                           [](const WeakCut& c) { return c.holds.down; });
  for (WeakCut& cut : candidates) {
    if (budget.Expired()) break;
    if (drop_counted(cut)) Assess(problem, cut);
    if (!cut.links.empty()) take(cut);
  }

  // With the deep deficits first, the first to occur is usually the largest.
  std::ranges::stable_sort(cuts_, std::greater(),
                           [](const WeakCut& cut) { return cut.mean_deficit / cut.holds.down; });
  for (int index = 0; index < cuts_.size(); ++index) {
    for (const int link : cuts_[index].links) cut_of_link_[link] = index;
    mean_floor_ += all_hold_.up * cuts_[index].mean_deficit;
    all_hold_ = Both(all_hold_, cuts_[index].holds);
  }
}

Amount CutSet::Floor(std::span<const Outage> outages, std::vector<Amount>& losses) const {
  if (cuts_.empty()) return 0;
  losses.resize(cuts_.size());
  size_t first = cuts_.size();
  for (const auto [link, capacity] : outages) {
    const int index = cut_of_link_[link];
    if (index < 0) continue;
    const Amount loss = problem_->top.graph.link(link).capacity - capacity;
    losses[index] += cuts_[index].unit == 1 ? loss : loss - loss % cuts_[index].unit;
    if (losses[index] > cuts_[index].slack) first = std::min<size_t>(first, index);
  }
  const Amount floor = first < cuts_.size() ? losses[first] - cuts_[first].slack : 0;
  for (const Outage& outage : outages) {
    if (cut_of_link_[outage.link] >= 0) losses[cut_of_link_[outage.link]] = 0;
  }
  return floor;
}

}  // namespace sureflow
