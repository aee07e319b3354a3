#include "core/overloads/ranking.h"

#include <cmath>
#include <iterator>
#include <tuple>

namespace sureflow::internal {

bool operator<(const RankedSet& a, const RankedSet& b) {
  return std::tie(b.score, b.tie_break, a.position) < std::tie(a.score, a.tie_break, b.position);
}

double OutageRanking::Rounded(double severity) { return std::round(severity * 1e6) / 1e6; }

void OutageRanking::Add(EventSet set, const Harm& harm) {
  if (!harm.solvable || !std::isfinite(harm.severity())) {
    const std::lock_guard lock(mutex_);
    unsolvable_.insert(set.tag());
    if (unsolvable_.size() > OutageOverloads::kMostListed) unsolvable_.erase(*unsolvable_.rbegin());
    return;
  }
  const bool pair = set.second >= 0;
  const double probability = events_[set.first].probability.value_or(0) *
                             (pair ? events_[set.second].probability.value_or(0) : 1);
  const double severity = Rounded(harm.severity());
  const int64_t count = std::ssize(events_);
  const RankedSet ranked{.set = set,
                         .harm = harm,
                         .severity = severity,
                         .score = by_risk_ ? severity * probability : severity,
                         .tie_break = by_risk_ ? severity : probability,
                         .position = pair ? (set.first + 1) * count + set.second : set.first};
  if (ranked.score < bar()) return;
  const std::lock_guard lock(mutex_);
  sets_.insert(ranked);
  if (sets_.size() > top_) sets_.erase(std::prev(sets_.end()));
  if (sets_.size() == top_) bar_ = sets_.rbegin()->score;
}

std::vector<RankedSet> OutageRanking::Sorted() const {
  const std::lock_guard lock(mutex_);
  return {sets_.begin(), sets_.end()};
}

std::vector<EventSet> OutageRanking::Unsolvable() const {
  const std::lock_guard lock(mutex_);
  std::vector<EventSet> sets;
  for (const int64_t tag : unsolvable_) sets.push_back(EventSet::FromTag(tag));
  return sets;
}

}  // namespace sureflow::internal
