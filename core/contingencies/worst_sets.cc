#include "core/contingencies/worst_sets.h"

#include <algorithm>
#include <iterator>
#include <tuple>

#include "core/outages/failures.h"

namespace sureflow {

bool operator<(const FailureSet& a, const FailureSet& b) {
  return std::tie(b.severity, b.lost, b.probability, a.size, a.slots) <
         std::tie(a.severity, a.lost, a.probability, b.size, b.slots);
}

FailureSet internal::MakeFailureSet(const FlowGraph& graph, std::span<const int> elements,
                                    Amount lost, Severity severity) {
  FailureSet set{.size = static_cast<int>(elements.size()), .lost = lost};
  std::ranges::partial_sort_copy(elements, set.slots);
  for (const int element : set.links()) set.probability *= ChanceOf(graph, element).down;
  set.severity = static_cast<double>(lost) * (severity == Severity::kRisk ? set.probability : 1);
  return set;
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
