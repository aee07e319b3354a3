#include "core/dispatch/cover.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/disjoint_sets.h"
#include "core/solve/lp/dual_simplex.h"

namespace sureflow::internal {
namespace {

constexpr double kCoverTolerance = 1e-9;  // Of a cover's weight.
constexpr double kWhole = 1e-6;

// One part, with its outages numbered from 0 and the heaviest weighing 1.
class CoverSearch {
 public:
  CoverSearch(std::vector<double> weights, std::vector<std::vector<int>> conflicts,
              const Budget& budget)
      : weights_(std::move(weights)),
        conflicts_(std::move(conflicts)),
        holding_(weights_.size()),
        loaded_(conflicts_.size(), false),
        fixed_(weights_.size(), false),
        budget_(budget),
        lp_(weights_, budget) {
    for (int c = 0; c < std::ssize(conflicts_); ++c) {
      for (const int j : conflicts_[c]) holding_[j].push_back(c);
    }
  }

  // Completes `chosen` greedily, drops what it can spare, and keeps it if it is the best yet.
  void Offer(std::vector<bool> chosen) {
    std::vector<int> hits(conflicts_.size(), 0);
    std::vector<int> members;
    const auto take = [&](int j) {
      chosen[j] = true;
      members.push_back(j);
      for (const int c : holding_[j]) ++hits[c];
    };
    for (int j = 0; j < size(); ++j) {
      if (chosen[j]) take(j);
    }
    for (size_t c = 0; c < conflicts_.size(); ++c) {
      if (hits[c] > 0) continue;
      take(std::ranges::min(conflicts_[c], {}, [&](int j) {
        return weights_[j] / std::ranges::count(holding_[j], 0, [&](int d) { return hits[d]; });
      }));
    }
    std::ranges::sort(members, std::greater(), [&](int j) { return std::pair(weights_[j], j); });
    double weight = 0;
    for (const int j : members) {
      chosen[j] = std::ranges::any_of(holding_[j], [&](int c) { return hits[c] == 1; });
      for (const int c : holding_[j]) hits[c] -= !chosen[j];
      weight += chosen[j] ? weights_[j] : 0;
    }
    if (weight >= best_weight_) return;
    best_weight_ = weight;
    best_ = std::move(chosen);
  }

  // Returns a bound, which is at least `known`.
  double Run(double known, int64_t most_nodes) {
    known_ = known;
    nodes_left_ = most_nodes;
    return std::max(known, std::min(Search(0), best_weight_));
  }

  const std::vector<bool>& best() const { return best_; }
  double best_weight() const { return best_weight_; }
  int64_t nodes() const { return nodes_; }

 private:
  int size() const { return static_cast<int>(weights_.size()); }
  double Cutoff() const { return best_weight_ * (1 - kCoverTolerance / 2); }

  bool LoadViolated() {
    constexpr size_t kRowsAtOnce = 25;
    std::vector<std::pair<double, int>> violated;
    for (int c = 0; c < std::ssize(conflicts_); ++c) {
      if (loaded_[c]) continue;
      double sum = 0;
      for (const int j : conflicts_[c]) sum += lp_.value(j);
      if (sum < 1 - kWhole) violated.emplace_back(sum + 1e-3 * conflicts_[c].size(), c);
    }
    std::ranges::sort(violated);
    violated.resize(std::min(violated.size(), kRowsAtOnce));
    for (const auto& [sum, c] : violated) {
      std::vector<lp::Entry> entries;
      for (const int j : conflicts_[c]) entries.push_back({j, 1});
      lp_.AddRow(std::move(entries), 1, static_cast<double>(conflicts_[c].size()));
      loaded_[c] = true;
    }
    return !violated.empty();
  }

  // Returns a bound on the covers of this node that are lighter than the best, or infinity.
  double Search(double bound) {
    if (known_ >= Cutoff()) return HUGE_VAL;
    if (nodes_left_-- <= 0 || budget_.Expired()) return bound;
    ++nodes_;
    do {
      const auto outcome = lp_.Solve(Cutoff(), 1000 + 20 * lp_.num_variables());
      if (outcome == lp::DualSimplex::Outcome::kCutOff) return HUGE_VAL;
      if (outcome == lp::DualSimplex::Outcome::kStopped) return bound;
    } while (LoadViolated());
    const double own = lp_.SafeBound();
    bound = std::max(bound, own);
    int branch = -1;
    double best_score = 0;
    std::vector<bool> rounded(size());
    for (int j = 0; j < size(); ++j) {
      const double value = lp_.value(j);
      rounded[j] = value > 0.45;
      if (value < kWhole || value > 1 - kWhole) continue;
      const double score = value * (1 - value) * weights_[j] * (1 + holding_[j].size());
      if (score > best_score) branch = j;
      best_score = std::max(best_score, score);
    }
    Offer(std::move(rounded));
    if (branch < 0 || bound >= Cutoff()) return bound >= Cutoff() ? HUGE_VAL : bound;

    std::vector<int> fixed = {branch};
    fixed_[branch] = true;
    for (int j = 0; j < size(); ++j) {
      const double reduced = lp_.safe_reduced_cost(j);
      if (fixed_[j] || own + std::abs(reduced) < Cutoff()) continue;
      lp_.SetBounds(j, reduced < 0, reduced < 0);
      fixed_[j] = true;
      fixed.push_back(j);
    }
    double least = HUGE_VAL;
    const bool first = lp_.value(branch) > 0.3;
    for (const bool value : {first, !first}) {
      lp_.SetBounds(branch, value, value);
      least = std::min(least, Search(bound));
    }
    for (const int j : fixed) {
      lp_.SetBounds(j, 0, 1);
      fixed_[j] = false;
    }
    return least;
  }

  std::vector<double> weights_;
  std::vector<std::vector<int>> conflicts_;
  std::vector<std::vector<int>> holding_;  // Each outage's conflicts.
  std::vector<bool> loaded_;
  std::vector<bool> fixed_;
  Budget budget_;
  lp::DualSimplex lp_;
  std::vector<bool> best_;
  double best_weight_ = HUGE_VAL;
  double known_ = 0;
  int64_t nodes_left_ = 0;
  int64_t nodes_ = 0;
};

}  // namespace

ConflictCover::ConflictCover(std::vector<double> weights)
    : weights_(std::move(weights)), forced_(weights_.size(), false), counts_(weights_.size(), 0) {}

void ConflictCover::Add(std::vector<int> conflict) {
  std::ranges::sort(conflict);
  if (std::ranges::any_of(conflict, [&](int event) { return forced_[event]; })) return;
  for (const auto& [number, other] : conflicts_) {
    if (std::ranges::includes(conflict, other)) return;
  }
  std::erase_if(conflicts_, [&](const auto& entry) {
    if (!std::ranges::includes(entry.second, conflict)) return false;
    for (const int event : entry.second) --counts_[event];
    return true;
  });
  if (conflict.size() == 1) {
    forced_[conflict[0]] = true;
  } else {
    for (const int event : conflict) ++counts_[event];
    conflicts_[added_] = std::move(conflict);
  }
  ++added_;
}

ConflictCover::Cover ConflictCover::Solve(const std::vector<bool>& known, int64_t most_nodes,
                                          const Budget& budget) {
  Cover cover{.chosen = forced_, .least = true};
  for (size_t event = 0; event < forced_.size(); ++event) {
    if (forced_[event]) cover.bound += weights_[event];
  }
  DisjointSets parts(static_cast<int>(weights_.size()));
  for (const auto& [number, conflict] : conflicts_) {
    for (const int event : conflict) parts.Join(conflict[0], event);
  }
  std::map<int, Solved> by_part;
  for (const auto& [number, conflict] : conflicts_) {
    by_part[parts.Find(conflict[0])].conflicts.push_back(number);
  }
  std::vector<bool> last(weights_.size(), false);
  for (const auto& [first, old] : solved_) {
    for (const int event : old.chosen) last[event] = true;
    // An earlier part's bound holds for whichever part now has all its conflicts.
    const auto stays = [&](int number) { return conflicts_.contains(number); };
    if (!std::ranges::all_of(old.conflicts, stays)) continue;
    Solved& now = by_part[parts.Find(conflicts_[first][0])];
    if (old.least && old.conflicts == now.conflicts) {
      now = old;
    } else {
      now.bound += old.bound;
    }
  }
  solved_.clear();
  std::vector<int> place(weights_.size(), -1);
  for (auto& [root, part] : by_part) {
    if (!part.least) {
      std::vector<int> events;
      std::vector<std::vector<int>> conflicts;
      for (const int number : part.conflicts) {
        conflicts.push_back(conflicts_[number]);
        for (int& event : conflicts.back()) {
          if (place[event] < 0) {
            place[event] = static_cast<int>(events.size());
            events.push_back(event);
          }
          event = place[event];
        }
      }
      const double scale =
          weights_[std::ranges::max(events, {}, [&](int e) { return weights_[e]; })];
      std::vector<double> weights;
      for (const int event : events) weights.push_back(weights_[event] / scale);
      CoverSearch search(std::move(weights), std::move(conflicts), budget);
      for (const std::vector<bool>* start : {&std::as_const(last), &known}) {
        std::vector<bool> chosen;
        for (const int event : events) chosen.push_back((*start)[event]);
        search.Offer(std::move(chosen));
      }
      const double bound = search.Run(part.bound / scale, most_nodes);
      nodes_ += search.nodes();
      part.least = bound >= search.best_weight() * (1 - kCoverTolerance);
      part.bound = scale * (part.least ? search.best_weight() : bound);
      for (size_t j = 0; j < events.size(); ++j) {
        if (search.best()[j]) part.chosen.push_back(events[j]);
      }
    }
    for (const int event : part.chosen) cover.chosen[event] = true;
    cover.bound += part.bound;
    cover.least &= part.least;
    const int first = part.conflicts[0];
    solved_[first] = std::move(part);
  }
  return cover;
}

}  // namespace sureflow::internal
