// The harm that outages do, many at a time, from one factorisation.
//
// Method: a lost branch acts like the phase shift that brings its flow to 0, so k of them take k
//         solves and a k by k system. A split or a lost generator is one more solve, for the change
//         of the injections. What does not fit that goes to SettleAfter.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/dc/lanes.h"
#include "core/overloads/rebalance.h"

namespace sureflow::internal {

// The grid that outages are taken from. Threads share it.
class ScreenBase {
 public:
  // `state` is the grid after `outage`. The other arguments must outlive this.
  ScreenBase(const OperatingPoint& point, const SettledGrid& state, GridOutage outage,
             std::span<const double> limits);
  ScreenBase(const ScreenBase&) = delete;
  ScreenBase& operator=(const ScreenBase&) = delete;

  // Sets the members of `outage` that change anything, and plans them. Returns false if the outage
  // needs SettleAfter.
  bool Plan(const GridOutage& outage, GridOutage::List& branches, Rebalanced& plan) const;

  const OperatingPoint& point;
  const SettledGrid& state;
  const GridOutage outage;
  const std::span<const double> limits;  // By branch.
  const GridTopology topology;
  const Rebalancer rebalancer;
  const std::vector<WatchedBranch> watched;

 private:
  bool dark_capacity_ = false;  // A dark island has supply, so a split might revive a part.
};

struct Harm {
  double overload = 0;
  double load_lost = 0;
  bool solvable = true;

  double severity() const { return overload + load_lost; }
};

struct OutageDetails {
  std::vector<double> flows;   // By branch.
  std::vector<double> powers;  // By load.
  int islands = 0;
};

// One thread's screen.
class Screen {
 public:
  // Hears of each outage, by its tag, in no fixed order. `details` is null unless asked for.
  using Sink = std::function<void(int64_t tag, const Harm& harm, const OutageDetails* details)>;

  Screen(const ScreenBase& base, Sink sink, bool with_details = false);

  // `shifts`, if the caller knows them, stand for the lost branches that are no bridges, in order.
  void Add(const GridOutage& outage, int64_t tag, std::span<const double> shifts = {});
  void Flush();

  // An error other than singular equations, after which results are missing.
  const absl::Status& status() const { return status_; }

 private:
  struct Pending {
    int64_t tag = 0;
    GridOutage outage;
    GridOutage::List branches;
    Rebalanced plan;
    int lane = 0;
    bool complete = false;  // Its one lane holds the whole change.
    bool solvable = true;
  };

  bool FindShifts(const Pending& pending, LaneValues& scale);
  void Report(const Pending& pending, double scale, double excess);
  void Describe(const Pending& pending, double scale);
  void Settle(const GridOutage& outage, int64_t tag);

  const ScreenBase& base_;
  Sink sink_;
  bool with_details_;
  FlowLanes lanes_;
  std::vector<Pending> pending_;  // The first `count_` are in use.
  int count_ = 0;
  int used_lanes_ = 0;
  OutageDetails details_;
  absl::Status status_;
};

}  // namespace sureflow::internal
