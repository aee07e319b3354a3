// The worst sets of outages found so far, shared between threads.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "core/dc/outage.h"
#include "core/overloads/screen.h"

namespace sureflow::internal {

// One event, or two with first < second.
struct EventSet {
  int first = 0;
  int second = -1;

  static EventSet Pair(int a, int b) { return a < b ? EventSet{a, b} : EventSet{b, a}; }
  static EventSet FromTag(int64_t tag) {
    return {static_cast<int>(tag >> 32), static_cast<int>(tag & 0xffffffff) - 1};
  }
  int64_t tag() const { return int64_t{first} << 32 | (second + 1); }
};

struct RankedSet {
  EventSet set;
  Harm harm;
  double severity = 0;  // Rounded, so that equal sets tie whatever rounding did.
  double score = 0;     // The severity or the risk,
  double tie_break = 0;
  int64_t position = 0;

  friend bool operator<(const RankedSet& a, const RankedSet& b);  // `a` is listed first.
};

class OutageRanking {
 public:
  // `events` must outlive this.
  OutageRanking(std::span<const OutageEvent> events, int top, bool by_risk)
      : events_(events), top_(top), by_risk_(by_risk) {}

  static double Rounded(double severity);

  // What an event multiplies a severity by to give a score.
  double Factor(int event) const { return by_risk_ ? events_[event].probability.value_or(0) : 1; }
  // A set whose score is below this cannot get in. It only rises.
  double bar() const { return bar_.load(std::memory_order_relaxed); }

  void Add(EventSet set, const Harm& harm);
  std::vector<RankedSet> Sorted() const;
  std::vector<EventSet> Unsolvable() const;

 private:
  std::span<const OutageEvent> events_;
  size_t top_;
  bool by_risk_;
  mutable std::mutex mutex_;
  std::set<RankedSet> sets_;
  std::set<int64_t> unsolvable_;  // The first few tags.
  std::atomic<double> bar_ = 0;
};

}  // namespace sureflow::internal
