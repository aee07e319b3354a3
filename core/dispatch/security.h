// What the outages do to a dispatch: which of them overload a branch, and the linear limit on the
// controls that would prevent each overload.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/dc/compensation.h"
#include "core/dc/lanes.h"
#include "core/dc/outage.h"
#include "core/dispatch/controls.h"

namespace sureflow::internal {

inline constexpr int kIntact = -1;  // In place of an event.

// A branch beyond its rating.
struct Violation {
  int event = kIntact;
  int branch = -1;  // -1: no DC flow exists.
  double flow = 0;
  double excess = 0;
};

// The sum of slope * change over the controls is at most `room`, unless `event` is given up.
struct FlowLimit {
  int event = kIntact;
  int branch = 0;
  std::vector<double> slopes;
  double room = 0;
};

class Security {
 public:
  enum class Kind {
    kOpen,        // Whether it is critical depends on the dispatch.
    kSplit,       // It leaves load or generation on both sides.
    kUnsolvable,  // No DC flow exists after it.
  };

  // Only the events' branches count. All arguments must outlive this, which is incomplete if the
  // budget has ended.
  Security(const DcFactors& factors, const GridTopology& topology,
           std::span<const OutageEvent> events, bool emergency_ratings, const Budget& budget);

  Kind kind(int event) const { return outages_[event].kind; }
  int num_events() const { return static_cast<int>(outages_.size()); }
  const std::vector<int>& open_events() const { return open_events_; }

  // The worst violation of each of `events` that passes a rating by more than `margin`, given a
  // balanced dispatch. Returns nullopt if the budget ends.
  std::optional<std::vector<Violation>> Screen(std::span<const int> events,
                                               std::span<const double> injections,
                                               std::span<const double> flows, double margin,
                                               const Budget& budget);
  // Those of the intact grid.
  std::vector<Violation> Overloaded(std::span<const double> flows, double margin) const;

  FlowLimit LimitAgainst(const Violation& violation, const Controls& controls);
  // Must be called before LimitAgainst gets other controls.
  void ForgetControls() { slopes_.clear(); }
  size_t bytes() const;

 private:
  struct Outage {
    Kind kind = Kind::kOpen;
    GridOutage::List lost;
    GridOutage::List meshed;
    Compensation compensation;
    bool refactored = false;  // The compensation does not apply.
    // With one meshed branch: the largest share of another's rating that a shift of 1 moves.
    double reach = 0;
  };

  void Classify(const OutageEvent& event, Outage& outage) const;
  void Compensate(const Budget& budget);
  void CompensateBatch(std::span<Outage* const> batch);
  absl::StatusOr<DcFactors> FactorsAfter(const Outage& outage) const;
  Violation ScreenAfresh(int event, std::span<const double> injections) const;
  void ScreenBatch(std::span<const int> events, std::span<const double> flows, double margin,
                   FlowLanes& lanes, std::vector<Violation>& found) const;
  const std::vector<double>& SlopesOf(int branch, const Controls& controls);

  const DcFactors& factors_;
  const DcGrid& grid_;
  const GridTopology& topology_;
  std::vector<int> busy_before_;  // By rank: the buses with load, generation or a link.
  std::vector<double> ratings_after_;
  std::vector<WatchedBranch> watched_;
  std::vector<Outage> outages_;
  std::vector<int> open_events_;
  std::deque<FlowLanes> lanes_;  // One for each thread.
  absl::flat_hash_map<int, std::vector<double>> slopes_;
};

}  // namespace sureflow::internal
