#include "core/contingencies/worst_sets.h"

#include <iterator>
#include <tuple>

namespace sureflow {

bool operator<(const FailureSet& a, const FailureSet& b) {
  return std::tie(b.severity, b.lost, b.probability, a.size, a.slots) <
         std::tie(a.severity, a.lost, a.probability, b.size, b.slots);
}

void WorstSets::Add(const FailureSet& set) {
  const std::lock_guard lock(mutex_);
  sets_.insert(set);
  if (sets_.size() > top_) sets_.erase(std::prev(sets_.end()));
  if (sets_.size() == top_) least_ = sets_.rbegin()->severity;
}

std::vector<FailureSet> WorstSets::Sorted() const {
  const std::lock_guard lock(mutex_);
  return {sets_.begin(), sets_.end()};
}

}  // namespace sureflow
